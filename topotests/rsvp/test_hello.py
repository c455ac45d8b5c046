# SPDX-License-Identifier: GPL-2.0-or-later
"""Hello, and neighbours and links that fail: RFC 3209 section 5.

A neighbour that has once sent a Hello is lost when the interval is cut, so the tests use new ones.
"""

import time

from harness import rsvp_wire as wire, wait_for
from harness.rsvp_bench import HEAD, SOUTH, TAIL, TAIL2, TAIL3
from harness.rsvp_peer import Lsp


def expect_neighbor(bench, peer, **expected):
    bench.expect("neighbor", neighbors=[{"address": peer.address, **expected}])


def test_neighbour_without_hello_keeps_its_lsps(bench, east3):
    bench.configure("mpls rsvp hello-interval 100")
    _, resv = bench.through(Lsp(SOUTH, TAIL3), 500, to="east3")
    for _ in range(6):
        request = east3.expect(wire.HELLO)[wire.HELLO_OBJECT]
        assert (request.ctype, request.body[4:]) == (wire.HELLO_REQUEST, bytes(4))
    expect_neighbor(bench, east3, state="noHello")
    bench.expect_switching([resv.label], {"east3": [500]})


def test_lost_next_hop(bench, west, east2):
    lost, other = Lsp(HEAD, TAIL2), Lsp(HEAD, TAIL)
    path, resv = bench.through(lost, 500, to="east2")
    _, other_resv = bench.through(other, 501)
    bench.configure("mpls rsvp hello-interval 200")
    start = time.monotonic()
    east2.greet()
    west.expect(wire.RESV_TEAR, lost)
    assert time.monotonic() - start >= 0.7
    expect_neighbor(bench, east2, state="down", losses=1)
    assert "neighbo" in bench.expect_lsp(lost, state="down")["reason"]
    bench.expect_label_gone(resv.label)
    bench.expect_switching([other_resv.label], {"east": [501]})

    bench.configure("mpls rsvp hello-interval 60000")
    east2.take()
    east2.greet()
    west.path(lost)
    east2.resv(east2.expect(wire.PATH, lost), 600)
    label = west.expect(wire.RESV, lost).label
    bench.expect_switching([label], {"east2": [600]})

    # If it sees r1's new instance only now, it drops that Path too, and needs it again.
    east2.take()
    east2.greet()
    east2.resv(east2.expect(wire.PATH, lost), 601)
    bench.expect_switching([label], {"east2": [601]})


def test_lost_previous_hop(bench, south, east):
    lsp = Lsp(SOUTH, TAIL)
    south.path(lsp)
    east.resv(east.expect(wire.PATH, lsp), 500)
    label = south.expect(wire.RESV, lsp).label
    bench.configure("mpls rsvp hello-interval 200")
    south.greet()
    east.expect(wire.PATH_TEAR, lsp)
    bench.expect_label_gone(label)


def test_restarted_next_hop_gets_its_paths_at_once(bench, west, east):
    east.greet()
    lsp = Lsp(HEAD, TAIL)
    _, resv = bench.through(lsp, 500)
    east.instance += 1
    east.router_instance = 0
    east.greet()
    path = east.expect(wire.PATH, lsp)
    expect_neighbor(bench, east, restarts=1)
    # Its old label may mean something else now.
    bench.expect_label_gone(resv.label)
    east.resv(path, 600)
    bench.expect_switching([west.expect(wire.RESV, lsp).label], {"east": [600]})


def test_link_down(bench, west, south):
    def kernel_route():
        """Without it, Linux does not pass the PathTear at the test's end to rsvpd."""
        return bench.r1.ip_json(f"route show {SOUTH}")

    downstream, upstream = Lsp(HEAD, SOUTH), Lsp(SOUTH, HEAD)
    _, resv = bench.through(downstream, 500, wire.explicit_route("10.0.1.1", south.address),
                            to="south")
    south.path(upstream)
    west.expect(wire.PATH, upstream)
    south.node.ip("link set eth0 down")
    try:
        assert west.expect(wire.PATH_ERR, downstream).error[0] == 24
        west.expect(wire.PATH_TEAR, upstream)
        bench.expect("interface", interfaces=[{"name": "south", "state": "down"}])
        bench.expect_label_gone(resv.label)
        wait_for(lambda: not kernel_route(), "the route's removal")
    finally:
        south.node.ip("link set eth0 up")
        bench.expect_ready()
        wait_for(kernel_route, "the route's return")


def test_request_is_acknowledged(bench, west):
    ack = west.greet()
    assert (ack.source, ack.destination, ack.ttl) == ("10.0.1.1", west.address, 1)
    assert west.router_instance != 0
    assert ack[wire.HELLO_OBJECT].body == wire.words(west.router_instance, west.instance)
    west.greet()
    expect_neighbor(bench, west, interface="west", state="up", restarts=0)
