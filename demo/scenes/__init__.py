# SPDX-License-Identifier: GPL-2.0-or-later
"""The scenes, in the order in which they are played. Each builds on those before it."""

from typing import Callable

from ..stage import Stage
from . import (dpdk, forwarding, label_spaces, multicast, oam, restart, rsvp, source_labels,
               source_routes)

SCENES: list[tuple[str, Callable[[Stage], None]]] = [
    ("An ordinary LSP, forwarded by eBPF", forwarding.play),
    ("One label, three meanings", label_spaces.three_meanings),
    ("Counters, a miss and a wrong line", label_spaces.counters_and_errors),
    ("One frame for three routers, and one label for two trees", multicast.play),
    ("Source labels and a traffic matrix", source_labels.play),
    ("Domain-wide labels and a source route", source_routes.play),
    ("RSVP-TE: a tunnel and a tree", rsvp.play),
    ("Finding a fault, and counting what it cost", oam.play),
    ("Forwarding without zebra", restart.play),
    ("The same labels, switched by DPDK", dpdk.play),
]
