# SPDX-License-Identifier: GPL-2.0-or-later
"""Time and memory that many entries take, set by message or by configuration."""

import random
import time

from router import NEXT_HOP, TOOLS, Failure, Router, read_line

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


def by_message(router: Router, spaces: int, entries: int) -> dict[str, float]:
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


def by_configuration(router: Router, spaces: int, entries: int) -> dict[str, float]:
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
