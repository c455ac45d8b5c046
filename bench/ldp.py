# SPDX-License-Identifier: GPL-2.0-or-later
"""What source labels cost LDP: its module loaded and in use, against ldpd without it."""

import json
import os
import subprocess
import sys
from typing import Callable

from router import TOP, Failure

Figures = dict[str, float]

FECS = 10_000
ROUNDS = 5


def sandboxed(script: str, *arguments: str) -> Figures:
    done = subprocess.run(
        [TOP / "scripts/sandbox", sys.executable, "-B", TOP / "bench" / script, *arguments],
        env={**os.environ, "PYTHONPATH": str(TOP)}, capture_output=True, text=True)
    if done.returncode:
        raise Failure(done.stderr)
    return json.loads(done.stdout)


def one_round(*options: str) -> Figures:
    return sandboxed("ldp_round.py", str(FECS), *options)


CASES: dict[str, Callable[[], Figures]] = {
    "ldpPlain": one_round,
    "ldpSourceLabels": lambda: one_round("--source-labels"),
}


def ratios(figures: dict[str, Figures]) -> Figures:
    def over(*keys: str) -> float:
        plain, ours = (sum(figures[case][key] for key in keys) for case in CASES)
        return ours / plain

    return {"ldpTimeOverPlain": over("seconds"), "ldpdMemoryOverPlain": over("ldpdBytes"),
            "ldpMemoryOverPlain": over("ldpdBytes", "zebraBytes"),
            "ldpMemoryInUseOverPlain": over("ldpdBytes", "zebraHeapBytes")}


def print_table(figures: dict[str, Figures]) -> None:
    print(f"{f'LDP, {FECS:,} FECs, 3 routers':28}{'seconds':>9}{'ldpd MB':>10}{'zebra MB':>10}"
          f"{'in use':>10}")
    for case, title in zip(CASES, ("Without ldpd's module", "With source labels")):
        row = figures[case]
        print(f"{title:28}{row['seconds']:9.2f}{row['ldpdBytes'] / 1e6:10.1f}"
              f"{row['zebraBytes'] / 1e6:10.1f}{row['zebraHeapBytes'] / 1e6:10.1f}")
    print()
