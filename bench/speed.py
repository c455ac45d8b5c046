# SPDX-License-Identifier: GPL-2.0-or-later
"""CPU time for each packet: a swap in native XDP, and Linux's IPv4 forwarding."""

import contextlib
import json
import os
import statistics
import subprocess
import time
from pathlib import Path
from typing import Callable, Iterator

from frames import SLI, SOURCE
from router import NEXT_HOP, Failure, Router, await_true, quotient

Figures = dict[str, float]

ROUNDS = 11
# A round's figure is the median of so many slices, which leaves out the machine's hiccups.
SLICES, FRAMES = 9, 120_000
WARM_UP = 24_000
LABEL_IN, LABEL_OUT = 100, 200
SOURCE_LABEL = 5001
# Within this time zebra gives a new pair of source and LSP its quick counter.
SETTLING_SECONDS = 2.2
WAYS = ("", "WithoutReceiver", "AcrossCores")
TITLES = {"ebpfSwap": "Swap in native XDP", "ebpfSourceLabel": "Counting by source",
          "linuxIpv4": "Linux IPv4"}
# The first one's time over the second's.
COMPARED = {"ebpfSwapOverLinuxIpv4": ("linuxIpv4", "ebpfSwap"),
            "ebpfSourceLabelOverSwap": ("ebpfSwap", "ebpfSourceLabel")}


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


def nanoseconds_per_packet(router: Router, cpu: int, labels_in: list[int],
                           labels_out: list[int]) -> float:
    def one_slice(thread: Path) -> float:
        before = busy_nanoseconds(thread)
        arrived = router.send(labels_in, labels_out, FRAMES)
        if arrived != FRAMES:
            raise Failure(f"{arrived} of {FRAMES} frames arrived")
        return (busy_nanoseconds(thread) - before) / FRAMES

    with own_thread(router, router.in_port, cpu) as thread:
        router.send(labels_in, labels_out, WARM_UP)
        return statistics.median(one_slice(thread) for _ in range(SLICES))


def measure(router: Router, labels_in: list[int], labels_out: list[int]) -> Figures:
    """Frames are in the forwarder's cache if it shares the generator's core, and else not."""
    def on(cpu: int) -> float:
        return nanoseconds_per_packet(router, cpu, labels_in, labels_out)

    router.await_forwarding(labels_in, labels_out)
    near = router.generator_cpu
    figures = {"nanoseconds": on(near)}
    with own_thread(router, router.receiver, near, "ip netns exec wire") as receiver:
        # So that it does not take the core from the forwarder for each frame.
        os.sched_setscheduler(int(receiver.name), os.SCHED_BATCH, os.sched_param(0))
        figures["nanosecondsWithoutReceiver"] = on(near)
    return figures | {"nanosecondsAcrossCores": on(max(os.sched_getaffinity(0) - {near}))}


def linux_ipv4(router: Router) -> Figures:
    """With FRR stopped, so that Linux pays for no program of ours."""
    attached = router.sh(f"ip link show {router.in_port}; tc filter show dev {router.in_port} "
                         "ingress; tc filter show dev out egress")
    if "xdp" in attached or "bpf" in attached:
        raise Failure(f"a program is still attached:\n{attached}")
    return measure(router, [], [])


def counted(router: Router) -> int:
    matrix = json.loads(router.sh("vtysh -c 'show mpls traffic-matrix json'"))
    return sum(source["packets"] for source in matrix["sources"])


def ebpf_swap(router: Router, by_source: bool = False) -> Figures:
    def all_in_xdp() -> bool:
        state = router.state()
        modes = {port["interface"]: port["mode"] for port in state.get("ports", [])}
        transmits = [hop.get("transmit") for hop in state.get("nextHops", [])]
        return modes.get(router.in_port) == "native" and transmits == ["xdp"]

    router.start_frr()
    router.start_forwarding()
    router.configure(f"mpls label-space top lsp {LABEL_IN} via {NEXT_HOP} out-label {LABEL_OUT}\n")
    await_true("the swap is received and sent by native XDP", all_in_xdp)
    pair = [SLI, SOURCE_LABEL] * by_source
    if by_source:
        router.configure("mpls source-label count-transit\n"
                         f"mpls source-label map {SOURCE_LABEL} {SOURCE}\n")
        await_true("the source is counted",
                   lambda: router.send([LABEL_IN, *pair], [LABEL_OUT, *pair]) and counted(router))
        time.sleep(SETTLING_SECONDS)
    uncounted = router.frames_sent - counted(router)
    figures = measure(router, [LABEL_IN, *pair], [LABEL_OUT, *pair])
    missed = router.frames_sent - counted(router) - uncounted
    if by_source and missed:
        raise Failure(f"the count by source is off by {missed} frames")
    router.stop_frr()
    return figures


def cases(router: Router) -> dict[str, Callable[[], Figures]]:
    return {"ebpfSwap": lambda: ebpf_swap(router),
            "ebpfSourceLabel": lambda: ebpf_swap(router, by_source=True),
            "linuxIpv4": lambda: linux_ipv4(router)}


def ratios(figures: dict[str, Figures]) -> Figures:
    return {f"{name}{way}": quotient(figures, first, second, f"nanoseconds{way}")
            for way in WAYS for name, (first, second) in COMPARED.items()}


def print_table(figures: dict[str, Figures]) -> None:
    print(f"{'64-byte frames':20}{'Mpps/core':>10}{'ns/packet':>18}{'without receiver':>18}"
          f"{'across cores':>18}")
    for name, title in TITLES.items():
        print(f"{title:20}{1000 / figures[name]['nanoseconds']:10.2f}",
              *(f"{figures[name][f'nanoseconds{way}']:17.0f}" for way in WAYS))
    print("The generator is the limit, so these come from the forwarder's busy time.\n")
