# SPDX-License-Identifier: GPL-2.0-or-later
"""How time and memory grow with ten times the lines, for each kind of line that can be many."""

import functools
import time
from ipaddress import IPv4Address
from typing import Callable, Iterable, NamedTuple

from router import NEXT_HOP, Router, await_true, quotient

Figures = dict[str, float]

ROUNDS = 3
FEW, MANY = 1000, 10_000
FIRST = 1000
ADDRESS, GROUP = IPv4Address("10.0.0.1"), IPv4Address("232.1.0.1")
LAST_LINE = f"mpls label-space top lsp 16 via {NEXT_HOP} out-label 17\n"
# For each figure that a round may have: its name in a ratio, its title, and its unit.
COLUMNS = {"seconds": ("Time", "seconds", 1), "bytes": ("Memory", "MB", 1e6),
           "showSeconds": ("Show", "to show", 1), "stopSeconds": ("Stop", "to stop", 1)}


class Kind(NamedTuple):
    line: Callable[[int], str]
    # A `show` command, and what its JSON has once for each line that took effect.
    command: str
    mark: str


KINDS = {
    "spaces": Kind(lambda n: f"mpls label-space s{n} lsp 100 lookup", "label-space", '"name":"s'),
    "contextLabels": Kind(lambda n: f"mpls context-label {FIRST + n} label-space top",
                          "forwarding table", '"installed":true'),
    "staticLsps": Kind(lambda n: f"mpls lsp {FIRST + n} {NEXT_HOP} 100", "forwarding table",
                       '"installed":true'),
    "nextHops": Kind(lambda n: f"mpls label-space many lsp {FIRST + n} via {ADDRESS + n} "
                     "out-label 100", "label-space many", '"installed":true'),
    "trees": Kind(lambda n: f"mpls multicast lsp {FIRST + n} branch via {NEXT_HOP} out-label 100",
                  "forwarding table", '"installed":true'),
    "multicastRoutes": Kind(lambda n: f"mpls multicast route {ADDRESS} {GROUP + n} branch via "
                            f"{NEXT_HOP} out-label 100", "multicast", '"group"'),
    "deliveries": Kind(lambda n: f"mpls multicast deliver {GROUP + n} interface out", "multicast",
                       '"group"'),
    "acceptedTunnels": Kind(lambda n: f"mpls tunnel-accept gre source {ADDRESS + n} destination "
                            "192.0.2.1", "tunnel", '"encapsulation"'),
    "tunnels": Kind(lambda n: f"mpls tunnel t{n} gre source 192.0.2.1 destination {ADDRESS + n}\n"
                    f"mpls multicast lsp {FIRST + n} branch tunnel t{n} out-label 100",
                    "forwarding table", '"installed":true'),
    "sources": Kind(lambda n: f"mpls source-label map {FIRST + n} {ADDRESS + n}", "source-label",
                    '"sourceLabel"'),
}


def measure(router: Router, kind: Kind, count: int) -> Figures:
    router.start_frr()
    router.start_forwarding()
    before = router.zebra_bytes() + router.map_bytes()

    start = time.monotonic()
    router.configure("".join(f"{kind.line(n)}\n" for n in range(count)) + LAST_LINE)
    router.await_forwarding([16], [17])
    figures = {"seconds": time.monotonic() - start,
               "bytes": router.zebra_bytes() + router.map_bytes() - before}

    def shown() -> int:
        output = router.sh(f"vtysh -c 'show mpls {kind.command} json'")
        return output.replace(" ", "").count(kind.mark)

    await_true(f"all {count} lines are shown", lambda: shown() == count)
    start = time.monotonic()
    shown()
    figures["showSeconds"] = time.monotonic() - start
    start = time.monotonic()
    router.stop_frr()
    return figures | {"stopSeconds": time.monotonic() - start}


def cases(router: Router) -> dict[str, Callable[[], Figures]]:
    return {f"{name}{count}": functools.partial(measure, router, kind, count)
            for name, kind in KINDS.items() for count in (FEW, MANY)}


def ratios_of(kinds: Iterable[str], figures: dict[str, Figures]) -> Figures:
    return {f"{name}{what}10kOver1k": quotient(figures, f"{name}{MANY}", f"{name}{FEW}", key)
            for name in kinds for key, (what, *_) in COLUMNS.items()
            if key in figures[f"{name}{FEW}"]}


def print_table_of(kinds: Iterable[str], figures: dict[str, Figures]) -> None:
    rows = [(name, count, figures[f"{name}{count}"]) for name in kinds for count in (FEW, MANY)]
    columns = [(key, title, unit) for key, (_, title, unit) in COLUMNS.items() if key in rows[0][2]]
    print(f"{'Kind':18}{'count':>8}" + "".join(f"{title:>9}" for _, title, _ in columns))
    for name, count, row in rows:
        print(f"{name:18}{count:8,}" +
              "".join(f"{row[key] / unit:9.2f}" for key, _, unit in columns))
    print()


def ratios(figures: dict[str, Figures]) -> Figures:
    return ratios_of(KINDS, figures)


def print_table(figures: dict[str, Figures]) -> None:
    print_table_of(KINDS, figures)
