# SPDX-License-Identifier: GPL-2.0-or-later
"""rsvpd is taken to each limit of docs/limits.md, and one Path beyond it."""

from ipaddress import ip_address

import pytest

from harness import rsvp_wire as wire
from harness.rsvp_bench import HEAD, R1, TAIL
from harness.rsvp_peer import Lsp, Tree

SYSTEM_ERROR = 23


@pytest.fixture(autouse=True)
def bystander(bench):
    _, resv = bench.through(Lsp(HEAD, TAIL), 500)
    yield
    bench.expect_switching([resv.label], {"east": [500]})


def expect_refusal(bench, peer, lsp, *changes, **options):
    with bench.counting("dropped", stateLimit=1):
        peer.path(lsp, *changes, **options)
    peer.expect(wire.PATH_ERR, lsp, lambda error: error[wire.ERROR_SPEC].body[5] == SYSTEM_ERROR)


def test_lsps_of_a_session(bench, west):
    first = Lsp(HEAD, R1)
    lsps = [Lsp(HEAD, R1, first.tunnel_id, lsp_id) for lsp_id in range(1, 258)]
    for lsp in lsps[:256]:
        west.path(lsp)
    bench.expect("", lspsUp=1 + 256)
    expect_refusal(bench, west, lsps[256])

    west.path_tear(lsps[0])
    bench.expect_no_lsp(lsps[0])
    west.path(lsps[256])
    bench.expect_lsp(lsps[256], state="up")


def test_leaves_of_an_lsp(bench, west, east):
    first = Tree(HEAD, TAIL)
    with bench.r1.configured(f"ip route 100.64.0.0/16 {east.address}"):
        bench.r1.expect("ip route", {"100.64.0.0/16": [{"installed": True}]}, "zebra")
        leaves = [str(ip_address("100.64.0.1") + number) for number in range(4097)]
        for group in range(64):
            own, *others = leaves[64 * group:64 * (group + 1)]
            west.path(Tree(HEAD, own, first.tunnel_id, sub_group=group + 1),
                      more=[wire.leaf(leaf) for leaf in others])
            east.expect(wire.PATH, first, lambda path: others[-1] in path.leaves)
        expect_refusal(bench, west, Tree(HEAD, leaves[-1], first.tunnel_id, sub_group=65))
        bench.expect("interface", interfaces=[{"name": "west", "states": 1 + 4096}])
        for group in range(64):
            west.path_tear(Tree(HEAD, TAIL, first.tunnel_id, sub_group=group + 1), sub_lsps=[])
        bench.expect_no_lsp(first)


def test_neighbours_of_a_port(bench, south):
    """The strangers claim addresses of the port's subnet, and the test's own peer is the last."""
    def count():
        return sum(each.get("interface") == "south" for each in bench.show("neighbor")["neighbors"])

    bench.r1.ip("address add 100.65.0.1/16 dev south")
    bench.r1.expect("ip route", {"100.65.0.0/16": [{"installed": True}]}, "zebra")
    bench.settle()
    hello = wire.Object(wire.HELLO_OBJECT, wire.HELLO_REQUEST, wire.words(1, 0))
    for number in range(1024 - count()):
        south.send(wire.HELLO, [hello], ttl=1, source=str(ip_address("100.65.0.2") + number))
        if number % 100 == 0:
            bench.settle()
    bench.settle()
    assert count() == 1024
    expect_refusal(bench, south, Lsp(HEAD, R1))
    bench.r1.ip("address delete 100.65.0.1/16 dev south")
