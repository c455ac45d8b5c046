# SPDX-License-Identifier: GPL-2.0-or-later
"""Each size around the MTU, at each depth, arrives whole or in fragments, or is answered.

RFC 3032 section 3.
"""

import struct

import pytest

from harness import errors, packets
from harness.bench import SOURCE, datagram, out_labels, pushing_route, slashed
from harness.packets import Label

pytestmark = pytest.mark.sparing

MTU, JUMBO_MTU = 1500, 9000
DEPTHS = range(1, 17)
AROUND = range(-4, 6)

CONFIG = "\n".join([
    "mpls context-label 810 label-space mtu",
    "mpls label-space mtu lsp 800 via 10.0.2.2 out-label implicit-null",
    *(f"mpls label-space mtu lsp {800 + depth} via 10.0.2.2 out-label {slashed(out_labels(depth))}"
      for depth in DEPTHS),
    *(pushing_route(f"172.20.{depth}.0/24", depth) for depth in DEPTHS),
    *(pushing_route(f"2001:db8:20:{depth}::/64", depth) for depth in DEPTHS),
    "mpls lsp 820 10.0.2.2 8020",
    "mpls lsp 821 10.0.7.2 8021",
    "mpls lsp 822 10.0.7.2 implicit-null",
    "mpls label-space mtu lsp 823 via 10.0.7.2 out-label 8023/8024/8025",
    "ip route 172.20.99.0/24 10.0.7.2 label 8026/8027",
    "ip route 172.20.98.0/24 10.0.7.2",
    "interface bigwest",
    " mpls enable",
    "exit",
])


def transit_labels(depth):
    return [Label(810), Label(800 + depth)]


def pushed(depth):
    return [Label(label, 63) for label in out_labels(depth)]


def behind(depth, version):
    return {4: f"172.20.{depth}.1", 6: f"2001:db8:20:{depth}::1"}[version]


def expect_too_big(bench, labels, packet, mtu, came_by=None):
    out, error = bench.west.receive()
    assert out == []
    errors.assert_error(error, (came_by or bench.west).address[packet[0] >> 4], packet,
                        errors.too_big(labels, packet, mtu))


def test_transit_arrives_or_is_too_big(bench, version):
    depths = [0, *DEPTHS]
    with bench.dropping(tooBig=len(depths) * max(AROUND)):
        for depth in depths:
            room = MTU - 4 * depth
            for size in (room + excess for excess in AROUND):
                packet = datagram(version, size=size, ttl=63)
                bench.west.send(transit_labels(depth), packet)
                if size <= room:
                    bench.east.expect(pushed(depth), packet)
                else:
                    expect_too_big(bench, transit_labels(depth), packet, room)


def test_transit_is_fragmented(bench):
    with bench.dropping():
        for depth in (0, *DEPTHS):
            room = MTU - 4 * depth
            for excess in AROUND:
                packet = datagram(4, size=room + excess, ttl=63, fragment=0)
                bench.west.send(transit_labels(depth), packet)
                for fragment in errors.fragments(packet, room):
                    bench.east.expect(pushed(depth), fragment)


def test_ingress_arrives_or_is_too_big(bench, version):
    for depth in DEPTHS:
        room, addresses = MTU - 4 * depth, (SOURCE[version], behind(depth, version))
        for size in (room + excess for excess in AROUND):
            packet = packets.udp(*addresses, size)
            bench.west.send([], packet)
            if size <= room:
                bench.east.expect(pushed(depth), packets.udp(*addresses, size, ttl=63))
                continue
            # An unlabelled packet gets the IP stack's own error.
            message = bench.west.receive()[1][{4: 20, 6: 40}[version]:]
            assert struct.unpack_from("!BBxxI", message) == (*{4: (3, 4), 6: (2, 0)}[version], room)
            assert message[20:136] == packet[12:128]


def test_ingress_is_fragmented(bench):
    for depth in DEPTHS:
        room, addresses = MTU - 4 * depth, (SOURCE[4], behind(depth, 4))
        for size in (room + excess for excess in AROUND):
            bench.west.send([], packets.udp(*addresses, size, fragment=0))
            routed = packets.udp(*addresses, size, fragment=0, ttl=63)
            for fragment in errors.fragments(routed, room):
                bench.east.expect(pushed(depth), fragment)


def test_lower_labels_take_room(bench, version):
    """The error follows the LSP, and names what fits under all the labels."""
    lower = [Label(551, 9), Label(552, 9)]
    fits, too_long = (datagram(version, size=MTU - 12 + excess) for excess in (0, 1))
    bench.west.send([820, *lower], fits)
    bench.east.expect([Label(8020, 63), *lower], fits)
    with bench.dropping(tooBig=1):
        bench.west.send([820, *lower], too_long)
        out, error = bench.east.receive()
    assert [label.value for label in out] == [8020, 551, 552]
    errors.assert_error(error, bench.west.address[version], too_long,
                        errors.too_big([820, *lower], too_long, MTU - 12))


def test_fragments_keep_the_stack_and_count_once(bench):
    packet, before = datagram(4, size=1900, fragment=0), bench.router.entry(820)
    bench.west.send([Label(820, 9, 5), Label(551, 7, 2)], packet)
    for fragment in errors.fragments(packet, MTU - 8):
        bench.east.expect([Label(8020, 8, 5), Label(551, 7, 2)], fragment)
    bench.router.expect_entry(820, packets=before["packets"] + 1, bytes=before["bytes"] + 1908)


def test_fragment_is_fragmented_again(bench):
    for word in (packets.MORE_FRAGMENTS, packets.MORE_FRAGMENTS | 300, 600):
        packet = datagram(4, size=1820, fragment=word)
        bench.west.send([820], packet)
        for fragment in errors.fragments(packet, MTU - 4):
            bench.east.expect([Label(8020, 63)], fragment)


def test_only_copied_options_are_in_later_fragments(bench):
    """The others may be left out, or blanked with no-operation options."""
    stream_id, record_route = b"\x88\x04\x12\x34", b"\x07\x07\x04\0\0\0\0\0"
    packet = datagram(4, size=1900, fragment=0, options=stream_id + record_route)
    bench.west.send([820], packet)
    received = [bench.east.receive()[1] for _ in range(2)]
    later_options = received[1][20:(received[1][0] & 0xF) * 4]
    assert later_options.rstrip(b"\0\1") == stream_id
    assert received == errors.fragments(packet, MTU - 4, later_options)


def test_oversize_payload_that_is_not_ip(bench):
    with bench.dropping(tooBig=1):
        bench.west.send([820], bytes(MTU))


def test_jumbo_frames(bench, version):
    bench.expect_port("bigwest", mode=bench.mode.port)
    three = [Label(label, 63) for label in (8023, 8024, 8025)]
    for labels, out in (([821], [Label(8021, 63)]), ([822], []), ([810, 823], three)):
        room = JUMBO_MTU - 4 * len(out)
        for size in (1501, 3500, 4096, 8000, room):
            packet = datagram(version, size=size, ttl=63)
            bench.bigwest.send(labels, packet)
            bench.bigeast.expect(out, packet)
        packet = datagram(version, size=room + 1)
        bench.bigwest.send(labels, packet)
        expect_too_big(bench, labels, packet, room, bench.bigwest)


def test_jumbo_frame_at_ingress_and_egress(bench):
    for labels, destination, out in (([], "172.20.99.1", [Label(8026, 63), Label(8027, 63)]),
                                     ([0], "172.20.98.1", [])):
        bench.bigwest.send(labels, packets.udp(SOURCE[4], destination, JUMBO_MTU - 8))
        bench.bigeast.expect(out, packets.udp(SOURCE[4], destination, JUMBO_MTU - 8, ttl=63))


def test_jumbo_frame_is_fragmented(bench):
    packet = datagram(4, size=9200, fragment=0)
    bench.bigwest.send([820], packet)
    for fragment in errors.fragments(packet, MTU - 4):
        bench.east.expect([Label(8020, 63)], fragment)
