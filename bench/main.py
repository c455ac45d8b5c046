# SPDX-License-Identifier: GPL-2.0-or-later
"""Measure scale and speed. docs/performance.md explains the method."""

import argparse
import contextlib
import functools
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
import dpdk
import ldp
import rsvp
import scale
import speed
from router import Failure, Router

Figures = dict[str, float]

SPACES, FEW, MANY = 4000, 100_000, 1_000_000
LINE_SPACES, FEW_LINES, MANY_LINES = 10, 1000, 10_000
BGP_ROUTES = 100_000


def medians(rounds: int, cases: dict[str, Callable[[], Figures]]) -> dict[str, Figures]:
    """The cases take turns, so that a change in the machine's load meets them all."""
    runs: dict[str, list[Figures]] = {name: [] for name in cases}
    for number in range(1, rounds + 1):
        print(f"== Round {number} of {rounds}: {', '.join(cases)}", file=sys.stderr)
        for name, case in cases.items():
            runs[name].append(case())
    return {name: {key: statistics.median(run[key] for run in results) for key in results[0]}
            for name, results in runs.items()}


def measure(router: Router) -> dict[str, Figures]:
    return medians(7, {
        "ebpfSwap": lambda: speed.ebpf_swap(router),
        "ebpfSourceLabel": lambda: speed.ebpf_swap(router, by_source=True),
        "linuxIpv4": lambda: speed.linux_ipv4(router),
    }) | medians(3, {
        "few": lambda: scale.by_message(router, SPACES, FEW),
        "many": lambda: scale.by_message(router, SPACES, MANY),
        "manyInOneSpace": lambda: scale.by_message(router, 1, MANY),
        "fewLines": lambda: scale.by_configuration(router, LINE_SPACES, FEW_LINES),
        "manyLines": lambda: scale.by_configuration(router, LINE_SPACES, MANY_LINES),
    })


def measure_bgp(router: Router) -> dict[str, Figures]:
    return medians(3, {
        "bgpWith": lambda: bgp.converge(router, BGP_ROUTES, source_labels=True),
        "bgpWithout": lambda: bgp.converge(router, BGP_ROUTES, source_labels=False),
    })


def quotient(figures: dict[str, Figures], first: str, second: str, *keys: str) -> float:
    return sum(figures[first][key] for key in keys) / sum(figures[second][key] for key in keys)


def ratios(figures: dict[str, Figures]) -> Figures:
    over = functools.partial(quotient, figures)
    return {
        "ebpfSwapOverLinuxIpv4": over("linuxIpv4", "ebpfSwap", "nanoseconds"),
        "ebpfSwapOverLinuxIpv4AcrossCores":
            over("linuxIpv4", "ebpfSwap", "nanosecondsAcrossCores"),
        "ebpfSourceLabelOverSwap": over("ebpfSwap", "ebpfSourceLabel", "nanoseconds"),
        "installTime1MOver100k": over("many", "few", "seconds"),
        "memory1MOver100k": over("many", "few", "zebraBytes", "mapBytes"),
        "installTime4000SpacesOver1": over("many", "manyInOneSpace", "seconds"),
        "memory4000SpacesOver1": over("many", "manyInOneSpace", "zebraBytes", "mapBytes"),
        "configTime10kOver1k": over("manyLines", "fewLines", "seconds"),
    }


def bgp_ratios(figures: dict[str, Figures]) -> Figures:
    over = functools.partial(quotient, figures)
    return {
        "bgpTimeWithOverWithout": over("bgpWith", "bgpWithout", "seconds"),
        "bgpMemoryWithOverWithout":
            over("bgpWith", "bgpWithout", "bgpdBytes", "zebraBytes", "mapBytes"),
    }


def describe_machine() -> str:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (f"{models[0] if models else platform.machine()}, {os.cpu_count()} cores, "
            f"Linux {platform.release()}")


def print_tables(figures: dict[str, Figures]) -> None:
    print(f"{'64-byte frames':20}{'ns/packet':>10}{'Mpps/core':>11}{'ns across cores':>17}")
    for name, title in (("ebpfSwap", "Swap in native XDP"), ("linuxIpv4", "Linux IPv4"),
                        ("ebpfSourceLabel", "Counting by source")):
        row = figures[name]
        print(f"{title:20}{row['nanoseconds']:10.0f}{1000 / row['nanoseconds']:11.2f}"
              f"{row['nanosecondsAcrossCores']:17.0f}")
    print("The generator is the limit, so these come from the forwarder's busy time.")

    print(f"\n{'Set by':10}{'entries':>10}{'spaces':>8}{'seconds':>9}{'zebra MB':>10}"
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


def print_bgp_table(figures: dict[str, Figures]) -> None:
    print(f"{f'BGP, {BGP_ROUTES:,} routes':28}{'seconds':>9}{'bgpd MB':>10}{'zebra MB':>10}"
          f"{'maps MB':>9}")
    for name, title in (("bgpWith", "With source labels"), ("bgpWithout", "Without the module")):
        row = figures[name]
        print(f"{title:28}{row['seconds']:9.2f}{row['bgpdBytes'] / 1e6:10.1f}"
              f"{row['zebraBytes'] / 1e6:10.1f}{row['mapBytes'] / 1e6:9.1f}")
    print()


# How to measure, compare and print each.
SUITES = {
    "forwarding": (measure, ratios, print_tables),
    "bypass": (lambda router: medians(bypass.ROUNDS, bypass.CASES), bypass.ratios,
               bypass.print_table),
    "ldp": (lambda router: medians(ldp.ROUNDS, ldp.CASES), ldp.ratios, ldp.print_table),
    "dpdk": (dpdk.measure, dpdk.ratios, dpdk.print_table),
    "bgp": (measure_bgp, bgp_ratios, print_bgp_table),
    "rsvp": (lambda router: medians(rsvp.ROUNDS, rsvp.CASES), rsvp.ratios, rsvp.print_table),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="./quickstart bench", description=__doc__)
    parser.add_argument("--json", action="store_true", help="print only a JSON object")
    parser.add_argument("--suite", choices=SUITES, action="append",
                        help="may be repeated; by default forwarding and dpdk")
    arguments = parser.parse_args()
    suites = [SUITES[name] for name in arguments.suite or ("forwarding", "dpdk")]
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
            print(f"{name:34}{ratio:6.2f}")


if __name__ == "__main__":
    main()
