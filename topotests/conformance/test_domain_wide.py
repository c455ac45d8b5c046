# SPDX-License-Identifier: GPL-2.0-or-later
"""Bypasses and boundaries: sections 5.2.1, 5.3.1 and 10 of the source route draft."""

import contextlib
from ipaddress import ip_address

import pytest

from harness import errors, packets, trees, wait_for, zapi
from harness.bench import datagram
from harness.packets import Label

pytestmark = pytest.mark.sparing

LOW, HIGH = 900000, 900999
# Nobody answers at these addresses.
FAILED, ALSO_FAILED = "10.0.2.77", "10.0.3.77"
ROOT = "192.0.2.66"
CONFIG = f"""
mpls lsp 6600 10.0.2.2 6601
mpls context-label 6610 label-space around
mpls label-space around root 192.0.2.67
mpls tunnel-accept gre source {ROOT} destination 10.0.1.1
mpls tunnel-accept ip source {ROOT} destination 10.0.1.1
"""
ENTRIES = {100: {FAILED: [6611]}, 101: {FAILED: [HIGH, 6612]}, 102: {FAILED: []},
           103: {FAILED: [6613], "10.0.2.2": [6614]}}


def next_hop(via, labels):
    return {"address": ip_address(via).packed, "out_labels": labels}


@pytest.fixture
def daemon(bench):
    with zapi.Client(bench.router) as client:
        client.set(domain_range={"low": LOW, "high": HIGH}, entries=[
            {"label_space": "around", "label": label,
             "forward": {"next_hops": [next_hop(*hop) for hop in hops.items()]}}
            for label, hops in ENTRIES.items()])
        yield client
        client.set(domain_range={})
    wait_for(lambda: not bench.router.entry(100, "around"), "the daemon's entries to go")
    assert bench.router.forwarding()["bypasses"] == []


def bypass(labels, via="10.0.3.2", neighbor=FAILED, node=False):
    return {"name": "around", "neighbor": ip_address(neighbor).packed, "node": node,
            "next_hop": next_hop(via, labels)}


def protect(bench, daemon, *bypasses):
    daemon.set(bypasses=bypasses)
    bench.router.expect_forwarding(nextHops=[{"address": "10.0.3.2", "state": "up"}])


def stack(label, ttl=9, tc=0):
    return [Label(6610, ttl, tc), Label(label, ttl, tc)]


def test_bypass_goes_above_what_the_neighbour_would_get(bench, daemon, version):
    west, south, packet = bench.west, bench.south, datagram(version)
    protect(bench, daemon, bypass([6621, 6622]))
    around = [Label(6621, 8, 5), Label(6622, 8, 5)]
    with bench.dropping():
        west.send(stack(100, tc=5), packet)
        south.expect([*around, Label(6611, 8, 5)], packet)
        west.send([*stack(102, tc=5), Label(555, 70, 5)], packet)
        south.expect([*around, Label(555, 8, 5)], packet)
        west.send(stack(102), packet)
        south.expect([Label(6621, 8), Label(6622, 8)], datagram(version, ttl=8))
    bench.router.expect_forwarding(bypasses=[{"active": True, "packets": 3, "protects": "link"}])

    daemon.set(bypasses=[{**bypass([]), "withdraw": True}])
    with bench.dropping(noNeighbor=1):
        west.send(stack(100), packet)


def test_bypass_without_labels_is_a_parallel_link(bench, daemon, version):
    protect(bench, daemon, bypass([]))
    bench.west.send(stack(100), datagram(version))
    bench.south.expect([Label(6611, 8)], datagram(version))
    bench.west.send(stack(102), datagram(version))
    bench.south.expect([], datagram(version, ttl=8))


def test_only_a_domain_wide_label_goes_round_the_node(bench, daemon):
    west, south, packet = bench.west, bench.south, datagram(4)
    protect(bench, daemon, bypass([6623], node=True))
    with bench.dropping(noNeighbor=2):
        west.send(stack(100), packet)
        west.send([*stack(102), Label(LOW, 9)], packet)

    protect(bench, daemon, bypass([6621]))
    west.send(stack(101), packet)
    south.expect([Label(6623, 8), Label(HIGH, 8), Label(6612, 8)], packet)
    west.send(stack(100), packet)
    south.expect([Label(6621, 8), Label(6611, 8)], packet)

    protect(bench, daemon, bypass([6623], via=ALSO_FAILED, node=True))
    west.send(stack(101), packet)
    south.expect([Label(6621, 8), Label(HIGH, 8), Label(6612, 8)], packet)


def test_a_path_that_works_goes_before_a_bypass(bench, daemon):
    protect(bench, daemon, bypass([6621]), bypass([6622], neighbor="10.0.2.2"))
    for port in range(1, 25):
        bench.west.send(stack(103), datagram(4, port=port))
        bench.east.expect([Label(6614, 8)], datagram(4, port=port))
    bench.router.expect_forwarding(bypasses=[{"neighbor": "10.0.2.2", "active": False}])


def test_mtu_counts_the_labels_of_the_bypass(bench, daemon, version):
    west = bench.west
    protect(bench, daemon, bypass([6621, 6622]))
    west.send(stack(100), datagram(version, size=1488))
    bench.south.expect([Label(6621, 8), Label(6622, 8), Label(6611, 8)],
                       datagram(version, size=1488))
    with bench.dropping(tooBig=1):
        packet = datagram(version, size=1489)
        west.send(stack(100), packet)
        errors.assert_error(west.receive()[1], west.address[version], packet,
                            errors.too_big(stack(100), packet, 1488))


def test_bad_bypasses_and_ranges_are_refused(bench, daemon):
    reply = daemon.ask(domain_range={"low": 20, "high": 19}, bypasses=[
        {**bypass([6621]), "neighbor": b"odd"}, bypass([3]), bypass(range(100, 117)),
        {"neighbor": ip_address(FAILED).packed}, bypass([6621], neighbor="fe80::77")])
    assert reply.refused == 6
    assert bench.router.forwarding()["bypasses"] == []
    bench.router.expect_forwarding(domainWideRange={"low": LOW, "high": HIGH})


@contextlib.contextmanager
def boundary(bench):
    bench.router.configure("interface west", "mpls boundary")
    try:
        bench.router.assert_consistent()
        yield
    finally:
        bench.router.configure("interface west", "no mpls boundary")


def test_boundary_drops_a_domain_wide_label_at_any_depth(bench, daemon):
    west, packet, filler = bench.west, datagram(4), Label(555, 7)
    with boundary(bench):
        with bench.dropping(boundary=8):
            for label in (LOW, HIGH):
                west.send([label], packet)
                west.send([6600, label, filler], packet)
                west.send([*stack(103), label], packet)
                west.send([6600, *[filler] * 30, label], packet)
        outside = [Label(LOW - 1, 7), Label(HIGH + 1, 7)]
        west.send([Label(6600, 9), *outside], packet)
        bench.east.expect([Label(6601, 8), *outside], packet)
        bench.south.send([Label(6600, 9), Label(LOW, 7)], packet)
        bench.east.expect([Label(6601, 8), Label(LOW, 7)], packet)


@pytest.mark.parametrize("kind", ["gre", "ip"])
def test_boundary_holds_out_of_a_tunnel(bench, daemon, kind):
    def send(inner):
        bench.west.send([], trees.tunnelled(kind, ROOT, "10.0.1.1",
                                            [Label(6600, 9), Label(inner, 7)], packet))

    packet = packets.udp("192.0.2.1", "198.51.100.1")
    with boundary(bench):
        with bench.dropping(boundary=1):
            send(LOW)
        send(555)
        bench.east.expect([Label(6601, 8), Label(555, 7)], packet)
