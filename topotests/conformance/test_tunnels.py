# SPDX-License-Identifier: GPL-2.0-or-later
"""MPLS in GRE and in IP: RFC 4023, RFC 5331 section 7, RFC 5332 sections 6 and 7."""

import itertools
import socket
import struct

import pytest

from harness import errors, packets, trees
from harness.bench import DESTINATION, SOURCE
from harness.packets import MPLS, Label
from harness.polling import TIMEOUT
from harness.trees import MPLS_UPSTREAM

pytestmark = pytest.mark.sparing

WEST = {4: "10.0.1.1", 6: "fd00:1::1"}
EAST = {4: "10.0.2.1", 6: "fd00:2::1"}
GROUP = {4: "232.55.0.1", 6: "ff3e::5500:1"}
# Two roots, a sender of downstream-assigned labels, and one that no line names.
ROOT, OTHER_ROOT, PLAIN, UNKNOWN = (
    {4: f"192.0.2.{host}", 6: f"2001:db8:1::{host}"} for host in (61, 62, 63, 64))
OUT_LABEL = {ROOT[4]: 5504, ROOT[6]: 5506, OTHER_ROOT[4]: 5514, OTHER_ROOT[6]: 5516}
KINDS = ("gre", "ip")
# Encapsulation, IP version, to a group, with upstream-assigned labels.
TUNNELS = list(itertools.product(KINDS, (4, 6), (False, True), (False, True)))
PACKET = packets.udp(SOURCE[4], "232.55.0.9")


def sending_lines(number, kind, version, to_group, upstream):
    destination = f"{GROUP[version]} interface east" if to_group else DESTINATION[version]
    return f"""
mpls tunnel t{number} {kind} source {EAST[version]} destination {destination}\
{" upstream-labels" * upstream}
mpls multicast lsp {55100 + number} branch tunnel t{number} \
{"upstream-label" if upstream else "out-label"} 55500"""


def accepting_lines(kind, version, to_group, upstream):
    destination = f"{GROUP[version]} interface west" if to_group else WEST[version]
    return "".join(f"""
mpls tunnel-accept {kind} source {source[version]} destination {destination}\
{" upstream-labels" * upstream}""" for source in ((ROOT, OTHER_ROOT) if upstream else [PLAIN]))


CONFIG = "".join([
    *(f"""
mpls label-space root{out} root {root}
mpls label-space root{out} lsp 55000 via 10.0.2.2 out-label {out}"""
      for root, out in OUT_LABEL.items()),
    *(sending_lines(number, *tunnel) for number, tunnel in enumerate(TUNNELS)),
    *(accepting_lines(*tunnel) for tunnel in TUNNELS),
    f"""
mpls lsp 55000 10.0.2.2 5500
mpls lsp 55001 10.0.2.2 5500
mpls context-label 55002 label-space root5504
mpls tunnel short gre source {EAST[4]} destination {DESTINATION[4]} ttl 7 mtu 1000
mpls multicast lsp 55010 branch tunnel short out-label 5501/5502
mpls multicast lsp 55011 branch tunnel t0 upstream-label 55500
mpls multicast lsp 55011 branch tunnel t1 out-label 5501
mpls multicast lsp 55011 branch tunnel t2 upstream-label 55500
mpls multicast lsp 55011 branch tunnel t3 out-label 5501
mpls multicast route {SOURCE[4]} 232.55.0.8 branch tunnel t3 upstream-label 55500
"""])


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param


def send(port, outer):
    if errors.addresses(outer)[1] in GROUP.values():
        port.tap.send(trees.group_frame(port.neighbor_mac, outer))
    else:
        port.send([], outer)


def raw_socket(bench, kind, version):
    raw = bench.router.socket(trees.FAMILIES[version], socket.SOCK_RAW, trees.PROTOCOLS[kind])
    raw.settimeout(TIMEOUT)
    return raw


def test_sending(bench):
    """GRE has 0x8848 only for upstream-assigned labels to a group, and IP is always 137."""
    with bench.dropping():
        for number, (kind, version, to_group, upstream) in enumerate(TUNNELS):
            bench.west.send([Label(55100 + number, 9, 3)], PACKET)
            outer = trees.tunnelled(
                kind, EAST[version], (GROUP if to_group else DESTINATION)[version],
                [Label(55500, 8, 3)], PACKET, MPLS_UPSTREAM if to_group and upstream else MPLS)
            bench.east.tap.expect(trees.group_frame(bench.east.mac, outer) if to_group
                                  else bench.east.outbound([], outer))


def test_head_end_sends_into_a_tunnel(bench):
    bench.west.tap.send(trees.group_frame(bench.west.neighbor_mac,
                                          packets.udp(SOURCE[4], "232.55.0.8")))
    bench.east.tap.expect(trees.group_frame(bench.east.mac, trees.tunnelled(
        "gre", EAST[4], GROUP[4], [Label(55500, 63)], packets.udp(SOURCE[4], "232.55.0.8", ttl=63),
        MPLS_UPSTREAM)))


def test_tunnel_carries_one_kind_of_label(bench):
    with bench.dropping(assignmentMismatch=4):
        bench.west.send([55011], PACKET)


def test_tunnel_mtu_counts_the_labels_but_not_the_outer_headers(bench):
    for number, (kind, version, _, _) in enumerate(TUNNELS):
        room = 1500 - {4: 20, 6: 40}[version] - 4 * (kind == "gre") - 4
        bench.west.send([55100 + number], packets.udp(SOURCE[4], "232.55.0.9", room))
        assert len(bench.east.tap.receive()[0]) == 1514
        with bench.dropping(tooBig=1):
            bench.west.send([55100 + number], packets.udp(SOURCE[4], "232.55.0.9", room + 1))


def test_configured_ttl_and_mtu(bench):
    """The payload is fragmented, and the tunnel packets never."""
    packet = packets.udp(SOURCE[4], "232.55.0.9", 1200, fragment=0)
    bench.west.send([55010], packet)
    for fragment in errors.fragments(packet, 992):
        bench.east.expect([], trees.tunnelled("gre", EAST[4], DESTINATION[4],
                                              [Label(5501, 63), Label(5502, 63)], fragment, ttl=7))


def test_root_is_the_outer_source(bench, kind, version):
    """A root's tunnels share its space. The payload's source, which is no root, plays no part."""
    with bench.dropping():
        for root in (ROOT[version], OTHER_ROOT[version]):
            for destination, gre_type in ((WEST, MPLS), (GROUP, MPLS_UPSTREAM)):
                send(bench.west, trees.tunnelled(kind, root, destination[version],
                                                 [Label(55000, 9)], PACKET, gre_type, ttl=3))
                bench.east.expect([Label(OUT_LABEL[root], 8)], PACKET)


def test_mpls_tunnel_shares_the_space_of_its_root(bench):
    bench.west.send([55002, 55000], PACKET)
    bench.east.expect([Label(OUT_LABEL[ROOT[4]], 63)], PACKET)


def test_downstream_labels_are_of_the_platform_space(bench, kind, version):
    for destination in (WEST, GROUP):
        send(bench.west, trees.tunnelled(kind, PLAIN[version], destination[version], [55000],
                                         PACKET))
        bench.east.expect([Label(5500, 63)], PACKET)


def test_miss_in_the_space_of_a_root(bench, kind, version):
    with bench.dropping(unknownContextLabel=1):
        send(bench.west, trees.tunnelled(kind, ROOT[version], WEST[version], [55001], PACKET))


def test_entry_counts_no_outer_header(bench, kind, version):
    before = bench.router.entry(55001)
    send(bench.west, trees.tunnelled(kind, PLAIN[version], WEST[version], [55001], PACKET))
    bench.east.expect([Label(5500, 63)], PACKET)
    bench.router.expect_entry(55001, packets=before["packets"] + 1, bytes=before["bytes"] + 104)


def test_8847_to_a_group_of_upstream_labels_is_discarded(bench, version):
    with bench.dropping(badTunnelPacket=1):
        send(bench.west, trees.tunnelled("gre", ROOT[version], GROUP[version], [55000], PACKET))


def test_8848_anywhere_else_is_discarded(bench, version):
    with bench.dropping(badTunnelPacket=3):
        for source, destination in ((ROOT, WEST), (PLAIN, WEST), (PLAIN, GROUP)):
            send(bench.west, trees.tunnelled("gre", source[version], destination[version], [55000],
                                             PACKET, MPLS_UPSTREAM))


def test_malformed_tunnel_packets(bench):
    ends, labelled = (PLAIN[4], WEST[4]), packets.stack([55000]) + PACKET
    good = trees.tunnelled("gre", *ends, [55000], PACKET)
    odd = [{"options": b"\1\1\1\0"}]
    # The kernel holds fragments back from net_af_packet; dpdk/test_ports.py sends them by AF_XDP.
    if bench.mode.back_end != "dpdk":
        odd += [{"fragment": packets.MORE_FRAGMENTS}, {"fragment": 100}]
    bad = [
        *(packets.ip(*ends, 47, struct.pack("!HHI", flags, MPLS, 0) + labelled)
          for flags in (0x8000, 0x2000, 0x1000, 1)),
        *(trees.tunnelled(kind, *ends, [55000], PACKET, **fields) for kind in KINDS
          for fields in odd),
        good[:10] + bytes([good[10] ^ 1]) + good[11:],
        packets.ip(*ends, 47, b"\0\0"),
    ]
    with bench.dropping(badTunnelPacket=len(bad), truncated=2):
        for outer in bad + [trees.tunnelled(kind, *ends, [], b"") for kind in KINDS]:
            send(bench.west, outer)


def test_unknown_source_is_refused_and_left_to_the_ip_stack(bench, kind, version):
    with raw_socket(bench, kind, version) as raw, bench.dropping(unknownTunnelSource=2):
        for destination in (WEST, GROUP):
            send(bench.west, trees.tunnelled(kind, UNKNOWN[version], destination[version], [55000],
                                             PACKET))
        assert raw.recv(2000).endswith(packets.stack([55000]) + PACKET)


def test_group_is_accepted_only_on_its_interface(bench, kind, version):
    with bench.dropping(wrongInterface=1):
        send(bench.south, trees.tunnelled(kind, PLAIN[version], GROUP[version], [55000], PACKET))


def test_port_without_mpls_enable_ends_no_tunnel(bench, kind, version):
    with raw_socket(bench, kind, version) as raw, bench.dropping():
        send(bench.closed, trees.tunnelled(kind, PLAIN[version], WEST[version], [55000], PACKET))
        assert raw.recv(2000).endswith(PACKET)


def test_tunnel_of_others_is_routed(bench, kind, version):
    def outer(ttl):
        return trees.tunnelled(kind, PLAIN[version], DESTINATION[version], [55000], PACKET, ttl=ttl)

    with bench.dropping():
        bench.west.send([], outer(64))
        bench.east.expect([], outer(63))


def test_other_gre_between_the_same_ends_is_left_to_the_ip_stack(bench, version):
    gre = struct.pack("!HH", 0, 0x0800) + PACKET
    with raw_socket(bench, "gre", version) as raw, bench.dropping():
        send(bench.west, packets.ip(PLAIN[version], WEST[version], 47, gre))
        assert raw.recv(2000).endswith(gre)
