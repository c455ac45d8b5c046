# SPDX-License-Identifier: GPL-2.0-or-later
"""Trees with downstream-assigned labels, between scripted neighbours: RFC 4875."""

from dataclasses import replace

import pytest

from harness import poll, rsvp_wire as wire
from harness.rsvp_bench import FAR, GROUP, HEAD, LABELS, NOWHERE, R1, SOURCE, SOUTH, TAIL, TAIL2
from harness.rsvp_peer import Tree


def sub_groups(*leaves):
    first = Tree(HEAD, leaves[0])
    return [replace(first, destination=leaf, sub_group=number)
            for number, leaf in enumerate(leaves, 1)]


def expect_tree(bench, label, expected, sender="west"):
    bench.expect_switching([label] if label else [], expected, sender, GROUP)


def expect_reported(peer, tree, leaves):
    """Resv messages come to name these leaves. Returns their one label."""
    resvs = []
    while {leaf for resv in resvs for leaf in resv.leaves} != set(leaves):
        resvs.append(peer.expect(wire.RESV, tree))
    (label,) = {resv.label for resv in resvs}
    return label


def test_branch(bench, west, east, south):
    one, two = sub_groups(TAIL, SOUTH)
    path, resv = bench.through(one, 500)
    assert (path[wire.SESSION], path.leaves) == (one.session, [TAIL])
    assert path[wire.SENDER_TEMPLATE] == one.template
    assert resv.objects[-3:] == [one.template._replace(number=wire.FILTER_SPEC),
                                 wire.label(resv.label), wire.leaf(TAIL)]
    assert resv.label in LABELS
    expect_tree(bench, resv.label, {"east": [500]})

    # Section 6.2: one label for the LSP on a link, whatever the number of leaves.
    assert bench.through(two, 600, to="south")[1].label == resv.label
    expect_tree(bench, resv.label, {"east": [500], "south": [600]})
    bench.expect_lsp(one, type="p2mp", role="transit", p2mpId=one.tunnel_id,
                     upstreams=[{"previousHop": west.address, "inLabel": resv.label}],
                     branches=[{"nextHop": east.address, "outLabel": 500},
                               {"nextHop": south.address, "outLabel": 600}],
                     leaves=[{"address": leaf, "state": "up"} for leaf in (TAIL, SOUTH)])

    west.path_tear(one, sub_lsps=[])
    assert east.expect(wire.PATH_TEAR, one)[wire.SENDER_TEMPLATE] == one.template
    expect_tree(bench, resv.label, {"south": [600]})
    assert south.news(one) == []


def test_two_leaves_behind_one_hop_get_one_copy(bench, west, east):
    one, two = sub_groups(TAIL, FAR)
    _, resv = bench.through(one, 500)
    bench.through(two, 500, wire.explicit_route("10.0.1.1", east.address))
    expect_tree(bench, resv.label, {"east": [500]})
    west.path_tear(one)
    east.expect(wire.PATH_TEAR, one)
    expect_tree(bench, resv.label, {"east": [500]})


def test_leaf_and_bud(bench, west):
    bench.configure(f"mpls multicast deliver {GROUP} interface plain")
    own, other = sub_groups(R1, TAIL)
    west.path(own)
    label = west.expect(wire.RESV, own).label
    assert label in LABELS
    expect_tree(bench, label, {"plain": []})
    bench.expect_lsp(own, role="tail", leaves=[{"address": R1, "local": True}])
    bench.through(other, 500)
    expect_tree(bench, label, {"plain": [], "east": [500]})
    bench.expect_lsp(own, role="bud")
    west.path_tear(own)
    expect_tree(bench, label, {"east": [500]})


def test_many_leaves_in_one_path(bench, west, east, south):
    """Section 4.5's compressed routes, and section 7.2.1's pruning by omission."""
    tree = Tree(HEAD, TAIL)
    route = wire.explicit_route("10.0.1.1", east.address, TAIL)
    to_south = [wire.leaf(SOUTH), wire.secondary_route("10.0.1.1", south.address, SOUTH)]
    beyond_tail = [wire.leaf(FAR), wire.secondary_route(TAIL, FAR)]
    west.path(tree, route, more=to_south + beyond_tail)

    path = south.expect(wire.PATH, tree)
    assert (path.leaves, path.route(wire.EXPLICIT_ROUTE)) == ([SOUTH], [south.address, SOUTH])
    south.resv(path, 600)
    routes = {}
    while set(routes) != {TAIL, FAR}:
        path = east.expect(wire.PATH, tree)
        hops = path.route(wire.EXPLICIT_ROUTE)
        routes[path.leaves[0]] = hops
        if len(path.leaves) == 2:
            routes[path.leaves[1]] = hops[:-1] + path.route(wire.SECONDARY_ROUTE)
        east.resv(path, 500)
    assert routes == {TAIL: [east.address, TAIL], FAR: [east.address, TAIL, FAR]}
    resv = west.expect(wire.RESV, tree, lambda m: sorted(m.leaves) == sorted([TAIL, SOUTH, FAR]))
    assert resv[wire.FILTER_SPEC].body == tree.template.body
    expect_tree(bench, resv.label, {"east": [500], "south": [600]})

    west.path(tree, route, more=beyond_tail)
    south.expect(wire.PATH_TEAR, tree)
    expect_tree(bench, resv.label, {"east": [500]})


def test_failed_leaf_is_reported_alone(bench, west, east, south):
    tree = Tree(HEAD, TAIL)
    west.path(tree, more=[wire.leaf(NOWHERE), wire.leaf(SOUTH)])
    error = west.expect(wire.PATH_ERR, tree)
    assert (error.error, error.leaves) == (wire.NO_ROUTE, [NOWHERE])
    east.resv(east.expect(wire.PATH, tree), 500)
    path = south.expect(wire.PATH, tree)
    south.resv(path, 600)
    label = expect_reported(west, tree, [TAIL, SOUTH])
    expect_tree(bench, label, {"east": [500], "south": [600]})

    south.path_err(path, wire.BAD_STRICT)
    error = west.expect(wire.PATH_ERR, tree, lambda m: m.error == wire.BAD_STRICT)
    assert (error.leaves, error[wire.SENDER_TEMPLATE]) == ([SOUTH], tree.template)
    south.resv_tear(path)
    expect_tree(bench, label, {"east": [500]})
    bench.expect_lsp(tree, leaves=[{"address": TAIL, "state": "up"},
                                   {"address": SOUTH, "state": "down"}])


@pytest.fixture
def merging(bench, east):
    """Leaves of one LSP come from the west and from the south, and both go on to the east."""
    one, two = sub_groups(TAIL, FAR)
    _, resv = bench.through(one, 500)
    return one, two, wire.explicit_route("10.0.3.1", east.address), resv.label


def test_remerge_persists_without_duplicates(bench, west, south, east, merging):
    """Section 18.1.1, the first approach."""
    one, two, route, west_label = merging
    south.path(two, route)
    east.resv(east.expect(wire.PATH, two, lambda m: FAR in m.leaves), 500)
    resv = south.expect(wire.RESV, two)
    assert resv.leaves == [FAR]
    expect_tree(bench, west_label, {"east": [500]})
    expect_tree(bench, resv.label, {}, "south")
    bench.expect_lsp(one, upstreams=[{"previousHop": south.address, "discarding": True}])
    west.path_tear(one)
    expect_tree(bench, resv.label, {"east": [500]}, "south")


def test_remerge_with_other_parameters(bench, south, merging):
    _, two, route, west_label = merging
    south.path(replace(two, kbps=5), route)
    assert south.expect(wire.PATH_ERR, two).error == (24, 26)
    expect_tree(bench, west_label, {"east": [500]})


def test_remerge_is_signalled(bench, south, east, merging):
    """Section 18.1.1, the second approach."""
    bench.configure("mpls rsvp re-merge signal")
    _, two, route, west_label = merging
    south.path(two, route)
    error = south.expect(wire.PATH_ERR, two)
    assert (error.error, sorted(error.leaves)) == (wire.REMERGE, sorted([TAIL, FAR]))
    expect_tree(bench, west_label, {"east": [500]})
    assert east.news(two) == []


def test_crossing_branches_keep_their_own_packets(bench, south, east):
    """Section 18: the south may get its packets from us, so ours must not depend on it."""
    one, two = sub_groups(SOUTH, TAIL)
    south.path(two)
    east.resv(east.expect(wire.PATH, two), 500)
    south_label = south.expect(wire.RESV, two).label
    _, resv = bench.through(one, 600, to="south")
    expect_tree(bench, resv.label, {"south": [600]})
    expect_tree(bench, south_label, {"east": [500]}, "south")
    assert [each["discarding"] for each in bench.expect_lsp(one)["upstreams"]] == [False, False]


def test_leaf_moves_to_another_previous_hop(bench, west, south):
    """Section 18.1: the same leaf from elsewhere is a new route, not a re-merge."""
    tree = Tree(HEAD, TAIL)
    bench.through(tree, 500)
    south.path(tree)
    label = south.expect(wire.RESV, tree).label
    west.path_tear(tree)
    bench.settle()
    expect_tree(bench, label, {"east": [500]}, "south")


def test_head(bench, east, east2, south):
    line = "mpls rsvp p2mp news"
    bench.configure(f"{line} id 88", f"{line} steer {SOURCE} {GROUP}",
                    *(f"{line} leaf {leaf}" for leaf in (TAIL, TAIL2, SOUTH, NOWHERE)))
    paths = [peer.expect(wire.PATH) for peer in (east, east2, south)]
    assert [path.leaves for path in paths] == [[TAIL], [TAIL2], [SOUTH]]
    assert {path[wire.SESSION] for path in paths} == {Tree(R1, TAIL, 88).session}
    assert len({path[wire.SENDER_TEMPLATE].body[:12] for path in paths}) == 1
    east.resv(paths[0], 500)
    east2.resv(paths[1], 501)
    south.path_err(paths[2], wire.NO_BANDWIDTH)
    expect_tree(bench, None, {"east": [500], "east2": [501]}, "plain")

    def check():
        tunnel = bench.expect_tunnel("news", type="p2mp", state="partial")
        reasons = {leaf["address"]: leaf.get("reason", "") for leaf in tunnel["leaves"]}
        assert reasons[TAIL] == reasons[TAIL2] == ""
        assert "bandwidth" in reasons[SOUTH] and "route" in reasons[NOWHERE]

    poll(check)
    bench.r1.configure(f"no {line} leaf {TAIL2}")
    east2.expect(wire.PATH_TEAR, paths[1])
    expect_tree(bench, None, {"east": [500]}, "plain")
    assert east.news(paths[0]) == []
