# SPDX-License-Identifier: GPL-2.0-or-later
"""How time and memory grow with ten times the domain-wide labels, or the source routes."""

import functools
from typing import Callable

import growth
from ldp import Figures, sandboxed

KINDS = ("domainWideLabels", "sourceRoutes")
ROUNDS = 3

CASES: dict[str, Callable[[], Figures]] = {
    f"{kind}{count}": functools.partial(sandboxed, "domain_round.py", kind, str(count))
    for kind in KINDS for count in (growth.FEW, growth.MANY)}


def ratios(figures: dict[str, Figures]) -> Figures:
    return growth.ratios_of(KINDS, figures)


def print_table(figures: dict[str, Figures]) -> None:
    growth.print_table_of(KINDS, figures)
