# SPDX-License-Identifier: GPL-2.0-or-later
"""Push, swap and pop in the platform space: RFC 3032, RFC 4182 and RFC 3443's uniform model."""

import socket

import pytest

from harness import packets
from harness.bench import DESTINATION, SOURCE, datagram, out_labels, pushing_route, slashed
from harness.packets import Label

pytestmark = pytest.mark.sparing

DEPTHS = range(1, 17)
NEXT_HOPS = {4: "10.0.2.2", 6: "fd00:2::2"}
SWAP, POP = {4: 104, 6: 106}, {4: 114, 6: 116}
NULL = {4: 0, 6: 2}
TO_NULL = {4: 120, 6: 122}
LOOKUP = [130, 131]

CONFIG = "\n".join([
    *(f"mpls lsp {SWAP[version]} {NEXT_HOPS[version]} 200" for version in (4, 6)),
    *(f"mpls lsp {POP[version]} {NEXT_HOPS[version]} implicit-null" for version in (4, 6)),
    *(f"mpls lsp {TO_NULL[version]} {NEXT_HOPS[version]} explicit-null" for version in (4, 6)),
    "mpls lsp 16 10.0.2.2 1048575",
    "mpls lsp 1048575 10.0.2.2 16",
    "mpls lsp 140 10.0.1.2 240",
    "mpls context-label 130 label-space switching",
    "mpls label-space switching lsp 131 lookup",
    *(f"mpls label-space switching lsp {150 + depth} via 10.0.2.2 "
      f"out-label {slashed(out_labels(depth))}" for depth in DEPTHS),
    *(pushing_route(f"172.16.{depth}.0/24", depth) for depth in DEPTHS),
    *(pushing_route(f"2001:db8:16:{depth}::/64", depth) for depth in DEPTHS),
    "ip route 172.16.1.128/25 10.0.3.2",
    "ipv6 route 2001:db8:16:1:8000::/65 fd00:3::2",
])


def behind(depth, version):
    return {4: f"172.16.{depth}.1", 6: f"2001:db8:16:{depth}::1"}[version]


def test_swap_octet_by_octet(bench):
    """Label 104, TC 5, bottom, TTL 64 becomes label 200, TC 5, bottom, TTL 63."""
    west, east = bench.west, bench.east
    west.tap.send(packets.ethernet(west.mac, west.neighbor_mac, 0x8847,
                                   bytes.fromhex("00068b40") + datagram(4)))
    east.tap.expect(packets.ethernet(east.neighbor_mac, east.mac, 0x8847,
                                     bytes.fromhex("000c8b3f") + datagram(4)))


def test_swap_keeps_tc_and_payload(bench, version):
    packet = datagram(version, ttl=7, tos=0xB9)
    for label in SWAP.values():
        for tc in range(8):
            bench.west.send([Label(label, 255, tc)], packet)
            bench.east.expect([Label(200, 254, tc)], packet)


def test_swap_leaves_lower_labels(bench):
    for count in (1, 15, 40):
        lower = [Label(1000 + index, index, index % 8) for index in range(count)]
        bench.west.send([Label(104, 2, 3), *lower], datagram(4))
        bench.east.expect([Label(200, 1, 3), *lower], datagram(4))


def test_swap_carries_any_payload(bench):
    for payload in (b"", bytes(4) + b"a pseudowire's frame" * 3, b"\x45", b"\xff" * 1400):
        bench.west.send([Label(104, 9)], payload)
        bench.east.expect([Label(200, 8)], payload)


def test_lowest_and_highest_label(bench):
    for label, out in ((16, 1048575), (1048575, 16)):
        bench.west.send([Label(label, 9, 7)], datagram(4))
        bench.east.expect([Label(out, 8, 7)], datagram(4))


def test_back_out_of_the_same_port(bench):
    bench.west.send([Label(140, 9)], datagram(4))
    bench.west.expect([Label(240, 8)], datagram(4))


def test_swap_and_push(bench, version):
    for depth in DEPTHS:
        pushed = [Label(label, 29, 6) for label in out_labels(depth)]
        for lower in ([], [Label(555, 3, 1)]):
            bench.west.send([Label(130, 30), Label(150 + depth, 30, 6), *lower], datagram(version))
            bench.east.expect(pushed + lower, datagram(version))


def test_swap_to_explicit_null(bench, version):
    bench.west.send([Label(TO_NULL[version], 9, 2)], datagram(version))
    bench.east.expect([Label(NULL[version], 8, 2)], datagram(version))


def test_penultimate_hop_pop_to_ip(bench, version):
    """The IP TTL becomes the label's, whichever was higher, and the DSCP stays."""
    for label in POP.values():
        for label_ttl, ip_ttl in ((9, 64), (255, 1), (2, 255)):
            bench.west.send([Label(label, label_ttl, 5)], datagram(version, ttl=ip_ttl, tos=0x2A))
            bench.east.expect([], datagram(version, ttl=label_ttl - 1, tos=0x2A))


def test_pop_keeps_the_ipv4_checksum_right(bench):
    """These identifications take the sum across its wrap from 0xffff to 0."""
    crossing = int.from_bytes(datagram(4, ttl=8, ident=0)[10:12], "big")
    for ident in (crossing - 1, crossing, crossing + 1):
        bench.west.send([Label(114, 9)], datagram(4, ttl=200, ident=ident))
        bench.east.expect([], datagram(4, ttl=8, ident=ident))
    bench.west.send([Label(114, 9)], datagram(4, options=b"\1\1\1\0"))
    bench.east.expect([], datagram(4, ttl=8, options=b"\1\1\1\0"))


def test_penultimate_hop_pop_to_labels(bench, version):
    for lower in ([], [Label(556, 1, 4)]):
        bench.west.send([Label(114, 9, 5), Label(555, 200, 1), *lower], datagram(version))
        bench.east.expect([Label(555, 8, 1), *lower], datagram(version))


def test_pop_and_route(bench, version):
    for labels in (LOOKUP, [NULL[version]]):
        bench.west.send([Label(label, 9) for label in labels], datagram(version))
        bench.east.expect([], datagram(version, ttl=8))


def test_pop_route_and_push(bench, version):
    addresses = SOURCE[version], behind(2, version)
    bench.west.send([Label(NULL[version], 9)], packets.udp(*addresses))
    bench.east.expect([Label(7001, 8), Label(7002, 8)], packets.udp(*addresses, ttl=8))


def test_pop_and_deliver_to_the_router(bench, version):
    """TTL 1 is enough for a packet that has arrived."""
    address = bench.east.address[version]
    family = {4: socket.AF_INET, 6: socket.AF_INET6}[version]
    with bench.router.socket(family, socket.SOCK_DGRAM) as listener:
        listener.settimeout(30)
        listener.bind((address, 5000))
        packet = packets.udp(SOURCE[version], address)
        for labels in (LOOKUP, [NULL[version]]):
            bench.west.send([Label(label, 1) for label in labels], packet)
            assert listener.recv(200) == packet[{4: 28, 6: 48}[version]:]


@pytest.mark.parametrize("nulls", [[0], [2], [0, 2, 0], [0] * 15], ids=slashed)
def test_explicit_null_above_a_label(bench, nulls):
    """RFC 4182: it is popped whatever the payload, and the next label decides."""
    for version in (4, 6):
        labels = [Label(null, 9 + index, 1) for index, null in enumerate(nulls)]
        bench.west.send([*labels, Label(104, 200, 4)], datagram(version))
        bench.east.expect([Label(200, 8, 4)], datagram(version))


def test_explicit_null_further_down(bench, version):
    null = NULL[version]
    bench.west.send([Label(104, 9), Label(null, 5), Label(555, 6)], datagram(version))
    bench.east.expect([Label(200, 8), Label(null, 5), Label(555, 6)], datagram(version))
    bench.west.send([Label(114, 9), Label(null, 5)], datagram(version))
    bench.east.expect([Label(null, 8)], datagram(version))
    bench.west.send([Label(130, 9), 131, 2 - null, null], datagram(version))
    bench.east.expect([], datagram(version, ttl=8))


def test_push(bench, version):
    for depth in DEPTHS:
        addresses = SOURCE[version], behind(depth, version)
        bench.west.send([], packets.udp(*addresses, ttl=20, tos=0xB8))
        bench.east.expect([Label(label, 19) for label in out_labels(depth)],
                          packets.udp(*addresses, ttl=19, tos=0xB8))


def test_push_on_the_routers_own_packet(bench, version):
    """It has the outgoing port's address, and a finished checksum."""
    family = {4: socket.AF_INET, 6: socket.AF_INET6}[version]
    wanted = packets.udp(bench.east.address[version], behind(2, version))
    header_size = {4: 20, 6: 40}[version]
    with bench.router.socket(family, socket.SOCK_DGRAM) as sender:
        sender.bind(("", 4000))
        sender.sendto(wanted[header_size + 8:], (behind(2, version), 5000))
    labels, packet = bench.east.receive()
    assert labels == [Label(7001, 64), Label(7002, 64)]
    addresses_start = {4: 12, 6: 8}[version]
    assert packet[addresses_start:] == wanted[addresses_start:]


def test_unlabelled_routes_stay_unlabelled(bench, version):
    """Through the same next hop, and inside a labelled prefix."""
    inside = {4: "172.16.1.129", 6: "2001:db8:16:1:8000::1"}
    for port, destination in ((bench.east, DESTINATION), (bench.south, inside)):
        bench.west.send([], packets.udp(SOURCE[version], destination[version]))
        port.expect([], packets.udp(SOURCE[version], destination[version], ttl=63))
