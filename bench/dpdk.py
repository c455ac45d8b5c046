# SPDX-License-Identifier: GPL-2.0-or-later
"""The DPDK forwarder against testpmd and Open vSwitch on memif ports, and its path without I/O."""

import collections
import contextlib
import json
import os
import statistics
import sys
from typing import NamedTuple

import frames
from dpdk_peers import EAL, Forwarder, OpenVswitch, Peer, Process, Testpmd, memifs
from router import TOOLS, Failure, Router, await_true, read_line

Figures = dict[str, float]

# Many short rounds: what a frame costs between two cores changes from second to second.
ROUNDS, SLICE = 101, 1 << 15
# dpdk_path.c has the same tables.
FIRST, LABELS, BRANCHES = 16, 100_000, 8
CONTEXT, LOOKUP, TREE, PUSHED = range(200_000, 200_004)
NEXT_HOP = "192.0.3.2"
LABELLED_DESTINATION = "203.0.113.2"
CONFIG = f"""
mpls forwarding dpdk
mpls label-space top root 198.51.100.2
mpls label-space top context-label {CONTEXT} label-space inner
mpls label-space inner lsp {FIRST} via {NEXT_HOP} out-label {FIRST + 1}
mpls label-space top lsp {LOOKUP} lookup
ip route {frames.DESTINATION}/32 {NEXT_HOP}
ip route {LABELLED_DESTINATION}/32 {NEXT_HOP} label {PUSHED}
""" + "".join(
    f"mpls multicast lsp {TREE} branch via 192.0.3.{2 + branch} out-label {TREE}\n"
    for branch in range(BRANCHES))


class Job(NamedTuple):
    """See dpdk_job.h."""

    entering: bytes
    leaving: bytes
    spread: int = 1
    copies: int = 1


def job(labels_in: list[int], labels_out: list[int], spread: int = 1, copies: int = 1,
        destination: str = frames.DESTINATION) -> Job:
    """The frame that enters has 64 octets. Routing takes the IP header's TTL down too."""
    size, ttl = frames.SIZE - 14 - 4 * len(labels_in), frames.TTL
    ttl_out = ttl if labels_in and labels_out else ttl - 1
    return Job(frames.ROUTER_IN + frames.SENDER +
               frames.labelled(labels_in, ttl, frames.udp_packet(size, ttl, destination)),
               frames.RECEIVER + frames.ROUTER_OUT +
               frames.labelled(labels_out, ttl - 1, frames.udp_packet(size, ttl_out, destination)),
               spread, copies)


SWAP = job([FIRST], [FIRST + 1])
JOBS = {
    "Swap": SWAP,
    "ContextSwap": job([CONTEXT, FIRST], [FIRST + 1]),
    "Swap100k": job([FIRST], [FIRST + 1], spread=LABELS),
    "Imposition": job([], [PUSHED], destination=LABELLED_DESTINATION),
    "Disposition": job([LOOKUP], []),
    "Replication8": job([TREE], [TREE], copies=BRANCHES),
}
TITLES = {
    "dpdkSwap": "Swap",
    "dpdkContextSwap": "Context label and swap",
    "dpdkSwap100k": "Swap, 100,000 labels",
    "dpdkImposition": "Imposition",
    "dpdkDisposition": "Disposition",
    "dpdkReplication8": "Replication to 8",
    "testpmdMac": "testpmd, mac mode",
    "ovsSwap": "Open vSwitch, swap",
}


class Tester(Process):
    """One of the two programs that do jobs."""

    def attempt(self, work: Job, count: int, peer: int) -> tuple[bool, float]:
        print(peer, count, work.spread, work.copies, work.entering.hex(), work.leaving.hex(),
              file=self.process.stdin, flush=True)
        correct, wrong, amount = map(int, read_line(self.process).split())
        if wrong:
            raise Failure(f"{wrong} frames came out wrong for {work.entering.hex()}")
        return correct == count * work.copies, amount / count

    def run(self, work: Job, count: int, peer: int = 0) -> float:
        """The program's figure, for each frame sent."""
        complete, amount = self.attempt(work, count, peer)
        if not complete:
            raise Failure(f"frames were lost for {work.entering.hex()}")
        return amount


def start_frr(router: Router) -> None:
    router.sh(f"""
        ip route delete {frames.DESTINATION}
        for tap in west east; do ip tuntap add $tap mode tap; done
        ip link set west address {frames.ROUTER_IN.hex(":")} up
        ip link set east address {frames.ROUTER_OUT.hex(":")} up
        ip address add 192.0.3.1/24 dev east
        for host in $(seq 2 {1 + BRANCHES}); do
            ip neighbor add 192.0.3.$host lladdr {frames.RECEIVER.hex(":")} dev east
        done
    """)
    router.start_frr()
    router.sh("/usr/lib/frr/staticd -d -P 0 >/run/log 2>&1")
    await_true("staticd has joined mgmtd",
               lambda: "staticd" in router.sh("vtysh -c 'show mgmt backend-adapter all'"))


def fill_tables(router: Router) -> Process:
    """Returns the daemon that holds the labels."""
    def routes() -> bool:
        state = json.loads(router.sh("vtysh -c 'show mpls forwarding dpdk json'"))
        return bool(state["ipv4RoutedBy"] == "forwarder")

    router.configure(CONFIG + "interface west\n mpls enable\n mpls label-space top\n")
    await_true("the back end runs", lambda: router.state()["status"] == "running")
    client = Process(router, f"{TOOLS}/set-entries /run/frr/zserv.api 0 {LABELS} {NEXT_HOP}")
    read_line(client.process)
    await_true("the forwarder routes", routes)
    await_true("the next hops are up",
               lambda: {hop["state"] for hop in router.state()["nextHops"]} == {"up"})
    return client


def rounds(traffic: Tester, turns: dict[Peer, dict[str, Job]]) -> dict[str, list[Figures]]:
    results: dict[str, list[Figures]] = collections.defaultdict(list)
    for peer, jobs in turns.items():
        with peer.turn():
            for work in jobs.values():
                await_true("frames are forwarded",
                           lambda: traffic.attempt(work, 32, peer.NUMBER)[0])
                traffic.run(work, 8 * SLICE // work.copies, peer.NUMBER)
    for _ in range(ROUNDS):
        for peer, jobs in turns.items():
            with peer.turn():
                for name, work in jobs.items():
                    count = SLICE // work.copies
                    # The others have had the cache.
                    traffic.run(work, count // 4, peer.NUMBER)
                    before = peer.busy_cycles()
                    nanoseconds = traffic.run(work, count, peer.NUMBER)
                    results[name].append({"cycles": (peer.busy_cycles() - before) / count,
                                          "mpps": 1000 / nanoseconds})
    return results


def on_ports(router: Router, cpu: int) -> dict[str, list[Figures]]:
    jobs = {f"dpdk{name}": work for name, work in JOBS.items()}
    tree = {"dpdkReplication8": jobs.pop("dpdkReplication8")}
    unchanged = SWAP._replace(leaving=SWAP.leaving[:12] + SWAP.entering[12:])
    ports = " ".join(memifs(peer, "server") for peer in range(OpenVswitch.NUMBER + 1))
    with contextlib.ExitStack() as stack:
        traffic = stack.enter_context(Tester(
            router, f"{TOOLS}/dpdk-traffic {EAL} -l {router.generator_cpu} {ports} "
                    "2>/run/traffic.log"))
        start_frr(router)
        ours = stack.enter_context(Forwarder(router, cpu))
        stack.enter_context(fill_tables(router))
        ours.pause()
        testpmd = stack.enter_context(Testpmd(router, cpu))
        testpmd.pause()
        ovs = stack.enter_context(OpenVswitch(router, cpu, FIRST, FIRST + 1))
        ovs.pause()

        results = rounds(traffic, {testpmd: {"testpmdMac": unchanged}, ours: jobs,
                                   ovs: {"ovsSwap": SWAP}})
        # A multicast label is one of the platform space.
        with ours.turn():
            router.configure("interface west\n no mpls label-space top\n")
        results |= rounds(traffic, {ours: tree})
    return results


def measure(router: Router) -> dict[str, Figures]:
    cpu = max(os.sched_getaffinity(0) - {router.generator_cpu})
    print(f"== {ROUNDS} rounds: the DPDK forwarder, testpmd, Open vSwitch", file=sys.stderr)
    results = on_ports(router, cpu)
    with Tester(router, f"{TOOLS}/dpdk-path {EAL} -l {cpu} --vdev net_ring0 "
                        "2>/run/path.log") as path:
        for number in range(ROUNDS):
            for name, work in JOBS.items():
                results[f"dpdk{name}"][number]["pathCycles"] = path.run(work, SLICE // work.copies)
    for name, each in results.items():
        for row, swap in zip(each, results["dpdkSwap"]):
            row["cyclesOverSwap"] = row["cycles"] / swap["cycles"]
    return {name: {key: statistics.median(row[key] for row in each) for key in each[0]}
            for name, each in results.items()}


def ratios(figures: dict[str, Figures]) -> Figures:
    """Of packets for each busy cycle: the median of the rounds' own ratios."""
    return {
        "dpdkSwapOverTestpmd": figures["testpmdMac"]["cyclesOverSwap"],
        "dpdkSwapOverOvs": figures["ovsSwap"]["cyclesOverSwap"],
        "dpdk100kOverOneLabel": 1 / figures["dpdkSwap100k"]["cyclesOverSwap"],
        "dpdkContextOverSwap": 1 / figures["dpdkContextSwap"]["cyclesOverSwap"],
    }


def print_table(figures: dict[str, Figures]) -> None:
    print(f"{'DPDK, 64-byte frames':26}{'Mpps sent':>9}{'busy cycles':>13}{'without I/O':>13}")
    for name, title in TITLES.items():
        row = figures[name]
        path = f"{row['pathCycles']:13.1f}" if "pathCycles" in row else ""
        print(f"{title:26}{row['mpps']:9.1f}{row['cycles']:13.1f}{path}")
    print("The generator sets the rate, so the ratios compare busy cycles of the TSC.\n")
