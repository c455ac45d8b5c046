# SPDX-License-Identifier: GPL-2.0-or-later
"""CPU time for each packet: a swap in native XDP, and Linux's IPv4 forwarding."""

import contextlib
import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Iterator, NamedTuple

from frames import SLI, SOURCE
from router import NEXT_HOP, Failure, Router, await_true

Figures = dict[str, float]

# Many short rounds: what a frame costs changes from second to second.
ROUNDS, FRAMES = 101, 48_000
LABEL_IN, LABEL_OUT = 100, 200
SOURCE_LABEL = 5001
PAIR = [SLI, SOURCE_LABEL]
# Within this time zebra gives a new pair of source and LSP its quick counter.
SETTLING_SECONDS = 2.2
WAYS = ("", "WithoutReceiver", "AcrossCores")
TITLES = {"ebpfSwap": "Swap in native XDP", "ebpfSourceLabel": "Counting by source",
          "linuxIpv4": "Linux IPv4"}


class Case(NamedTuple):
    router: Router
    labels_in: list[int]
    labels_out: list[int]


@contextlib.contextmanager
def own_thread(router: Router, port: str, cpu: int, inside: str = "") -> Iterator[Path]:
    """Give a port's work to a kernel thread on this core. Yields its /proc folder."""
    router.sh(f"{inside} tee /sys/class/net/{port}/threaded", "1")
    threads = subprocess.run(["pgrep", f"^napi/{port}-"], capture_output=True,
                             text=True).stdout.split()
    if len(threads) != 1:
        raise Failure("the port's NAPI thread is not visible; is this a container?")
    os.sched_setaffinity(int(threads[0]), {cpu})
    yield Path("/proc", threads[0])
    router.sh(f"{inside} tee /sys/class/net/{port}/threaded", "0")


def busy_nanoseconds(thread: Path) -> int:
    return int((thread / "schedstat").read_text().split()[0])


def one_slice(case: Case, thread: Path) -> float:
    before = busy_nanoseconds(thread)
    arrived = case.router.send(case.labels_in, case.labels_out, FRAMES)
    if arrived != FRAMES:
        raise Failure(f"{arrived} of {FRAMES} frames arrived")
    return (busy_nanoseconds(thread) - before) / FRAMES


def rounds(cases: dict[str, Case], way: str) -> dict[str, list[float]]:
    """Frames are in the forwarder's cache if it shares the generator's core, and else not."""
    threads = {}
    with contextlib.ExitStack() as stack:
        for router in {case.router for case in cases.values()}:
            near = router.generator_cpu
            cpu = max(os.sched_getaffinity(0) - {near}) if way == "AcrossCores" else near
            threads[router] = stack.enter_context(own_thread(router, router.in_port, cpu))
            if way == "WithoutReceiver":
                receiver = stack.enter_context(
                    own_thread(router, router.receiver, near, "ip netns exec wire"))
                # So that it does not take the core from the forwarder for each frame.
                os.sched_setscheduler(int(receiver.name), os.SCHED_BATCH, os.sched_param(0))
        times = [[one_slice(case, threads[case.router]) for case in cases.values()]
                 for _ in range(ROUNDS)]
    return {name: [row[index] for row in times] for index, name in enumerate(cases)}


def counted(router: Router) -> int:
    matrix = json.loads(router.sh("vtysh -c 'show mpls traffic-matrix json'"))
    return sum(source["packets"] for source in matrix["sources"])


def start_swapping(router: Router) -> None:
    def all_in_xdp() -> bool:
        state = router.state()
        modes = {port["interface"]: port["mode"] for port in state.get("ports", [])}
        transmits = [hop.get("transmit") for hop in state.get("nextHops", [])]
        return modes.get(router.in_port) == "native" and transmits == ["xdp"]

    router.start_frr()
    router.start_forwarding()
    router.configure(f"mpls label-space top lsp {LABEL_IN} via {NEXT_HOP} out-label {LABEL_OUT}\n"
                     "mpls source-label count-transit\n"
                     f"mpls source-label map {SOURCE_LABEL} {SOURCE}\n")
    await_true("the swap is received and sent by native XDP", all_in_xdp)
    await_true("the source is counted",
               lambda: router.send([LABEL_IN, *PAIR], [LABEL_OUT, *PAIR]) and counted(router))
    time.sleep(SETTLING_SECONDS)


def measure(router: Router) -> dict[str, Figures]:
    print(f"== {ROUNDS} rounds: a swap in XDP, counting by source, Linux", file=sys.stderr)
    figures: dict[str, Figures] = {name: {} for name in TITLES}
    start_swapping(router)
    before = counted(router)
    # Linux gets a twin without FRR, so that it pays for no program of ours.
    with contextlib.closing(Router(router.generator_cpu)) as twin:
        twin.await_forwarding([], [])
        cases = {"ebpfSwap": Case(router, [LABEL_IN], [LABEL_OUT]),
                 "ebpfSourceLabel": Case(router, [LABEL_IN, *PAIR], [LABEL_OUT, *PAIR]),
                 "linuxIpv4": Case(twin, [], [])}
        for way in WAYS:
            times = rounds(cases, way)
            for name, each in times.items():
                figures[name][f"nanoseconds{way}"] = statistics.median(each)
                figures[name][f"timeOverSwap{way}"] = statistics.median(
                    own / swap for own, swap in zip(each, times["ebpfSwap"]))
    missed = len(WAYS) * ROUNDS * FRAMES - (counted(router) - before)
    if missed:
        raise Failure(f"the count by source is off by {missed} frames")
    return figures


def ratios(figures: dict[str, Figures]) -> Figures:
    """Of packets for each second of CPU time: the median of the rounds' own ratios."""
    compared = {}
    for way in WAYS:
        key = f"timeOverSwap{way}"
        compared[f"ebpfSwapOverLinuxIpv4{way}"] = figures["linuxIpv4"][key]
        compared[f"ebpfSourceLabelOverSwap{way}"] = 1 / figures["ebpfSourceLabel"][key]
    return compared


def print_table(figures: dict[str, Figures]) -> None:
    print(f"{'64-byte frames':20}{'Mpps/core':>10}{'ns/packet':>18}{'without receiver':>18}"
          f"{'across cores':>18}")
    for name, title in TITLES.items():
        print(f"{title:20}{1000 / figures[name]['nanoseconds']:10.2f}",
              *(f"{figures[name][f'nanoseconds{way}']:17.0f}" for way in WAYS))
    print("The generator is the limit, so these come from the forwarder's busy time.\n")
