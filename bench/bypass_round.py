# SPDX-License-Identifier: GPL-2.0-or-later
"""One round of the bypass benchmark, inside the sandbox.

h - r1 ------ r2     h sends labelled packets over all LSPs in turn, and r1 loses the carrier
     +-- r3 --+      towards r2. Its ospfd is stopped, so only the bypass can repair that.
"""

import argparse
import itertools
import json
import signal
import socket
import struct
import subprocess
import time
from contextlib import ExitStack, closing

from demo.netns import Failure, Namespace
from demo.router import Router
from demo.waiting import wait_for
from demo.wire import ETH_P_MPLS, Link, Tap
from ldp_round import FIRST_FEC, IDLE_TICKS, OUTSIDE, cpu_ticks

PORTS = {"r1": {"to-r2": "10.0.12.1", "to-r3": "10.0.13.1"},
         "r2": {"to-r1": "10.0.12.2", "to-r3": "10.0.23.2", "out": "10.0.34.2"},
         "r3": {"to-r1": "10.0.13.3", "to-r2": "10.0.23.3"}}
DOMAIN_WIDE = 900000
INTERVAL_SECONDS = 0.0005
BEFORE, AFTER = 200, 8000
MARK = b"numbered"


def config(name: str) -> list[str]:
    own = f"10.255.0.{name[1]}"
    lines = ["mpls forwarding ebpf", f"ip router-id {own}"]
    for port in (*PORTS[name], "to-h"):
        lines += [f"interface {port}", "mpls enable", "ip ospf network point-to-point",
                  "ip ospf hello-interval 1", "ip ospf dead-interval 120", "exit"]
    lines += ["router ospf", "network 10.0.0.0/8 area 0", "redistribute kernel", "exit",
              "mpls ldp", f"router-id {own}", "discovery hello interval 1",
              "discovery hello holdtime 120",
              f"domain-wide-label range {DOMAIN_WIDE} {DOMAIN_WIDE + 99}",
              f"domain-wide-label {own}/32 auto",
              "address-family ipv4", f"discovery transport-address {own}"]
    for port in PORTS[name]:
        lines += [f"interface {port}", "exit"]
    return lines


def build(cleanup: ExitStack, count: int) -> tuple[Namespace, Router, list[Link]]:
    wires, host = (cleanup.enter_context(closing(Namespace(name))) for name in ("wires", "h"))
    r1, r2, r3 = routers = [cleanup.enter_context(closing(Router(name))) for name in PORTS]
    links = [Link(wires, *ends) for ends in ((r1, r2), (r3, r2), (r1, r3), (host, r1))]
    r2.ip("link add out up type veth peer name void", "link set void up")
    for router in routers:
        router.ip(f"address add 10.255.0.{router.name[1]}/32 dev lo",
                  *(f"address add {address}/24 dev {port}"
                    for port, address in PORTS[router.name].items()))
    # With LDP on that port, r2 gives each FEC a label of its own.
    r2.ip(*(f"route add {FIRST_FEC + number} via {OUTSIDE}" for number in range(count)))
    for router in routers:
        router.start("ospfd", "ldpd")
        router.configure(config(router.name))
    r1.configure(["mpls source-route around path 10.255.0.3 10.255.0.2",
                  "mpls source-route around protect link 10.0.12.2"])

    def ready() -> bool:
        before = cpu_ticks(routers)
        time.sleep(1)
        state = r1.json("show mpls forwarding")
        return (cpu_ticks(routers) - before <= 5 * IDLE_TICKS and state["entries"] > count and
                [hop["state"] for each in state["bypasses"] for hop in each["nextHops"]] == ["up"])

    wait_for("the LSPs and their bypass", ready)
    return host, r1, links


def swaps_towards_r2(r1: Router) -> list[tuple[int, int]]:
    return [(entry["label"], hop["outLabels"][0])
            for entry in r1.json("show mpls forwarding table")["entries"]
            for hop in entry.get("nextHops", [])
            if hop["address"] == "10.0.12.2" and hop["outLabels"]]


class Traffic:
    def __init__(self, host: Namespace, r1: Router, links: list[Link]) -> None:
        self.swaps = swaps_towards_r2(r1)
        self.socket = host.open_socket(socket.AF_PACKET, socket.SOCK_RAW)
        self.socket.bind(("to-r1", 0))
        mac = json.loads(r1.run("ip", "-json", "link", "show", "to-h"))[0]["address"]
        self.header = (bytes.fromhex(mac.replace(":", "")) + self.socket.getsockname()[4] +
                       struct.pack("!H", ETH_P_MPLS))
        self.taps = [Tap(link, *link.ends) for link in links[:2]]
        self.sent_at: list[float] = []
        # From each packet's number to the link on which it reached r2.
        self.arrived: dict[int, str] = {}

    def send(self, count: int) -> None:
        for _ in range(count):
            number = len(self.sent_at)
            label = self.swaps[number % len(self.swaps)][0]
            self.sent_at.append(time.monotonic())
            self.socket.send(self.header + struct.pack("!I", label << 12 | 0x140) + bytes(32) +
                             struct.pack("!I", number) + MARK)
            time.sleep(INTERVAL_SECONDS)
            self.read()

    def read(self) -> None:
        for tap in self.taps:
            while packet := self._next(tap):
                labels, number = packet
                if labels != [self.swaps[number % len(self.swaps)][1]]:
                    raise Failure(f"packet {number} reached r2 with labels {labels}")
                self.arrived[number] = tap.title

    @staticmethod
    def _next(tap: Tap) -> tuple[list[int], int] | None:
        try:
            packet = tap.find(MARK)
        except OSError:
            # The tap's port has gone down.
            return None
        if not packet:
            return None
        return [label.value for label in packet.labels], struct.unpack_from("!I", packet.ip, 32)[0]

    def gap_seconds(self) -> float:
        """From the last packet before a loss to the first after it, or to the first bypassed."""
        return max(self.sent_at[later] - self.sent_at[earlier]
                   for earlier, later in itertools.pairwise(sorted(self.arrived))
                   if later > earlier + 1 or self.arrived[earlier] != self.arrived[later])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lsps", type=int)
    count = parser.parse_args().lsps

    with ExitStack() as cleanup:
        host, r1, links = build(cleanup, count)
        traffic = Traffic(host, r1, links)
        if len({out for _, out in traffic.swaps}) < count:
            raise Failure(f"r1 has only {len(traffic.swaps)} LSPs towards r2")
        r1.daemons["ospfd"].send_signal(signal.SIGSTOP)
        cleanup.callback(r1.daemons["ospfd"].send_signal, signal.SIGCONT)

        traffic.send(BEFORE)
        with subprocess.Popen(links[0].wires.command("ip", "link", "set", "r1-r2", "down")):
            traffic.send(AFTER)
        last = len(traffic.sent_at) - BEFORE
        if (traffic.arrived.get(0), traffic.arrived.get(last)) != ("r1 > r2", "r3 > r2"):
            raise Failure("the packets did not move from the link to its bypass")
        print(json.dumps({"gapMilliseconds": 1000 * traffic.gap_seconds(),
                          "lostPackets": sum(number not in traffic.arrived
                                             for number in range(last))}))


if __name__ == "__main__":
    main()
