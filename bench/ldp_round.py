# SPDX-License-Identifier: GPL-2.0-or-later
"""One round of the LDP benchmark, inside the sandbox: r1 - r2 - r3 learn many FECs at once.

OSPF has brought the routes and the sessions are up, but a filter holds the mappings back. The clock
starts when it is lifted, and stops when packets for every FEC leave r1 and r2 with the right
labels.
"""

import argparse
import json
import re
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from ipaddress import IPv4Address
from pathlib import Path
from typing import Callable

from demo import router as demo_router
from demo.netns import Failure, Namespace, run
from demo.router import Router
from demo.waiting import wait_for
from demo.wire import Link, Packet, Tap

# Whether a FEC's packet has the right stacks, on the first link and on the second.
Judge = Callable[[IPv4Address, list[int], list[int]], bool]

FIRST_FEC = IPv4Address("198.18.0.0")
SLI, SOURCE_LABEL = 12, 70001
PATIENCE_SECONDS = 120
IDLE_TICKS = 3
PROBE_SECONDS = 0.02
PROBES_AT_ONCE = 50
PORTS = {"r1": {"to-r2": "10.0.12.1"},
         "r2": {"to-r1": "10.0.12.2", "to-r3": "10.0.23.2"},
         "r3": {"to-r2": "10.0.23.3"}}
# Beyond r3 there is no LDP, so it is the egress.
OUTSIDE = "10.0.34.4"
UNITS = {"bytes": 1, "KiB": 1 << 10, "MiB": 1 << 20}
FILTER = "label local advertise for first"


def processes(routers: list[Router], daemon: str) -> list[Path]:
    """The daemon and its children, on all routers."""
    parents = [str(router.daemons[daemon].pid) for router in routers]
    children = subprocess.run(["pgrep", "-P", ",".join(parents)], capture_output=True, text=True)
    return [Path("/proc", pid) for pid in parents + children.stdout.split()]


def resident_bytes(routers: list[Router], daemon: str) -> int:
    return sum(int(re.findall(r"VmRSS:\s*(\d+)", (process / "status").read_text())[0]) * 1024
               for process in processes(routers, daemon))


def heap_bytes(routers: list[Router]) -> int:
    """What zebra has in use. Its resident set mostly shows how long its queues once were."""
    return sum(int(amount) * UNITS[unit] for router in routers for amount, unit in re.findall(
        r"(?:Holding block headers|Used \w+ blocks): +(\d+) (\w+)",
        router.vtysh("show memory zebra")))


def cpu_ticks(routers: list[Router]) -> int:
    return sum(int(ticks) for process in processes(routers, "ldpd") + processes(routers, "zebra")
               for ticks in (process / "stat").read_text().split()[13:15])


def at_rest(routers: list[Router]) -> bool:
    """Not by a show command, which can deadlock with ldpd's checks of the filter."""
    before = cpu_ticks(routers)
    time.sleep(1)
    return cpu_ticks(routers) - before <= IDLE_TICKS


def read_as_file(router: Router, lines: list[str]) -> None:
    file = router.run_dir / "lines.conf"
    file.write_text("".join(f"{line}\n" for line in lines))
    run("vtysh", "-N", router.name, "-f", str(file))


def config(name: str, source_labels: bool) -> list[str]:
    own = f"10.255.0.{name[1]}"
    lines = ["mpls forwarding ebpf", f"ip router-id {own}",
             f"access-list first permit {FIRST_FEC}/32"]
    for port in PORTS[name]:
        lines += [f"interface {port}", "mpls enable", "ip ospf network point-to-point",
                  "ip ospf hello-interval 1", "ip ospf dead-interval 120", "exit"]
    lines += ["router ospf", "network 10.0.0.0/8 area 0", "redistribute kernel", "exit"]
    if source_labels:
        lines += [f"mpls source-label {SOURCE_LABEL - 1 + int(name[1])}",
                  "mpls source-label impose", "mpls source-label process"]
    lines += ["mpls ldp", f"router-id {own}", "discovery hello interval 1",
              "discovery hello holdtime 120"]
    lines += ["source-label-capability"] * source_labels
    lines += ["address-family ipv4", f"discovery transport-address {own}",
              "label local advertise explicit-null", FILTER]
    for port in PORTS[name]:
        lines += [f"interface {port}", "exit"]
    return lines


def build(cleanup: ExitStack, fecs: list[IPv4Address],
          source_labels: bool) -> tuple[list[Router], list[Link]]:
    wires = cleanup.enter_context(closing(Namespace("wires")))
    routers = [cleanup.enter_context(closing(Router(name))) for name in PORTS]
    r1, r2, r3 = routers
    links = [Link(wires, r1, r2), Link(wires, r2, r3)]
    for router in routers:
        router.ip(f"address add 10.255.0.{router.name[1]}/32 dev lo",
                  *(f"address add {address}/24 dev {port}"
                    for port, address in PORTS[router.name].items()))
    r3.ip("link add out up type veth peer name void", "link set void up",
          "address add 10.0.34.3/24 dev out",
          f"neighbor add {OUTSIDE} lladdr 02:00:00:00:00:04 dev out",
          *(f"route add {fec} via {OUTSIDE}" for fec in fecs))
    for router in routers:
        router.start("ospfd", "ldpd")
        router.configure(config(router.name, source_labels))

    wait_for("OSPF to bring the routes",
             lambda: at_rest(routers) and r1.run("ip", "route").count("\n") > len(fecs))
    return routers, links


def explicit_null_above(pair: list[int]) -> Judge:
    return lambda fec, first, second: bool(first) and (first[1:], second) == (pair, [0, *pair])


class Prober:
    def __init__(self, r1: Router, links: list[Link], is_right: Judge) -> None:
        self.udp = r1.open_socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.taps = [Tap(link, *link.ends) for link in links]
        self.is_right = is_right

    def failing(self, fecs: list[IPv4Address]) -> list[IPv4Address]:
        for fec in fecs:
            self.udp.sendto(b"probe", (str(fec), 9))
        first: dict[IPv4Address, list[int]] = {}
        second: dict[IPv4Address, list[int]] = {}
        deadline = time.monotonic() + PROBE_SECONDS
        while not all(fec in second for fec in fecs) and time.monotonic() < deadline:
            second |= self._stacks(self.taps[1])
            first |= self._stacks(self.taps[0])
        return [fec for fec in fecs
                if not self.is_right(fec, first.get(fec, []), second.get(fec, []))]

    @staticmethod
    def _stacks(tap: Tap) -> dict[IPv4Address, list[int]]:
        packets: list[Packet] = list(iter(lambda: tap.find(b"probe"), None))
        return {IPv4Address(packet.ip[16:20]): [label.value for label in packet.labels]
                for packet in packets}


def lift_filter(router: Router) -> None:
    router.configure(["mpls ldp", "address-family ipv4", f"no {FILTER}"])


def seconds_until_labelled(prober: Prober, fecs: list[IPv4Address], start: float) -> float:
    # Probing costs CPU, so only one FEC is watched; the time of a pass over all is left out.
    pending = fecs
    while pending:
        while prober.failing(pending[-1:]):
            if time.monotonic() - start > PATIENCE_SECONDS:
                raise Failure(f"{len(pending)} FECs may lack their labels, {pending[-1]} does")
            time.sleep(0.01)
        seconds = time.monotonic() - start
        pending = [fec for index in range(0, len(pending), PROBES_AT_ONCE)
                   for fec in prober.failing(pending[index:index + PROBES_AT_ONCE])]
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fecs", type=int)
    parser.add_argument("--source-labels", action="store_true", help="load ldpd's module too")
    arguments = parser.parse_args()
    if not arguments.source_labels:
        del demo_router.MODULES["ldpd"]

    with ExitStack() as cleanup:
        fecs = [FIRST_FEC + number for number in range(arguments.fecs + 1)]
        routers, links = build(cleanup, fecs, arguments.source_labels)
        pair = [SLI, SOURCE_LABEL] * arguments.source_labels
        prober = Prober(routers[0], links, explicit_null_above(pair))
        seconds_until_labelled(prober, [FIRST_FEC], time.monotonic())
        if prober.failing(fecs[-1:]) != fecs[-1:]:
            raise Failure("the filter holds no mapping back")

        start = time.monotonic()
        with ThreadPoolExecutor() as pool:
            list(pool.map(lift_filter, routers))
        seconds = seconds_until_labelled(prober, fecs, start)
        wait_for("the routers to rest", lambda: at_rest(routers))
        print(json.dumps({"seconds": seconds, "ldpdBytes": resident_bytes(routers, "ldpd"),
                          "zebraBytes": resident_bytes(routers, "zebra"),
                          "zebraHeapBytes": heap_bytes(routers)}))


if __name__ == "__main__":
    main()
