# SPDX-License-Identifier: GPL-2.0-or-later
"""Time and memory that many entries take, set by message or by configuration."""

import functools
import random
import time
from typing import Callable

from router import NEXT_HOP, TOOLS, Failure, Router, quotient, read_line

Figures = dict[str, float]

ROUNDS = 3
SPACES, FEW, MANY = 4000, 100_000, 1_000_000
LINE_SPACES, FEW_LINES, MANY_LINES = 10, 1000, 10_000
FIRST = 16
SAMPLES = 50


def prove(router: Router, spaces: int, entries: int) -> None:
    """Check the count, and send real frames through a sample of the entries."""
    state = router.state()
    if (state["entries"], state["slotsUsed"], state["refusedEntries"]) != (
            entries + spaces, entries + spaces, 0):
        raise Failure(f"not all of {entries} entries are installed: {state}")
    each = entries // spaces
    for index in [0] + random.sample(range(entries), SAMPLES):
        labels = [FIRST + index // each, FIRST + index % each]
        if router.send(labels, labels) != 1:
            raise Failure(f"labels {labels} are not forwarded")
    unset = [FIRST, FIRST + each]
    if router.send(unset, unset):
        raise Failure(f"labels {unset} are forwarded, but were never set")


def await_last(router: Router, spaces: int, entries: int) -> None:
    labels = [FIRST + spaces - 1, FIRST + entries // spaces - 1]
    router.await_forwarding(labels, labels)


def by_message(router: Router, spaces: int, entries: int) -> Figures:
    router.start_frr()
    router.start_forwarding()
    zebra, maps = router.zebra_bytes(), router.map_bytes()

    start = time.monotonic()
    client = router.spawn(f"exec {TOOLS}/set-entries /run/frr/zserv.api "
                          f"{spaces} {entries} {NEXT_HOP}")
    read_line(client)
    await_last(router, spaces, entries)
    figures = {"seconds": time.monotonic() - start,
               "zebraBytes": router.zebra_bytes() - zebra, "mapBytes": router.map_bytes() - maps,
               "emptyZebraBytes": zebra, "emptyMapBytes": maps}

    prove(router, spaces, entries)
    router.stop_frr()
    client.communicate()
    return figures


def by_configuration(router: Router, spaces: int, entries: int) -> Figures:
    lines = []
    for space in range(FIRST, FIRST + spaces):
        lines += [f"mpls label-space s{space} lsp {label} via {NEXT_HOP} "
                  f"out-label {space}/{label}\n"
                  for label in range(FIRST, FIRST + entries // spaces)]
        lines.append(f"mpls label-space top context-label {space} label-space s{space}\n")
    router.start_frr()
    router.start_forwarding()

    start = time.monotonic()
    router.configure("".join(lines))
    await_last(router, spaces, entries)
    figures = {"seconds": time.monotonic() - start}

    prove(router, spaces, entries)
    router.stop_frr()
    return figures


def cases(router: Router) -> dict[str, Callable[[], Figures]]:
    return {
        "few": lambda: by_message(router, SPACES, FEW),
        "many": lambda: by_message(router, SPACES, MANY),
        "manyInOneSpace": lambda: by_message(router, 1, MANY),
        "fewLines": lambda: by_configuration(router, LINE_SPACES, FEW_LINES),
        "manyLines": lambda: by_configuration(router, LINE_SPACES, MANY_LINES),
    }


def ratios(figures: dict[str, Figures]) -> Figures:
    over = functools.partial(quotient, figures)
    return {
        "installTime1MOver100k": over("many", "few", "seconds"),
        "memory1MOver100k": over("many", "few", "zebraBytes", "mapBytes"),
        "installTime4000SpacesOver1": over("many", "manyInOneSpace", "seconds"),
        "memory4000SpacesOver1": over("many", "manyInOneSpace", "zebraBytes", "mapBytes"),
        "configTime10kOver1k": over("manyLines", "fewLines", "seconds"),
    }


def print_table(figures: dict[str, Figures]) -> None:
    print(f"{'Set by':10}{'entries':>10}{'spaces':>8}{'seconds':>9}{'zebra MB':>10}"
          f"{'maps MB':>9}")
    for name, entries, spaces in (("few", FEW, SPACES), ("many", MANY, SPACES),
                                  ("manyInOneSpace", MANY, 1)):
        row = figures[name]
        print(f"{'message':10}{entries:10,}{spaces:8,}{row['seconds']:9.2f}"
              f"{row['zebraBytes'] / 1e6:10.1f}{row['mapBytes'] / 1e6:9.1f}")
    for name, entries in (("fewLines", FEW_LINES), ("manyLines", MANY_LINES)):
        print(f"{'vtysh -f':10}{entries:10,}{LINE_SPACES:8,}{figures[name]['seconds']:9.2f}")
    print(f"Memory is on top of {figures['few']['emptyZebraBytes'] / 1e6:.1f} MB for zebra and "
          f"{figures['few']['emptyMapBytes'] / 1e6:.1f} MB for the empty maps.\n")
