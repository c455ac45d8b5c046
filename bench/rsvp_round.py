# SPDX-License-Identifier: GPL-2.0-or-later
"""One round of the RSVP benchmark, inside the sandbox: many tunnels from r1 through r2 to r3.

The tunnels are configured, each with a prefix, while r1's port has no `mpls rsvp`. The clock starts
when it gets that line, and stops when packets for every prefix leave r1 and r2 with their labels.
"""

import argparse
import json
import time
from contextlib import ExitStack, closing
from ipaddress import IPv4Address
from pathlib import Path

from demo.netns import Failure, Namespace
from demo.router import Router
from demo.waiting import wait_for
from demo.wire import Link
from ldp_round import (FIRST_FEC, PORTS, Prober, explicit_null_above, read_as_file,
                       resident_bytes, seconds_until_labelled)

TAIL = "10.255.0.3"
ROUTES = {"r1": ["route add default via 10.0.12.2"],
          "r2": [f"route add {TAIL} via 10.0.23.3", f"route add blackhole {FIRST_FEC}/15"],
          "r3": [f"address add {TAIL}/32 dev lo", f"route add blackhole {FIRST_FEC}/15"]}
# With the default period of 30 s, the first refreshes come from 15 to 45 s after the start.
QUIET_SECONDS, STEADY_SECONDS = 15, 45


def build(cleanup: ExitStack) -> tuple[list[Router], list[Link]]:
    wires = cleanup.enter_context(closing(Namespace("wires")))
    routers = [cleanup.enter_context(closing(Router(name))) for name in PORTS]
    links = [Link(wires, *pair) for pair in zip(routers, routers[1:])]
    for router in routers:
        ports = PORTS[router.name]
        router.ip(*(f"address add {address}/24 dev {port}" for port, address in ports.items()),
                  *ROUTES[router.name])
        router.start("rsvpd")
        lines = ["mpls forwarding ebpf", "mpls rsvp explicit-null"]
        for port in ports:
            lines += [f"interface {port}", "mpls enable", *["mpls rsvp"] * (router.name != "r1")]
        router.configure(lines)
        wait_for("the back end", lambda: router.json("show mpls forwarding")["status"] == "running")
    return routers, links


def seconds_to_read(head: Router, prefixes: list[IPv4Address]) -> float:
    start = time.monotonic()
    read_as_file(head, [f"mpls rsvp tunnel t{number} {rest}"
                        for number, prefix in enumerate(prefixes)
                        for rest in (f"to {TAIL}", f"steer {prefix}/32")])
    wait_for("the tunnels", lambda: head.json("show mpls rsvp")["tunnels"] == len(prefixes))
    return time.monotonic() - start


def cpu_seconds(router: Router) -> float:
    return sum(int(file.read_text().split()[0]) for daemon in ("rsvpd", "zebra") for file in
               Path(f"/proc/{router.daemons[daemon].pid}/task").glob("*/schedstat")) / 1e9


def steady_cpu_percent(routers: list[Router], count: int) -> float:
    time.sleep(QUIET_SECONDS)
    for router in routers:
        router.vtysh("clear mpls rsvp counters")
    before = [cpu_seconds(router) for router in routers]
    time.sleep(STEADY_SECONDS)
    busiest = max(cpu_seconds(router) - start for router, start in zip(routers, before))

    for router in routers:
        counters = router.json("show mpls rsvp counters")
        received, up = counters["received"], router.json("show mpls rsvp")["lspsUp"]
        if (up != count or received["path"] + received["resv"] < count
                or received["pathTear"] or received["resvTear"] or received["pathErr"]):
            raise Failure(f"{router.name} has not kept {count} LSPs: {up} are up, {counters}")
    return 100 * busiest / STEADY_SECONDS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lsps", type=int)
    count = parser.parse_args().lsps
    prefixes = [FIRST_FEC + number for number in range(count)]

    with ExitStack() as cleanup:
        routers, links = build(cleanup)
        empty = resident_bytes(routers, "rsvpd")
        figures = {"configSeconds": seconds_to_read(routers[0], prefixes)}
        prober = Prober(routers[0], links, explicit_null_above([]))
        if routers[1].json("show mpls rsvp")["lsps"]:
            raise Failure("signalling began too early")

        start = time.monotonic()
        routers[0].configure(["interface to-r2", "mpls rsvp"])
        figures["seconds"] = seconds_until_labelled(prober, prefixes, start)
        figures["cpuPercent"] = steady_cpu_percent(routers, count)
        figures["rsvpdBytes"] = resident_bytes(routers, "rsvpd") - empty
        print(json.dumps(figures))


if __name__ == "__main__":
    main()
