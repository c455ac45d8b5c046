# SPDX-License-Identifier: GPL-2.0-or-later
"""Bandwidth, priorities and the two styles: RFC 3209 sections 2.4, 2.5 and 4.7."""

from dataclasses import replace

import pytest

from harness import rsvp_wire as wire
from harness.rsvp_bench import FAR, HEAD, SOUTH, TAIL, TAIL2
from harness.rsvp_peer import Lsp, Tree, filter_of


@pytest.fixture(autouse=True)
def narrow_link(bench):
    bench.configure("mpls rsvp bandwidth 1000", port="east")


def expect_reserved(bench, kbps, **others):
    bench.expect("interface", interfaces=[{"name": "east", "reserved": kbps, **others}])


def expect_refusal(bench, lsp):
    west = bench.peers["west"]
    west.path(lsp)
    error = west.expect(wire.PATH_ERR, lsp)
    assert (error.error, error.lsp_ids) == (wire.NO_BANDWIDTH, [lsp.lsp_id])


def test_link_is_filled_and_freed(bench, west):
    first, second = Lsp(HEAD, TAIL, kbps=600), Lsp(HEAD, TAIL, kbps=401)
    bench.through(first, 500)
    expect_refusal(bench, second)
    bench.through(Lsp(HEAD, TAIL, kbps=400), 501)
    expect_reserved(bench, 1000, bandwidth=1000)
    bench.through(Lsp(HEAD, TAIL), 502)
    bench.through(Lsp(HEAD, SOUTH, kbps=5000), 503, to="south")
    west.path_tear(first)
    _, resv = bench.through(second, 504)
    bench.expect_switching([resv.label], {"east": [504]})
    expect_reserved(bench, 801)


def test_two_paths_race_for_the_last_bandwidth(bench, west, east):
    lsps = [Lsp(HEAD, TAIL, kbps=600) for _ in range(2)]
    for lsp in lsps:
        west.path(lsp)
    bench.settle()
    for lsp in lsps:
        for path in east.take(wire.PATH, lsp):
            east.resv(path, 500)
    west.expect(wire.RESV, lsps[0])
    assert west.expect(wire.PATH_ERR, lsps[1]).error == wire.NO_BANDWIDTH
    assert west.take(wire.RESV, lsps[1]) == []
    expect_reserved(bench, 600)


def test_preemption_takes_the_least_important(bench, west, east):
    kept, victim = (Lsp(HEAD, TAIL, kbps=400, setup=7, hold=hold) for hold in (5, 6))
    idle = Lsp(HEAD, TAIL)
    labels = [bench.through(lsp, 500 + index)[1].label
              for index, lsp in enumerate((victim, kept, idle))]
    expect_refusal(bench, Lsp(HEAD, TAIL, kbps=500, setup=6, hold=0))
    expect_refusal(bench, Lsp(HEAD, TAIL, kbps=601, setup=5, hold=5))
    expect_reserved(bench, 800)

    with bench.counting("events", preemptions=1):
        _, resv = bench.through(Lsp(HEAD, TAIL, kbps=500, setup=2, hold=2), 600)
        assert west.expect(wire.PATH_ERR, victim).error == wire.PREEMPTED
    bench.expect_label_gone(labels[0])
    bench.expect_switching([labels[1]], {"east": [501]})
    bench.expect_switching([labels[2]], {"east": [502]})
    bench.expect_switching([resv.label], {"east": [600]})
    (port,) = (each for each in bench.show("interface")["interfaces"] if each["name"] == "east")
    assert port["reservedByPriority"] == [0, 0, 500, 0, 0, 400, 0, 0]


def test_narrowed_link_sheds_the_least_important(bench, west):
    kept, victim = (Lsp(HEAD, TAIL, kbps=400, hold=hold) for hold in (5, 6))
    bench.through(victim, 500)
    _, resv = bench.through(kept, 501)
    bench.r1.configure("interface east", "mpls rsvp bandwidth 500")
    assert west.expect(wire.PATH_ERR, victim).error in (wire.PREEMPTED, wire.NO_BANDWIDTH)
    expect_reserved(bench, 400)
    bench.expect_switching([resv.label], {"east": [501]})
    bench.r1.configure("interface east", "mpls rsvp bandwidth 1000")


def test_shared_explicit_lsps_share(bench, west, east):
    """Make-before-break as a transit router sees it, with one Resv for both LSPs."""
    old = Lsp(HEAD, TAIL, kbps=700)
    new = replace(old, lsp_id=2, kbps=900)
    old_path, old_resv = bench.through(old, 500)
    west.path(new)
    east.resv(east.expect(wire.PATH, new), 600, more=[filter_of(old_path), wire.label(500)])
    resv = west.expect(wire.RESV, new, lambda m: 2 in m.lsp_ids)
    labels = dict(zip(resv.lsp_ids, resv.all(wire.LABEL)))
    # RFC 2205 section 3.1.4: a Resv lists every sender that shares the reservation.
    assert (labels[1], resv.kbps(wire.FLOWSPEC)) == (wire.label(old_resv.label), 900)
    expect_reserved(bench, 900)
    bench.expect_switching([old_resv.label], {"east": [500]})
    bench.expect_switching([int.from_bytes(labels[2].body, "big")], {"east": [600]})

    expect_refusal(bench, replace(old, lsp_id=3, kbps=1001))
    west.path_tear(new)
    expect_reserved(bench, 700)
    bench.expect_switching([old_resv.label], {"east": [500]})


def test_fixed_filter_lsps_do_not_share(bench):
    old = Lsp(HEAD, TAIL, kbps=400, flags=0)
    _, resv = bench.through(old, 500)
    assert resv[wire.STYLE] == wire.style(wire.FIXED_FILTER)
    expect_refusal(bench, replace(old, lsp_id=2, kbps=700))
    bench.through(replace(old, lsp_id=3), 501)
    expect_reserved(bench, 800)


def test_leaves_behind_one_hop_share(bench, west, east, east2):
    tree = Tree(HEAD, TAIL, kbps=600)
    bench.through(tree, 500)
    second = replace(tree, destination=FAR, sub_group=2)
    bench.through(second, 500, wire.explicit_route("10.0.1.1", east.address))
    expect_reserved(bench, 600)
    # Another neighbour on the LAN would get a copy of its own.
    third = replace(tree, destination=TAIL2, sub_group=3)
    west.path(third)
    error = west.expect(wire.PATH_ERR, tree)
    assert (error.error, error.leaves) == (wire.NO_BANDWIDTH, [TAIL2])
