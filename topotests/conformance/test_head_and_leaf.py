# SPDX-License-Identifier: GPL-2.0-or-later
"""IP multicast into a tree and out of it, without the kernel's multicast routing."""

import socket

import pytest

from harness import errors, packets, trees
from harness.bench import SOURCE, STRANGER
from harness.packets import Label

pytestmark = pytest.mark.sparing

PORTS = [("studio", 27), ("small", 28, 1300)]
PREFIX = {4: "232.54.0.", 6: "ff3e::5400:"}
SPECIFIC, ANY, NARROW, LEAF, NARROW_LEAF, NOBODY = (
    {version: f"{prefix}{number}" for version, prefix in PREFIX.items()} for number in range(1, 7))
CONFIG = "mpls multicast lsp 54000 branch lookup\nip route 232.54.0.0/16 10.0.2.2\n" + "".join(f"""
mpls multicast route {SOURCE[v]} {SPECIFIC[v]} branch via 10.0.2.2 out-label 5401/5402
mpls multicast route {SOURCE[v]} {SPECIFIC[v]} branch via fd00:3::2 out-label 5403
mpls multicast route any {ANY[v]} interface studio
mpls multicast route any {ANY[v]} branch via 10.0.2.2 out-label 5404
mpls multicast route {SOURCE[v]} {ANY[v]} interface studio
mpls multicast route {SOURCE[v]} {ANY[v]} branch via 10.0.3.2 out-label 5405
mpls multicast route {SOURCE[v]} {NARROW[v]} branch via 10.0.2.2 out-label 5406/5407
mpls multicast route {SOURCE[v]} {NARROW[v]} branch via 10.0.28.2 out-label 5408
mpls multicast route {SOURCE[v]} {LEAF[v]} interface south
mpls multicast route {SOURCE[v]} {LEAF[v]} branch via 10.0.2.2 out-label 5409
mpls multicast deliver {LEAF[v]} interface east
mpls multicast deliver {LEAF[v]} interface studio
mpls multicast deliver {LEAF[v]} local south
mpls multicast deliver {NARROW_LEAF[v]} interface east
mpls multicast deliver {NARROW_LEAF[v]} interface small
""" for v in (4, 6))


def multicast(groups, version, source=SOURCE, **fields):
    return packets.udp(source[version], groups[version], **fields)


def send(port, packet):
    port.tap.send(trees.group_frame(port.neighbor_mac, packet))


def expect(packet, *ports):
    for port in ports:
        port.tap.expect(trees.group_frame(port.mac, packet))


def expect_specific(bench, packet, label_ttl):
    bench.east.expect([Label(5401, label_ttl), Label(5402, label_ttl)], packet)
    bench.south.expect([Label(5403, label_ttl)], packet)


def test_head_end(bench, version):
    before = trees.flow(bench.router, "routes", SPECIFIC[version], SOURCE[version])
    assert before["interface"] == "west"
    with bench.dropping():
        send(bench.west, multicast(SPECIFIC, version, ttl=20))
        expect_specific(bench, multicast(SPECIFIC, version, ttl=19), 19)
    after = trees.flow(bench.router, "routes", SPECIFIC[version], SOURCE[version])
    assert [after[key] - before[key] for key in ("packets", "bytes")] == [1, 100]


def test_own_sockets_still_get_what_a_head_end_takes(bench, version):
    with trees.member(bench.router, "west", SPECIFIC[version]) as member:
        send(bench.west, multicast(SPECIFIC, version))
        expect_specific(bench, multicast(SPECIFIC, version, ttl=63), 63)
        assert member.recv(2000) == trees.udp_data(multicast(SPECIFIC, version))


def test_source_goes_before_any(bench, version):
    """The port has no `mpls enable`."""
    send(bench.studio, multicast(ANY, version, STRANGER))
    bench.east.expect([Label(5404, 63)], multicast(ANY, version, STRANGER, ttl=63))
    send(bench.studio, multicast(ANY, version))
    bench.south.expect([Label(5405, 63)], multicast(ANY, version, ttl=63))


def test_other_multicast_is_left_alone(bench, version):
    with bench.dropping():
        send(bench.west, multicast(SPECIFIC, version, STRANGER))
        send(bench.west, multicast(NOBODY, version))


def test_membership_reports_stay_on_their_link(bench):
    report = packets.with_checksum(b"\x16\0\0\0" + socket.inet_aton(ANY[4]), 2)
    alert = b"\x3a\0\x05\x02\0\0\x01\0"
    listener = b"\x83" + bytes(7) + socket.inet_pton(socket.AF_INET6, ANY[6])
    with bench.dropping():
        send(bench.studio, packets.ip("10.0.27.2", ANY[4], packets.IGMP, report, ttl=1))
        send(bench.studio, packets.ip("fe80::2", ANY[6], 0, alert + listener, ttl=1))


def test_wrong_interface(bench, version):
    with trees.member(bench.router, "south", SPECIFIC[version]) as member, \
            bench.dropping(wrongInterface=1):
        send(bench.south, multicast(SPECIFIC, version))
        assert member.recv(2000) == trees.udp_data(multicast(SPECIFIC, version))


def test_expiry_at_the_head_end(bench, version):
    with bench.dropping(ttlExpired=1):
        send(bench.west, multicast(SPECIFIC, version, ttl=1))


def test_head_end_fragments_for_one_branch(bench):
    routed = multicast(NARROW, 4, size=1400, fragment=0, ttl=63)
    with bench.dropping():
        send(bench.west, multicast(NARROW, 4, size=1400, fragment=0))
        bench.east.expect([Label(5406, 63), Label(5407, 63)], routed)
        for fragment in errors.fragments(routed, 1296):
            bench.small.expect([Label(5408, 63)], fragment)


def test_too_big_for_one_branch_of_the_head_end(bench, version):
    routed = multicast(NARROW, version, size=1297, ttl=63)
    with bench.dropping(tooBig=1):
        send(bench.west, multicast(NARROW, version, size=1297))
        bench.east.expect([Label(5406, 63), Label(5407, 63)], routed)
        if version == 6:
            errors.assert_error(bench.west.receive()[1], bench.small.address[6], routed,
                                errors.too_big([], routed, 1296))


def test_leaf(bench, version):
    """What it gives to its sockets, as from south, is not taken by the head end there."""
    with trees.member(bench.router, "south", LEAF[version]) as member, bench.dropping():
        bench.west.send([Label(54000, 9)], multicast(LEAF, version))
        expect(multicast(LEAF, version, ttl=8), bench.east, bench.studio)
        assert member.recv(2000) == trees.udp_data(multicast(LEAF, version))


def test_last_ttl_reaches_only_the_sockets(bench, version):
    """Also where a unicast route covers the group, as a default route does."""
    with trees.member(bench.router, "south", LEAF[version]) as member, \
            bench.dropping(ttlExpired=2):
        bench.west.send([Label(54000, 1)], multicast(LEAF, version))
        assert member.recv(2000) == trees.udp_data(multicast(LEAF, version))


def test_leaf_without_a_receiver(bench, version):
    with bench.dropping(noReceiver=1):
        bench.west.send([54000], multicast(NOBODY, version))


def test_leaf_fragments_for_one_interface(bench):
    routed = multicast(NARROW_LEAF, 4, size=1400, fragment=0, ttl=8)
    with bench.dropping():
        bench.west.send([Label(54000, 9)], multicast(NARROW_LEAF, 4, size=1400, fragment=0))
        expect(routed, bench.east)
        for fragment in errors.fragments(routed, 1300):
            expect(fragment, bench.small)


def test_pipe_model(bench):
    with bench.router.configured("mpls ttl-model pipe"):
        bench.router.assert_consistent()
        for version in (4, 6):
            send(bench.west, multicast(SPECIFIC, version, ttl=20))
            expect_specific(bench, multicast(SPECIFIC, version, ttl=19), 255)
            bench.west.send([Label(54000, 1)], multicast(LEAF, version, ttl=40))
            expect(multicast(LEAF, version, ttl=39), bench.east, bench.studio)
