# SPDX-License-Identifier: GPL-2.0-or-later
"""Measure scale and speed. docs/performance.md explains the method."""

import argparse
import contextlib
import json
import os
import platform
import re
import statistics
import sys
from pathlib import Path
from typing import Callable

import bgp
import bypass
import domain
import dpdk
import growth
import ldp
import rsvp
import scale
import speed
from router import Failure, Router

Figures = dict[str, float]

DEFAULT_SUITES = ("ebpf", "dpdk", "scale")
# Names for several.
GROUPS = {"forwarding": ("ebpf", "scale")}


def medians(rounds: int, cases: dict[str, Callable[[], Figures]]) -> dict[str, Figures]:
    """The cases take turns, so that a change in the machine's load meets them all."""
    runs: dict[str, list[Figures]] = {name: [] for name in cases}
    for number in range(1, rounds + 1):
        print(f"== Round {number} of {rounds}", file=sys.stderr)
        for name, case in cases.items():
            runs[name].append(case())
            print(f"   {name}:", *(f"{key} {value:.4g}" for key, value in runs[name][-1].items()),
                  file=sys.stderr)
    return {name: {key: statistics.median(run[key] for run in results) for key in results[0]}
            for name, results in runs.items()}


def describe_machine() -> str:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (f"{models[0] if models else platform.machine()}, {os.cpu_count()} cores, "
            f"Linux {platform.release()}")


# How to measure, compare and print each.
SUITES = {
    "ebpf": (speed.measure, speed.ratios, speed.print_table),
    "scale": (lambda router: medians(scale.ROUNDS, scale.cases(router)), scale.ratios,
              scale.print_table),
    "growth": (lambda router: medians(growth.ROUNDS, growth.cases(router)), growth.ratios,
               growth.print_table),
    "domain": (lambda router: medians(domain.ROUNDS, domain.CASES), domain.ratios,
               domain.print_table),
    "bypass": (lambda router: medians(bypass.ROUNDS, bypass.CASES), bypass.ratios,
               bypass.print_table),
    "ldp": (lambda router: medians(ldp.ROUNDS, ldp.CASES), ldp.ratios, ldp.print_table),
    "dpdk": (dpdk.measure, dpdk.ratios, dpdk.print_table),
    "bgp": (lambda router: medians(bgp.ROUNDS, bgp.CASES), bgp.ratios, bgp.print_table),
    "rsvp": (lambda router: medians(rsvp.ROUNDS, rsvp.CASES), rsvp.ratios, rsvp.print_table),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="./quickstart bench", description=__doc__)
    parser.add_argument("--json", action="store_true", help="print only a JSON object")
    parser.add_argument("--suite", choices=[*SUITES, *GROUPS], action="append",
                        help=f"may be repeated; by default {', '.join(DEFAULT_SUITES)}")
    arguments = parser.parse_args()
    suites = [SUITES[name] for chosen in arguments.suite or DEFAULT_SUITES
              for name in GROUPS.get(chosen, (chosen,))]
    cpus = sorted(os.sched_getaffinity(0))
    if len(cpus) < 2:
        sys.exit("error: the benchmark needs two cores")

    figures: dict[str, Figures] = {}
    compared: Figures = {}
    try:
        for run, compare, _ in suites:
            with contextlib.closing(Router(cpus[0])) as router:
                figures |= run(router)
            compared |= compare(figures)
    except Failure as failure:
        sys.exit(f"error: {failure}")

    if arguments.json:
        print(json.dumps({"ratios": compared, "figures": figures,
                          "machine": describe_machine()}, indent=2))
    else:
        print(f"{describe_machine()}\n")
        for _, _, print_figures in suites:
            print_figures(figures)
        for name, ratio in compared.items():
            print(f"{name:38}{ratio:6.2f}")


if __name__ == "__main__":
    main()
