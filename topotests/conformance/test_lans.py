# SPDX-License-Identifier: GPL-2.0-or-later
"""Upstream-assigned labels on Ethernet: RFC 5331 section 8, RFC 5332 sections 3, 4 and 8."""

import pytest

from harness import packets, poll, trees
from harness.bench import DESTINATION, SOURCE, datagram
from harness.packets import MPLS, Label

pytestmark = pytest.mark.sparing

PORTS = [("lan1", 21), ("lan2", 22), ("p2p", 23)]
# Our host part is 1, and the neighbour's 2.
OURS, THEIRS = 0x11, 0x12
CONFIG = """
mpls label-space lan-a root 10.0.21.2
mpls label-space lan-a lsp 51000 via 10.0.2.2 out-label 5101
mpls label-space lan-b root 10.0.21.3
mpls label-space lan-b lsp 51000 via 10.0.2.2 out-label 5102
mpls label-space lan-c root 10.0.22.2
mpls label-space lan-c lsp 51000 via 10.0.2.2 out-label 5103
mpls label-space lan-p root 10.0.23.2
mpls label-space lan-p lsp 51000 via 10.0.2.2 out-label 5104
mpls lsp 51000 10.0.2.2 5100
mpls lsp 51001 10.0.2.2 5100
mpls multicast lsp 51010 branch lan lan1 upstream-label 703710
mpls multicast lsp 51011 branch lan lan1 out-label 5111
mpls multicast lsp 51012 branch lan lan1 out-label 5111/5112/5113
mpls multicast lsp 51013 branch lan lan1 out-label 5111 upstream-label 51000
mpls multicast lsp 51014 branch lan lan2 upstream-label 51000
mpls multicast lsp 51015 branch via 10.0.21.2 out-label 5111 upstream-label 51000
mpls multicast lsp 51016 branch via 10.0.23.2 upstream-label 51000
mpls multicast lsp 51020 branch lan south upstream-label 51000
mpls multicast lsp 51020 branch via 10.0.21.2 upstream-label 51000
mpls multicast lsp 51020 branch via 10.0.23.2 out-label 5111
mpls multicast lsp 51020 branch via 10.0.2.2 out-label 5120
mpls lsp 51021 10.0.23.2 5111
mpls lsp 51022 10.0.23.2 implicit-null
ip route 172.21.0.0/24 10.0.23.2 label 5111
interface lan1
 mpls enable
 mpls context-label auto
 mpls upstream-neighbor 10.0.21.2 context-label auto label-space lan-a
 mpls upstream-neighbor 10.0.21.3 context-label 1048575 label-space lan-b
exit
interface lan2
 mpls enable
 mpls context-label 777
 mpls multicast mac-label zero
 mpls upstream-neighbor 10.0.22.2 context-label auto label-space lan-c
exit
interface p2p
 mpls enable
 mpls upstream-labels
 mpls label-space lan-p
exit
"""
PACKET = packets.udp(SOURCE[4], "232.51.0.1")


def send(port, mac_label, labels, ethertype=trees.MPLS_UPSTREAM):
    port.tap.send(trees.lan_frame(mac_label, port.neighbor_mac, labels, PACKET, ethertype))


def expect(port, mac_label, labels, ethertype=trees.MPLS_UPSTREAM):
    port.tap.expect(trees.lan_frame(mac_label, port.mac, labels, PACKET, ethertype))


def test_upstream_label_goes_under_a_context_label_with_8848(bench):
    with bench.dropping():
        bench.west.send([Label(51010, 9, 5)], PACKET)
        (frame,) = bench.lan1.tap.receive()
    assert frame.hex() == ("01005e8abcde" + bench.lan1.mac.replace(":", "") + "8848"
                           "00011a08" "abcdeb08" + PACKET.hex())


def test_downstream_label_in_a_multicast_frame_has_8847(bench):
    """The address is from the second label, or from the only one."""
    for labels, mac_label, out in (
            ([51011], 5111, [Label(5111, 63)]),
            ([51011, 555], 555, [Label(5111, 63), 555]),
            ([51012], 5112, [Label(label, 63) for label in (5111, 5112, 5113)]),
            ([51013], 51000, [Label(5111, 63), Label(51000, 63)])):
        bench.west.send(labels, PACKET)
        expect(bench.lan1, mac_label, out, MPLS)


def test_unicast_frame_always_has_8847(bench):
    bench.west.send([51015], PACKET)
    bench.lan1.expect([Label(5111, 63), Label(51000, 63)], PACKET)
    bench.west.send([51016], PACKET)
    bench.p2p.expect([Label(51000, 63)], PACKET)


def test_provisioned_context_label_and_zero_address(bench):
    bench.west.send([51014], PACKET)
    expect(bench.lan2, 0, [Label(777, 63), Label(51000, 63)])


def test_address_from_another_label(bench):
    def check(mac_label):
        bench.west.send([51010, 555, 556], PACKET)
        expect(bench.lan1, mac_label, [Label(OURS, 63), Label(703710, 63), 555, 556])

    for line, mac_label in (("mpls multicast mac-label 1", OURS),
                            ("mpls multicast mac-label 3", 555),
                            ("mpls multicast mac-label 17", 556),
                            ("no mpls multicast mac-label 17", 703710)):
        bench.router.configure("interface lan1", line)
        poll(lambda: check(mac_label))


@pytest.mark.parametrize("mac_label", [0, 51000, THEIRS, 0xFFFFF], ids=hex)
def test_every_address_of_the_range_is_received(bench, mac_label):
    send(bench.lan1, mac_label, [THEIRS, 51000])
    bench.east.expect([Label(5101, 63)], PACKET)
    send(bench.lan1, mac_label, [51000], MPLS)
    bench.east.expect([Label(5100, 63)], PACKET)


def test_one_label_has_a_meaning_for_each_neighbor_and_lan(bench):
    for port, context, out in ((bench.lan1, THEIRS, 5101), (bench.lan1, 1048575, 5102),
                               (bench.lan2, THEIRS, 5103)):
        send(port, 51000, [Label(context, 9), 51000])
        bench.east.expect([Label(out, 8)], PACKET)


def test_unknown_context_label(bench):
    """Another LAN's, our own, a platform label, and any on a port without neighbours."""
    with bench.dropping(unknownLanContext=4):
        send(bench.lan2, 0, [1048575, 51000])
        send(bench.lan1, 0, [OURS, 51000])
        send(bench.lan1, 0, [51000])
        send(bench.west, 0, [THEIRS, 51000])


def test_context_label_means_nothing_under_8847(bench):
    with bench.dropping(unknownLabel=2):
        send(bench.lan1, 0, [THEIRS, 51000], MPLS)
        bench.lan1.send([THEIRS, 51000], PACKET)


def test_upstream_label_is_never_tried_in_the_platform_space(bench):
    with bench.dropping(unknownContextLabel=2, emptyContext=1):
        send(bench.lan1, 0, [THEIRS, 51001])
        bench.p2p.send([51001], PACKET)
        send(bench.lan1, 0, [THEIRS])


def test_assigning_a_label_makes_no_incoming_entry(bench):
    with bench.dropping(unknownLabel=1):
        bench.west.send([703710], PACKET)


def test_8848_in_a_unicast_frame(bench):
    port = bench.lan1
    with bench.dropping(wrongEthertype=1):
        port.tap.send(packets.ethernet(port.mac, port.neighbor_mac, trees.MPLS_UPSTREAM,
                                       packets.stack([THEIRS, 51000]) + PACKET))


def test_addresses_outside_the_range(bench):
    outside = ("01:00:5e:7f:ff:ff", "01:00:5e:90:00:00", "01:00:5f:80:00:00", "ff:ff:ff:ff:ff:ff")
    with bench.dropping(notUnicast=2 * len(outside)):
        for address in outside:
            for ethertype, labels in ((MPLS, [51000]), (trees.MPLS_UPSTREAM, [THEIRS, 51000])):
                bench.lan1.tap.send(packets.ethernet(address, bench.lan1.neighbor_mac, ethertype,
                                                     packets.stack(labels) + PACKET))


def test_point_to_point_link_receives_one_kind(bench):
    bench.p2p.send([51000], PACKET)
    bench.east.expect([Label(5104, 63)], PACKET)
    bench.south.send([51000], PACKET)
    bench.east.expect([Label(5100, 63)], PACKET)


def test_upstream_label_needs_receivers_that_support_it(bench):
    """Three branches have the wrong kind of label for their link, and the fourth goes on."""
    states = [branch["state"] for branch in bench.router.entry(51020)["branches"]]
    assert sorted(states) == ["mismatch"] * 3 + ["up"]
    with bench.dropping(assignmentMismatch=3):
        bench.west.send([51020], PACKET)
        bench.east.expect([Label(5120, 63)], PACKET)


def test_upstream_link_carries_no_downstream_label(bench):
    with bench.dropping(assignmentMismatch=3):
        bench.west.send([51021], datagram(4))
        bench.west.send([51022, 555], datagram(4))
        bench.west.send([], packets.udp(SOURCE[4], "172.21.0.1"))
    bench.west.send([51022], datagram(4))
    bench.p2p.expect([], packets.udp(SOURCE[4], DESTINATION[4], ttl=63))
