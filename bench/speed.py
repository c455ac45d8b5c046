# SPDX-License-Identifier: GPL-2.0-or-later
"""CPU time for each packet: a swap in native XDP, and Linux's IPv4 forwarding."""

import json
import os
import subprocess
from pathlib import Path

from frames import SLI, SOURCE
from router import NEXT_HOP, Failure, Router, await_true

FRAMES = 2_560_000
WARM_UP = 25_600
LABEL_IN, LABEL_OUT = 100, 200
SOURCE_LABEL = 5001


def pin_forwarder(router: Router, cpu: int) -> Path:
    """Give the in port's work to a kernel thread on this core, and return its /proc folder."""
    router.sh(f"echo 1 >/sys/class/net/{router.in_port}/threaded")
    threads = subprocess.run(["pgrep", f"^napi/{router.in_port}-"], capture_output=True,
                             text=True).stdout.split()
    if len(threads) != 1:
        raise Failure("the port's NAPI thread is not visible; is this a container?")
    os.sched_setaffinity(int(threads[0]), {cpu})
    return Path("/proc", threads[0])


def busy_nanoseconds(thread: Path) -> int:
    return int((thread / "schedstat").read_text().split()[0])


def nanoseconds_per_packet(router: Router, cpu: int, labels_in: list[int],
                           labels_out: list[int]) -> float:
    thread = pin_forwarder(router, cpu)
    router.send(labels_in, labels_out, WARM_UP)
    before = busy_nanoseconds(thread)
    arrived = router.send(labels_in, labels_out, FRAMES)
    busy = busy_nanoseconds(thread) - before
    router.sh(f"echo 0 >/sys/class/net/{router.in_port}/threaded")
    if arrived != FRAMES:
        raise Failure(f"{arrived} of {FRAMES} frames arrived")
    return busy / FRAMES


def measure(router: Router, labels_in: list[int], labels_out: list[int]) -> dict[str, float]:
    """Frames are in the forwarder's cache if it shares the generator's core, and else not."""
    router.await_forwarding(labels_in, labels_out)
    other_cpu = max(os.sched_getaffinity(0) - {router.generator_cpu})
    return {name: nanoseconds_per_packet(router, cpu, labels_in, labels_out)
            for name, cpu in (("nanoseconds", router.generator_cpu),
                              ("nanosecondsAcrossCores", other_cpu))}


def linux_ipv4(router: Router) -> dict[str, float]:
    """With FRR stopped, so that Linux pays for no program of ours."""
    attached = router.sh(f"ip link show {router.in_port}; tc filter show dev {router.in_port} "
                         "ingress; tc filter show dev out egress")
    if "xdp" in attached or "bpf" in attached:
        raise Failure(f"a program is still attached:\n{attached}")
    return measure(router, [], [])


def counted(router: Router) -> int:
    matrix = json.loads(router.sh("vtysh -c 'show mpls traffic-matrix json'"))
    return sum(source["packets"] for source in matrix["sources"])


def ebpf_swap(router: Router, by_source: bool = False) -> dict[str, float]:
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
    figures = measure(router, [LABEL_IN, *pair], [LABEL_OUT, *pair])
    if by_source and counted(router) < 2 * FRAMES:
        raise Failure(f"only {counted(router)} frames were counted by source")
    router.stop_frr()
    return figures
