# SPDX-License-Identifier: GPL-2.0-or-later
"""How rsvpd scales: the time for many LSPs to come up, and the CPU time that keeps them up."""

import functools
from typing import Callable

from ldp import Figures, sandboxed

FEW, MANY = 1000, 10_000
ROUNDS = 3

CASES: dict[str, Callable[[], Figures]] = {
    "rsvpFew": functools.partial(sandboxed, "rsvp_round.py", str(FEW)),
    "rsvpMany": functools.partial(sandboxed, "rsvp_round.py", str(MANY)),
}


def ratios(figures: dict[str, Figures]) -> Figures:
    return {f"rsvp{name}10kOver1k": figures["rsvpMany"][key] / figures["rsvpFew"][key]
            for name, key in (("Time", "seconds"), ("Cpu", "cpuPercent"), ("Memory", "rsvpdBytes"),
                              ("ConfigTime", "configSeconds"))}


def print_table(figures: dict[str, Figures]) -> None:
    print(f"{'RSVP-TE, 3 routers':20}{'s to read':>10}{'s to come up':>14}{'% of a core':>13}"
          f"{'rsvpd MB':>10}")
    for case, count in zip(CASES, (FEW, MANY)):
        row = figures[case]
        print(f"{f'{count:,} LSPs':20}{row['configSeconds']:10.2f}{row['seconds']:14.2f}"
              f"{row['cpuPercent']:13.2f}{row['rsvpdBytes'] / 1e6:10.1f}")
    print("The share is that of rsvpd and zebra on the busiest router.\n")
