# SPDX-License-Identifier: GPL-2.0-or-later
"""Multicast labels in transit: branches, buds, TTL, MTU and counters."""

import pytest

from harness import errors, packets, trees
from harness.bench import SOURCE
from harness.packets import Label

pytestmark = pytest.mark.sparing

PORTS = [("leaf", 24), ("narrow", 25, 1300)]
GROUP = {4: "232.52.0.1", 6: "ff3e::5200:1"}
CONFIG = f"""
mpls multicast deliver {GROUP[4]} interface leaf
mpls multicast deliver {GROUP[6]} interface leaf
mpls multicast lsp 52000 branch via 10.0.2.2 out-label 5201/5202
mpls multicast lsp 52000 branch via fd00:3::2 out-label 5203
mpls multicast lsp 52000 branch via fe80::2 interface leaf out-label implicit-null
mpls multicast lsp 52001 branch via 10.0.2.2 out-label 5201
mpls multicast lsp 52001 branch lookup
mpls multicast lsp 52002 branch via 10.0.3.2 out-label 5203
mpls multicast lsp 52002 branch label-space bud-a
mpls label-space bud-a root 192.0.2.52
mpls label-space bud-a lsp 52000 lookup
mpls label-space bud-a lsp 52001 branch via 10.0.2.2 out-label 5211
mpls label-space bud-a lsp 52001 branch label-space bud-b
mpls label-space bud-b root 192.0.2.53
mpls label-space bud-b lsp 52000 branch via 10.0.1.2 out-label 5212
mpls label-space bud-b lsp 52000 branch lookup
mpls multicast lsp 52003 branch lookup
mpls multicast lsp 52004 branch label-space bud-a
mpls context-label 52005 label-space bud-a
mpls context-label 52006 label-space bud-b
mpls multicast lsp 52010 branch via 10.0.2.2 out-label 5201
mpls multicast lsp 52010 branch via 10.0.25.2 out-label 5204/5205
mpls multicast lsp 52010 branch via 10.0.3.2 out-label 5206/5207/5208
"""


def multicast(version, **fields):
    return packets.udp(SOURCE[version], GROUP[version], **fields)


def expect_delivered(bench, packet):
    bench.leaf.tap.expect(trees.group_frame(bench.leaf.mac, packet))


def counts(bench, *entries):
    found = [bench.router.entry(*entry) for entry in entries]
    return [(entry["packets"], entry["bytes"]) for entry in found]


def test_each_branch_has_its_own_stack(bench, version):
    with bench.dropping():
        bench.west.send([Label(52000, 9, 5)], multicast(version))
        bench.east.expect([Label(5201, 8, 5), Label(5202, 8, 5)], multicast(version))
        bench.south.expect([Label(5203, 8, 5)], multicast(version))
        bench.leaf.expect([], multicast(version, ttl=8))


def test_lower_labels_are_kept(bench):
    packet, lower = bytes(range(60)), Label(555, 33, 2)
    bench.west.send([Label(52000, 9, 5), lower], packet)
    bench.east.expect([Label(5201, 8, 5), Label(5202, 8, 5), lower], packet)
    bench.south.expect([Label(5203, 8, 5), lower], packet)
    bench.leaf.expect([Label(555, 8, 2)], packet)


def test_bad_payload_costs_only_the_branch_that_pops(bench):
    with bench.dropping(badPayload=1):
        bench.west.send([52000], bytes(60))
        bench.east.expect([Label(5201, 63), Label(5202, 63)], bytes(60))
        bench.south.expect([Label(5203, 63)], bytes(60))


def test_bud(bench, version):
    with bench.dropping():
        bench.west.send([Label(52001, 9)], multicast(version))
        bench.east.expect([Label(5201, 8)], multicast(version))
        expect_delivered(bench, multicast(version, ttl=8))


def test_bud_that_selects_a_space(bench, version):
    bench.west.send([Label(52002, 9), 52000], multicast(version))
    bench.south.expect([Label(5203, 8), 52000], multicast(version))
    expect_delivered(bench, multicast(version, ttl=8))


def test_miss_at_a_bud_leaves_its_branches_alone(bench):
    with bench.dropping(unknownContextLabel=1, emptyContext=1):
        for lower in ([555], []):
            bench.west.send([52002, *lower], multicast(4))
            bench.south.expect([Label(5203, 63), *lower], multicast(4))


def test_nested_buds_are_each_counted_once(bench):
    bench.router.vtysh("clear mpls forwarding counters")
    packet = multicast(4)
    with bench.dropping():
        bench.west.send([Label(52002, 9), 52001, 52000], packet)
        bench.south.expect([Label(5203, 8), 52001, 52000], packet)
        bench.east.expect([Label(5211, 8), 52000], packet)
        bench.west.expect([Label(5212, 8)], packet)
        expect_delivered(bench, multicast(4, ttl=8))
    assert counts(bench, [52002], [52001, "bud-a"], [52000, "bud-b"]) == [
        (1, 112), (1, 108), (1, 104)]
    delivery = trees.flow(bench.router, "deliveries", GROUP[4])
    assert (delivery["packets"], delivery["bytes"]) == (1, 100)


def test_local_branch_alone(bench, version):
    bench.router.expect_entry(52003, action="lookup")
    bench.router.expect_entry(52004, action="context", labelSpace="bud-a")
    for labels in ([52003], [52004, 52000], [{4: 0, 6: 2}[version]]):
        bench.west.send(labels, multicast(version))
        expect_delivered(bench, multicast(version, ttl=63))


def test_mpls_tunnels_share_a_space_by_their_root(bench):
    """52004 and 52005 end tunnels from one root, and 52006 one from another."""
    with bench.dropping():
        for tunnel in (52004, 52005):
            bench.west.send([tunnel, 52000], multicast(4))
            expect_delivered(bench, multicast(4, ttl=63))
    bench.west.send([52006, 52000], multicast(4))
    bench.west.expect([Label(5212, 63)], multicast(4))
    expect_delivered(bench, multicast(4, ttl=63))


def test_expiry_is_one_drop_and_no_error(bench, version):
    with bench.dropping(ttlExpired=1):
        bench.west.send([Label(52000, 1)], multicast(version))


def test_pipe_model(bench):
    with bench.router.configured("mpls ttl-model pipe ttl 77"):
        bench.router.assert_consistent()
        for version in (4, 6):
            packet = multicast(version, ttl=40)
            bench.west.send([Label(52000, 9)], packet)
            bench.east.expect([Label(5201, 77), Label(5202, 8)], packet)
            bench.south.expect([Label(5203, 8)], packet)
            bench.leaf.expect([], packet)
            bench.west.send([Label(52001, 9)], packet)
            bench.east.expect([Label(5201, 8)], packet)
            expect_delivered(bench, multicast(version, ttl=39))


def send_over_narrow(bench, packet, lower=()):
    """The narrow branch has two labels: it comes between the other two."""
    bench.west.send([52010, *lower], packet)
    bench.east.expect([Label(5201, 63), *lower], packet)
    bench.south.expect([Label(label, 63) for label in (5206, 5207, 5208)] + list(lower), packet)


def test_largest_packet_of_a_branch(bench, version):
    send_over_narrow(bench, multicast(version, size=1292))
    bench.narrow.expect([Label(5204, 63), Label(5205, 63)], multicast(version, size=1292))


def test_one_branch_is_fragmented(bench):
    packet = multicast(4, size=1400, fragment=0)
    for lower in ([], [Label(555, 7)]):
        ((before, _),) = counts(bench, [52010])
        with bench.dropping():
            send_over_narrow(bench, packet, lower)
            for fragment in errors.fragments(packet, 1292 - 4 * len(lower)):
                bench.narrow.expect([Label(5204, 63), Label(5205, 63), *lower], fragment)
        assert counts(bench, [52010])[0][0] == before + 1


def test_too_big_ipv4_gets_no_error(bench):
    with bench.dropping(tooBig=1):
        send_over_narrow(bench, multicast(4, size=1293))


def test_too_big_ipv6_is_answered(bench):
    packet = multicast(6, size=1293)
    with bench.dropping(tooBig=1):
        send_over_narrow(bench, packet)
        labels, error = bench.west.receive()
    assert labels == []
    errors.assert_error(error, bench.narrow.address[6], packet, errors.too_big([], packet, 1292))


def test_broken_branches_leave_the_others_alone(bench):
    lines = [f"mpls multicast lsp 52020 branch {place} out-label 5201" for place in (
        "via 10.0.2.2", "via 10.0.2.98", "via 10.99.0.2", "lan absent", "lan narrow")]
    with bench.router.configured(*lines):
        bench.router.expect_entry(52020, branches=[
            {"address": "10.0.2.2", "state": "up"}, {"address": "10.0.2.98", "state": "unresolved"},
            {"address": "10.99.0.2", "state": "down"}, {"interface": "absent", "state": "down"}])
        if bench.mode.back_end == "dpdk":
            # net_af_packet cannot be made to refuse a frame; see dpdk/test_ports.py.
            with bench.dropping(noNeighbor=1, nextHopDown=2):
                bench.west.send([52020], multicast(4))
                bench.east.expect([Label(5201, 63)], multicast(4))
                bench.narrow.tap.receive()
            return
        bench.router.run("tc qdisc add dev narrow root pfifo limit 0")
        try:
            with bench.dropping(noNeighbor=1, nextHopDown=2, copyFailed=1):
                bench.west.send([52020], multicast(4))
                bench.east.expect([Label(5201, 63)], multicast(4))
        finally:
            bench.router.run("tc qdisc delete dev narrow root")


def test_line_for_the_same_place_replaces_its_labels(bench):
    line = "mpls multicast lsp 52021 branch via 10.0.2.2 out-label {}"
    bench.router.configure(line.format(5221))
    with bench.router.configured(line.format(5222)):
        bench.router.expect_entry(52021, branches=[{"outLabels": [5222], "state": "up"}])
        bench.west.send([52021], multicast(4))
        bench.east.expect([Label(5222, 63)], multicast(4))
    with bench.dropping(unknownLabel=1):
        bench.west.send([52021], multicast(4))
