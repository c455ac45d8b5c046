# SPDX-License-Identifier: GPL-2.0-or-later
"""The eBPF back end's arrays of swaps and counters change nothing but the speed."""

import json
import os
import struct
from concurrent.futures import ThreadPoolExecutor

from harness import poll, wait_for
from harness.bench import Mode, datagram
from harness.leftovers import bpf_objects
from harness.packets import Label

MODE = Mode("ebpf", "native", "xdp")
PLACES = 65536
CONFIG = """
mpls lsp 100 10.0.2.2 200
mpls source-label map 5001 10.9.9.1
mpls source-label count-transit
"""
PAIR = [Label(12, 7), Label(5001, 1)]


def bpftool(bench, name, verb, *more):
    def run(*arguments):
        return json.loads(bench.router.run(["bpftool", "--json", "map", *map(str, arguments)]))

    (number,) = [number for kind, number in bpf_objects(bench.router)
                 if kind == "map" and run("show", "id", number)["name"] == name]
    return run(verb, "id", number, *more)


def swap(bench, label, out_label, below=()):
    bench.west.send([Label(label, 9), *below], datagram(4))
    bench.east.expect([Label(out_label, 8), *below], datagram(4))


def test_labels_that_share_a_place(bench):
    one, other = 101, 101 + PLACES
    with bench.router.configured(f"mpls lsp {one} 10.0.2.2 301"):
        bench.router.expect_entry(one, installed=True)
        with bench.dropping(unknownLabel=1):
            bench.west.send([other], datagram(4))
        bench.apply(f"mpls lsp {other} 10.0.2.2 302")
        swap(bench, one, 301)
        swap(bench, other, 302)
        bench.router.configure(f"mpls lsp {one} 10.0.2.2 303")
        bench.router.expect_entry(one, nextHops=[{"outLabels": [303]}])
        swap(bench, one, 303)
        assert (bench.router.entry(one)["packets"], bench.router.entry(other)["packets"]) == (2, 1)
    wait_for(lambda: not bench.router.entry(one), "the LSP to go")
    with bench.dropping(unknownLabel=1):
        bench.west.send([one], datagram(4))
    swap(bench, other, 302)


def test_audit_sees_a_short_cut_that_differs(bench):
    key = ("key", *struct.pack("=I", 100))
    good = bpftool(bench, "mplsx_swaps", "lookup", *key)["value"]
    bpftool(bench, "mplsx_swaps", "update", *key, "value", *good[:-1], 1)
    found = bench.router.show("mpls forwarding differences")["differences"]
    bpftool(bench, "mplsx_swaps", "update", *key, "value", *good)
    assert [each["problem"] for each in found] == ["differs in the back end"]


def counts(bench, key="packets"):
    (source,) = bench.router.show("mpls traffic-matrix lsp", "zebra")["sources"]
    return [source[key], *(lsp[key] for lsp in source["lsps"])]


def cpus_that_counted_in_the_array(bench):
    place = struct.pack("=I", (100 + 5001 * 1031) % 4096)
    values = bpftool(bench, "mplsx_quick", "lookup", "key", *place)["formatted"]["values"]
    return {each["cpu"] for each in values if each["value"]["counter"]["packets"]}


def test_transit_count_is_exact_while_it_moves_to_the_array(bench):
    sent = []

    def counted_in_the_array():
        sent.append(swap(bench, 100, 200, PAIR))
        assert cpus_that_counted_in_the_array(bench)

    for _ in range(2):
        poll(counted_in_the_array)
        assert counts(bench) == [len(sent)] * 2
        bench.router.vtysh("clear mpls traffic-matrix")
        sent.clear()
        assert counts(bench) == [0]


def test_transit_count_is_exact_on_every_cpu_at_once(bench):
    cpus = sorted(os.sched_getaffinity(0))[:4]
    burst = [bench.west.inbound([Label(100, 9), *PAIR], datagram(4))] * 24
    arrived = []

    def send_on(cpu):
        # A veth device receives on the CPU that sent.
        os.sched_setaffinity(0, {cpu})
        bench.west.tap.send(*burst)

    def all_count_in_the_array():
        for _ in range(10):
            list(pool.map(send_on, cpus))
            arrived.extend(bench.east.tap.receive(len(cpus) * len(burst)))
        assert len(cpus_that_counted_in_the_array(bench)) >= len(cpus)

    bench.router.vtysh("clear mpls traffic-matrix")
    with ThreadPoolExecutor(len(cpus)) as pool:
        poll(all_count_in_the_array)
    assert counts(bench) == [len(arrived)] * 2
    assert counts(bench, "bytes") == [len(arrived) * len(datagram(4))] * 2
