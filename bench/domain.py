# SPDX-License-Identifier: GPL-2.0-or-later
"""How time and memory grow with ten times the domain-wide labels, or the source routes."""

import functools
from typing import Callable

from growth import FEW, MANY
from ldp import Figures, sandboxed
from router import quotient

KINDS = ("domainWideLabels", "sourceRoutes")
ROUNDS = 3

CASES: dict[str, Callable[[], Figures]] = {
    f"{kind}{count}": functools.partial(sandboxed, "domain_round.py", kind, str(count))
    for kind in KINDS for count in (FEW, MANY)}


def ratios(figures: dict[str, Figures]) -> Figures:
    return {f"{kind}{what}10kOver1k": quotient(figures, f"{kind}{MANY}", f"{kind}{FEW}", key)
            for kind in KINDS
            for what, key in (("Time", "seconds"), ("Memory", "bytes"), ("Show", "showSeconds"))}


def print_table(figures: dict[str, Figures]) -> None:
    print(f"{'Kind':18}{'count':>8}{'seconds':>9}{'MB':>7}{'seconds to show':>17}")
    for kind in KINDS:
        for count in (FEW, MANY):
            row = figures[f"{kind}{count}"]
            print(f"{kind:18}{count:8,}{row['seconds']:9.2f}{row['bytes'] / 1e6:7.1f}"
                  f"{row['showSeconds']:17.2f}")
    print()
