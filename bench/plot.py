# SPDX-License-Identifier: GPL-2.0-or-later
"""Draw what `./quickstart bench --json` prints: python3 bench/plot.py <JSON >SVG"""

import json
import sys
from html import escape
from typing import Any, Iterator

from dpdk import TITLES

TARGETS = {
    "ebpfSwapOverLinuxIpv4": 3,
    "ebpfSourceLabelOverSwap": 0.85,
    "dpdkSwapOverTestpmd": 0.8,
    "dpdkSwapOverOvs": 2,
    "dpdk100kOverOneLabel": 0.6,
    "dpdkContextOverSwap": 0.85,
}
WIDTH, LEFT, SPAN, ROW = 720, 200, 420, 24
LIGHT, DARK, PEER = "#9ecae1", "#08519c", "#bdbdbd"


def text(x: float, row: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{row * ROW + 13:.0f}" {style}>{escape(words)}</text>'


def bar(row: int, start: float, length: float, colour: str) -> str:
    return (f'<rect x="{LEFT + start:.1f}" y="{row * ROW}" width="{length:.1f}" height="18" '
            f'fill="{colour}"/>')


def labelled_bar(row: int, title: str, length: float, colour: str, value: str,
                 reach: float = 0) -> str:
    return (text(LEFT - 8, row, title, 'text-anchor="end"') + bar(row, 0, length, colour) +
            text(LEFT + max(length, reach) + 8, row, value))


def cycles(figures: dict[str, Any], first: int) -> Iterator[str]:
    scale = SPAN / max(figures[name]["cycles"] for name in TITLES)
    yield text(10, first, "Busy cycles a packet on memif ports; dark is the packet path alone",
               'font-weight="bold"')
    for row, (name, title) in enumerate(TITLES.items(), first + 1):
        total, path = figures[name]["cycles"], figures[name].get("pathCycles")
        yield (labelled_bar(row, title, total * scale, LIGHT, f"{total:.0f} ({path:.0f})") +
               bar(row, 0, path * scale, DARK) if path
               else labelled_bar(row, title, total * scale, PEER, f"{total:.0f}"))


def against_targets(ratios: dict[str, float], first: int) -> Iterator[str]:
    known = {name: target for name, target in TARGETS.items() if name in ratios}
    scale = SPAN / max(max(ratios[name], target) for name, target in known.items())
    yield text(10, first, "Ratios; the line is the target", 'font-weight="bold"')
    for row, (name, target) in enumerate(known.items(), first + 1):
        yield (labelled_bar(row, name, ratios[name] * scale, LIGHT, f"{ratios[name]:.2f}",
                            target * scale) + bar(row, target * scale - 1, 2, "black"))


def main() -> None:
    result = json.load(sys.stdin)
    rows = list(cycles(result["figures"], 1))
    rows += against_targets(result["ratios"], len(rows) + 2)
    rows.append(text(10, len(rows) + 2.5, result["machine"], 'fill="gray"'))
    print(f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" '
          f'height="{(len(rows) + 3) * ROW}" font-family="sans-serif" font-size="13">',
          '<rect width="100%" height="100%" fill="white"/>', *rows, "</svg>", sep="\n")


if __name__ == "__main__":
    main()
