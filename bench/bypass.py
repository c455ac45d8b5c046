# SPDX-License-Identifier: GPL-2.0-or-later
"""The gap in traffic when a protected link loses carrier, with few LSPs and with many."""

import functools
from typing import Callable

from ldp import Figures, sandboxed

COUNTS = {"bypassFew": 10, "bypassMany": 10_000}
ROUNDS = 3

CASES: dict[str, Callable[[], Figures]] = {
    case: functools.partial(sandboxed, "bypass_round.py", str(count))
    for case, count in COUNTS.items()}


def ratios(figures: dict[str, Figures]) -> Figures:
    many, few = (figures[case]["gapMilliseconds"] for case in ("bypassMany", "bypassFew"))
    return {"bypassGap10kOver10": many / few}


def print_table(figures: dict[str, Figures]) -> None:
    print(f"{'Link bypass':20}{'gap, ms':>10}{'packets lost':>14}")
    for case, count in COUNTS.items():
        row = figures[case]
        print(f"{f'{count:,} LSPs':20}{row['gapMilliseconds']:10.1f}{row['lostPackets']:14.0f}")
    print()
