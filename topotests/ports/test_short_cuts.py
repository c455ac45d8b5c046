# SPDX-License-Identifier: GPL-2.0-or-later
"""The eBPF back end's arrays of swaps and counters change nothing but the speed."""

import json
import struct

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


def test_transit_count_is_exact_while_it_moves_to_the_array(bench):
    sent = []

    def counts():
        (source,) = bench.router.show("mpls traffic-matrix lsp", "zebra")["sources"]
        return [source["packets"], *(lsp["packets"] for lsp in source["lsps"])]

    def counted_in_the_array():
        sent.append(swap(bench, 100, 200, PAIR))
        place = struct.pack("=I", (100 + 5001 * 1031) % 4096)
        values = bpftool(bench, "mplsx_quick", "lookup", "key", *place)["formatted"]["values"]
        assert any(each["value"]["counter"]["packets"] for each in values)

    for _ in range(2):
        poll(counted_in_the_array)
        assert counts() == [len(sent)] * 2
        bench.router.vtysh("clear mpls traffic-matrix")
        sent.clear()
        assert counts() == [0]
