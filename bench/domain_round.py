# SPDX-License-Identifier: GPL-2.0-or-later
"""One round of the benchmark of domain-wide labels, inside the sandbox, on r1 - r2 - r3.

LDP has converged. The clock starts when a router reads many lines of one kind, and stops when
packets for every prefix carry the labels that those lines ask for.
"""

import argparse
import json
import time
from contextlib import ExitStack
from ipaddress import IPv4Address
from typing import NamedTuple

from demo.netns import Failure
from demo.router import Router
from demo.waiting import wait_for
from ldp_round import (FIRST_FEC, Judge, Prober, at_rest, build, heap_bytes, lift_filter,
                       read_as_file, resident_bytes, seconds_until_labelled)

LOW, HIGH = 900_000, 999_999
# The routers' own labels are LOW + 1 to LOW + 3.
FIRST_LABEL = LOW + 10


class Job(NamedTuple):
    reader: Router
    lines: list[str]
    is_right: Judge
    show: str


def own_labels(routers: list[Router], fecs: list[IPv4Address]) -> Job:
    labels = {fec: FIRST_LABEL + number for number, fec in enumerate(fecs)}
    return Job(routers[2],
               ["mpls ldp", *(f"domain-wide-label {fec}/32 {labels[fec]}" for fec in fecs)],
               lambda fec, first, second: first == second == [labels[fec]],
               "show mpls ldp domain-wide-label")


def source_routes(routers: list[Router], fecs: list[IPv4Address]) -> Job:
    return Job(routers[0],
               [f"mpls source-route s{number} {rest}" for number, fec in enumerate(fecs)
                for rest in ("path 10.255.0.2 10.255.0.3", f"steer {fec}/32")],
               lambda fec, first, second: (first, second) == ([LOW + 2, LOW + 3], [LOW + 3]),
               "show mpls source-route")


KINDS = {"domainWideLabels": own_labels, "sourceRoutes": source_routes}


def used_bytes(routers: list[Router]) -> int:
    wait_for("the routers to rest", lambda: at_rest(routers))
    return resident_bytes(routers, "ldpd") + heap_bytes(routers)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("count", type=int)
    arguments = parser.parse_args()
    fecs = [FIRST_FEC + number for number in range(arguments.count)]

    with ExitStack() as cleanup:
        routers, links = build(cleanup, fecs, source_labels=False)
        for number, router in enumerate(routers, 1):
            router.configure(["mpls ldp", f"domain-wide-label range {LOW} {HIGH}",
                              "domain-wide-label no-php",
                              f"domain-wide-label 10.255.0.{number}/32 {LOW + number}"])
            lift_filter(router)
        labelled = Prober(routers[0], links, lambda fec, first, second: bool(first))
        seconds_until_labelled(labelled, fecs, time.monotonic())

        job = KINDS[arguments.kind](routers, fecs)
        prober = Prober(routers[0], links, job.is_right)
        before = used_bytes(routers)
        if not prober.failing(fecs[-1:]):
            raise Failure("the packets have their labels too early")

        start = time.monotonic()
        read_as_file(job.reader, job.lines)
        figures = {"seconds": seconds_until_labelled(prober, fecs, start),
                   "bytes": used_bytes(routers) - before}
        start = time.monotonic()
        if f"{fecs[-1]}/32" not in job.reader.vtysh(f"{job.show} json").replace("\\", ""):
            raise Failure(f"{job.show} lacks {fecs[-1]}")
        print(json.dumps(figures | {"showSeconds": time.monotonic() - start}))


if __name__ == "__main__":
    main()
