# SPDX-License-Identifier: GPL-2.0-or-later
"""Upstream-assigned labels between scripted neighbours: draft-ietf-mpls-rsvp-upstream-02."""

from dataclasses import replace
from functools import partial

import pytest

from harness import packets, poll, rsvp_wire as wire, trees, wait_for
from harness.packets import Label
from harness.rsvp_bench import GROUP, HEAD, R1, TAIL, TAILS
from harness.rsvp_peer import HANDLE, Lsp, Tree
from harness.rsvp_wire import UPSTREAM_CAPABLE, Object

# The host part of the address, plus 16: r1's, and that of west, east and south.
OWN_CONTEXT, PEER_CONTEXT = 17, 18
TUNNEL_GROUP = "232.9.9.9"
TTL = 64


@pytest.fixture
def lan(bench, east, east2, east3):
    """east and east2 are capable. east3 sets only RFC 5063's flags, one of them the draft's U."""
    bench.configure("mpls rsvp upstream-labels", port="east")
    bench.expect("interface", interfaces=[{"name": "east", "contextLabel": 17}])
    for peer, flags in ((east, UPSTREAM_CAPABLE), (east2, UPSTREAM_CAPABLE | 1), (east3, 7)):
        peer.greet(flags)
    return east, east2, east3


@pytest.fixture
def receiving(bench, west):
    bench.configure("mpls rsvp upstream-labels", port="west")
    bench.configure(f"mpls multicast deliver {GROUP} interface plain")
    west.greet(UPSTREAM_CAPABLE)


def branch_out(bench, peers):
    """A tree from the west to these peers. Returns it, its label, and the Path that each got."""
    west, tree, paths = bench.peers["west"], Tree(HEAD, TAIL), []
    for number, (peer, leaf) in enumerate(zip(peers, TAILS), 1):
        west.path(replace(tree, destination=leaf, sub_group=number))
        paths.append(peer.expect(wire.PATH, tree))
        peer.resv(paths[-1], None if wire.UPSTREAM_LABEL in paths[-1] else 500 + number)
        label = west.expect(wire.RESV, tree, lambda m: leaf in m.leaves).label
    return tree, label, paths


def expect_frames(bench, label, wanted):
    """wanted(packet) maps each neighbour to the frames in which it gets a packet from the west."""
    def check():
        sent = []

        def send(packet):
            sent.append(packet)
            bench.peers["west"].send_packet([Label(label, TTL)], packet)

        seen = bench.copies(send, 3, GROUP)
        assert {name: sorted(frames) for name, frames in seen.items()} == {
            name: sorted(frames) for name, frames in wanted(sent[0]).items()}

    poll(check)


def lan_frame(peer, context, label, packet):
    return trees.lan_frame(label, peer.router_mac, [Label(context, TTL - 1), Label(label, TTL - 1)],
                           packet)


def expect_delivery(bench, peer, frame_of, expected):
    """frame_of(packet) is what the peer sends; expected names who gets the packet, once."""
    def check():
        seen = bench.copies(lambda packet: peer.data.send(frame_of(packet)), len(expected), GROUP)
        assert {name: len(frames) for name, frames in seen.items()} == dict.fromkeys(expected, 1)

    poll(check)


def context_hop(peer, context=PEER_CONTEXT):
    return wire.hop(peer.address, HANDLE, wire.tlv(wire.CONTEXT_LABEL_TLV, peer.address, context))


def under_context(peer, label, context=PEER_CONTEXT):
    return lambda packet: trees.lan_frame(label, peer.mac, [context, label], packet)


def test_capability_is_advertised_where_configured(bench, east, south):
    assert wire.CAPABILITY not in east.greet(UPSTREAM_CAPABLE)
    bench.configure("mpls rsvp upstream-labels", port="east")
    assert east.greet(UPSTREAM_CAPABLE)[wire.CAPABILITY] == Object(134, 1, b"\x80\0\0\0")
    assert wire.CAPABILITY not in south.greet()
    bench.expect("neighbor", neighbors=[{"address": east.address, "upstreamLabels": True},
                                        {"address": south.address, "upstreamLabels": False}])


def test_one_copy_for_the_capable_and_one_for_the_other(bench, lan):
    east, _, east3 = lan
    tree, label, paths = branch_out(bench, lan)
    assigned = paths[0].number(wire.UPSTREAM_LABEL)
    for path in paths[:2]:
        assert path[wire.UPSTREAM_LABEL] == wire.upstream_label(assigned)
        assert path[wire.HOP].ctype == 3
        assert path[wire.HOP].body[8:] == wire.tlv(wire.CONTEXT_LABEL_TLV, "10.0.2.1", OWN_CONTEXT)
    assert wire.UPSTREAM_LABEL not in paths[2] and paths[2][wire.HOP].ctype == 1

    def wanted(packet):
        shared = lan_frame(east, OWN_CONTEXT, assigned, packet)
        return {"east": [shared], "east2": [shared],
                "east3": [shared, east3.frame_from_router([Label(503, TTL - 1)], packet)]}

    expect_frames(bench, label, wanted)
    bench.expect_lsp(tree, branches=[
        {"nextHop": east.address, "upstreamAssigned": True, "tunnel": "context-label"},
        {"nextHop": east3.address, "outLabel": 503}])
    assert branch_out(bench, lan[:1])[2][0].number(wire.UPSTREAM_LABEL) != assigned


def test_point_to_point_lsp_gets_no_upstream_label(bench, lan):
    """Section 5: the context label TLV is for trees alone."""
    path, resv = bench.through(Lsp(HEAD, TAIL), 500)
    assert wire.UPSTREAM_LABEL not in path and path[wire.HOP].ctype == 1
    bench.expect_switching([resv.label], {"east": [500]})


def test_configured_context_label_and_code_points(bench, lan):
    bench.configure("mpls context-label 9000", port="east")
    bench.configure("mpls rsvp code-point context-label-tlv 40",
                    "mpls rsvp code-point upstream-label-class 118",
                    "mpls rsvp code-point upstream-capability-bit 30")
    bench.expect("interface", interfaces=[{"name": "east", "contextLabel": 9000}])
    east = lan[0]
    assert east.greet(2).number(wire.CAPABILITY) == 2
    tree = Tree(HEAD, TAIL)
    bench.peers["west"].path(tree)
    path = east.expect(wire.PATH, tree)
    assert path[wire.HOP].body[8:] == wire.tlv(40, "10.0.2.1", 9000)
    east.resv(path, None)
    expect_frames(bench, bench.peers["west"].expect(wire.RESV, tree).label, lambda packet: {
        name: [lan_frame(east, 9000, path.number(118), packet)]
        for name in ("east", "east2", "east3")})


def test_sending_in_a_multicast_tunnel(bench, lan):
    bench.configure(f"mpls rsvp upstream-tunnel {TUNNEL_GROUP}", port="east")
    _, label, paths = branch_out(bench, lan[:2])
    assert {path[wire.HOP].body[8:] for path in paths} == {
        wire.tlv(wire.MULTICAST_TUNNEL_TLV, "10.0.2.1", TUNNEL_GROUP)}
    (assigned,) = {path.number(wire.UPSTREAM_LABEL) for path in paths}

    def wanted(packet):
        outer = trees.tunnelled("gre", "10.0.2.1", TUNNEL_GROUP, [Label(assigned, TTL - 1)], packet,
                                trees.MPLS_UPSTREAM)
        return dict.fromkeys(("east", "east2", "east3"),
                             [trees.group_frame(lan[0].router_mac, outer)])

    expect_frames(bench, label, wanted)


@pytest.mark.parametrize("cause", ["unknown class", "processing failure", "capability withdrawn"])
def test_sender_falls_back_to_a_downstream_label(bench, west, lan, cause):
    east, tree = lan[0], Tree(HEAD, TAIL)
    west.path(tree)
    path = east.expect(wire.PATH, tree)
    assert wire.UPSTREAM_LABEL in path
    if cause == "capability withdrawn":
        east.resv(path, None)
        east.greet(0)
    else:
        east.path_err(path, {"unknown class": (wire.UNKNOWN_CLASS, 119 << 8 | 1),
                             "processing failure": wire.UPSTREAM_FAILURE}[cause])
    east.resv(east.expect(wire.PATH, tree, lambda m: wire.UPSTREAM_LABEL not in m), 500)
    # rsvpd shows the Resv's label a moment before it has chosen its own.
    label = wait_for(lambda: bench.expect_lsp(tree, branches=[{"outLabel": 500}])
                     ["upstreams"][0].get("inLabel"), "the incoming label")
    bench.expect_switching([label], {"east": [500]}, destination=GROUP)


def test_resv_without_label_needs_an_upstream_label(bench, west, lan):
    east3, tree = lan[2], Tree(HEAD, TAILS[2])
    west.path(tree)
    east3.resv(east3.expect(wire.PATH, tree), None)
    bench.settle()
    assert west.take(wire.RESV, tree) == []


@pytest.mark.parametrize("ctype", [1, 2])
def test_receiving_under_a_context_label(bench, west, east, receiving, ctype):
    own = Tree(HEAD, R1)
    assignment = context_hop(west), wire.upstream_label(700, ctype)
    west.path(own, *assignment)
    resv = west.expect(wire.RESV, own)
    assert wire.LABEL not in resv and resv.leaves == [R1]
    expect_delivery(bench, west, under_context(west, 700), ["plain"])
    bench.expect_lsp(own, upstreams=[{"inLabel": 700, "upstreamAssigned": True}])
    with bench.r1.dropping(unknownLabel=1):
        west.send_packet([700], packets.udp(HEAD, GROUP))

    path, resv = bench.through(replace(own, destination=TAIL, sub_group=2), 500, *assignment)
    assert wire.UPSTREAM_LABEL not in path and path[wire.HOP].ctype == 1 and wire.LABEL not in resv
    expect_delivery(bench, west, under_context(west, 700), ["plain", "east"])
    west.tear_all()
    expect_delivery(bench, west, under_context(west, 700), [])


def test_two_neighbours_assign_one_label(bench, west, south, receiving):
    bench.configure("mpls rsvp upstream-labels", port="south")
    south.greet(UPSTREAM_CAPABLE)
    ending, passing = Tree(HEAD, R1), Tree(HEAD, TAIL)
    south.path(ending, context_hop(south), wire.upstream_label(700))
    south.expect(wire.RESV, ending)
    bench.through(passing, 500, context_hop(west), wire.upstream_label(700))
    expect_delivery(bench, south, under_context(south, 700), ["plain"])
    expect_delivery(bench, west, under_context(west, 700), ["east"])


def test_receiving_from_a_multicast_tunnel(bench, west, receiving):
    tree = Tree(HEAD, R1)
    tunnel = wire.tlv(wire.MULTICAST_TUNNEL_TLV, west.address, TUNNEL_GROUP)
    west.path(tree, wire.hop(west.address, HANDLE, tunnel), wire.upstream_label(700))
    assert wire.LABEL not in west.expect(wire.RESV, tree)
    expect_delivery(bench, west, lambda packet: trees.group_frame(west.mac, trees.tunnelled(
        "gre", west.address, TUNNEL_GROUP, [700], packet, trees.MPLS_UPSTREAM)), ["plain"])


def directed_path(west, inner, outer):
    """RFC 4206 section 6.1.1: from the outer LSP's head to its leaf, without Router Alert."""
    tunnel = wire.tlv(wire.P2MP_LSP_TLV, outer.tunnel_id, outer.tunnel_id, HEAD)
    west.send_directed(inner, R1, wire.hop(HEAD, HANDLE, tunnel), wire.upstream_label(700))


def test_receiving_from_an_outer_lsp(bench, west, receiving):
    outer, inner = Tree(HEAD, R1), Tree(HEAD, R1)
    west.path(outer, wire.attributes(wire.NON_PHP_BIT))
    outer_label = west.expect(wire.RESV, outer).label
    directed_path(west, inner, outer)
    resv = west.expect(wire.RESV, inner)
    assert wire.LABEL not in resv and (resv.destination, resv.options) == (HEAD, b"")
    for label, receivers in ((700, ["plain"]), (701, [])):
        expect_delivery(bench, west, partial(west.frame_to_router, [outer_label, label]), receivers)
    west.path_tear(outer)
    assert west.expect(wire.PATH_ERR, inner).error[0] == 24


def test_outer_lsp_must_end_here(bench, west, receiving):
    inner = Tree(HEAD, R1)
    directed_path(west, inner, Tree(HEAD, R1))
    assert west.expect(wire.PATH_ERR, inner).error == wire.UPSTREAM_FAILURE


def test_port_without_upstream_labels_does_not_know_the_object(bench, west):
    tree = Tree(HEAD, R1)
    west.path(tree, context_hop(west), wire.upstream_label(700))
    assert west.expect(wire.PATH_ERR, tree).error == (wire.UNKNOWN_CLASS, 119 << 8 | 1)
    assert west.take(wire.RESV, tree) == []


def test_label_that_cannot_be_processed(bench, west, receiving):
    first = Tree(HEAD, R1)
    west.path(first, context_hop(west), wire.upstream_label(700))
    west.expect(wire.RESV, first)
    for changes, error in (
            ([context_hop(west), wire.upstream_label(700)], wire.UPSTREAM_FAILURE),
            ([context_hop(west), wire.upstream_label(3)], wire.UPSTREAM_FAILURE),
            ([context_hop(west), wire.upstream_label(1 << 20)], wire.UPSTREAM_FAILURE),
            ([context_hop(west, 5), wire.upstream_label(701)], wire.UPSTREAM_FAILURE),
            ([wire.upstream_label(701)], wire.UPSTREAM_FAILURE),
            ([context_hop(west), wire.upstream_label(701, 9)], (wire.UNKNOWN_CTYPE, 119 << 8 | 9))):
        tree = Tree(HEAD, TAIL)
        west.path(tree, *changes)
        assert west.expect(wire.PATH_ERR, tree).error == error, changes
        assert west.take(wire.RESV, tree) == []
    expect_delivery(bench, west, under_context(west, 700), ["plain"])
