# SPDX-License-Identifier: GPL-2.0-or-later
"""Section 4 of draft-chen-mpls-source-label-00, frame by frame."""

import contextlib
import time

from harness import packets
from harness.bench import SOURCE, datagram
from harness.packets import Label
from harness.polling import poll

CONFIG = """
mpls lsp 9100 10.0.2.2 9101
mpls lsp 9102 10.0.2.2 implicit-null
mpls context-label 9110 label-space sourced
mpls label-space sourced lsp 9111 lookup
mpls multicast lsp 9130 branch via 10.0.3.2 out-label 9131
mpls multicast lsp 9130 branch lookup
mpls source-label map 5001 10.9.9.1
mpls source-label map 5002 2001:db8:9::2
ip route 172.29.0.0/24 10.0.2.2 label 9120
ip route 172.29.1.0/24 10.0.2.2 label 9120
ip route 172.29.2.0/24 172.29.0.1 label 9121
ipv6 route 2001:db8:29::/48 fd00:2::2 label 9120
"""
SLI = 12
PROCESS = "mpls source-label process"
IMPOSE = ("mpls source-label 6000", "mpls source-label impose")
PUSHED = [Label(SLI, 19), Label(6000, 1)]


def pair(source, ttl=9):
    return [Label(SLI, ttl), Label(source, 1)]


@contextlib.contextmanager
def configured(bench, *lines):
    with bench.router.configured(*lines):
        bench.router.assert_consistent()
        bench.router.vtysh("clear mpls traffic-matrix")
        yield
    bench.router.assert_consistent()


def matrix(bench):
    """Packets and bytes by source, role and label; source 0 is the unknown ones."""
    shown = bench.router.show("mpls traffic-matrix lsp", daemon="zebra")
    rows = {(source["sourceLabel"], lsp["role"], lsp.get("label")): (lsp["packets"], lsp["bytes"])
            for source in shown["sources"] for lsp in source["lsps"]}
    for source in shown["sources"]:
        for key in ("packets", "bytes"):
            assert source[key] == sum(lsp[key] for lsp in source["lsps"])
    if shown["unknownSources"]["packets"]:
        rows[0] = (shown["unknownSources"]["packets"], shown["unknownSources"]["bytes"])
    return rows


def tick():
    """user-mode-linux gets the memory for one more row of the matrix only at a timer interrupt."""
    time.sleep(0.03)


def expect_pushed(bench, destination, labels):
    """The route may still be on its way to the kernel."""
    source = SOURCE[6 if ":" in destination else 4]

    def check():
        bench.west.send([], packets.udp(source, destination, ttl=20))
        assert bench.east.receive() == (labels, packets.udp(source, destination, ttl=19))

    poll(check)


def test_egress_pops_and_counts_every_pair(bench):
    west, east = bench.west, bench.east
    with configured(bench, PROCESS):
        for version in (4, 6):
            west.send(pair(5001), datagram(version))
            east.expect([], datagram(version, ttl=8))
        tick()
        west.send([Label(9110, 9), Label(9111, 9), *pair(5002)], datagram(4))
        east.expect([], datagram(4, ttl=8))
        tick()
        west.send([Label(0, 9), *pair(5001), *pair(5002), Label(9100, 77)], datagram(4))
        east.expect([Label(9101, 8)], datagram(4))
        west.send(pair(777), datagram(4))
        east.expect([], datagram(4, ttl=8))
        assert matrix(bench) == {(5001, "egress", None): (3, 100 + 100 + 112),
                                 (5002, "egress", 9111): (1, 100),
                                 (5002, "egress", None): (1, 104), 0: (1, 100)}
        with bench.dropping(badSourceLabel=1):
            west.send([Label(SLI, 9)], datagram(4))
        bench.router.expect("mpls traffic-matrix", {"sources": [
            {"sourceLabel": 5001, "router": "10.9.9.1"},
            {"sourceLabel": 5002, "router": "2001:db8:9::2"}]}, "zebra")
    with bench.dropping(sourceLabelNotProcessed=1):
        west.send(pair(5001), datagram(4))


def test_transit_leaves_the_pair_alone(bench):
    west, east, packet = bench.west, bench.east, datagram(4)

    def switch():
        west.send([Label(9100, 9), Label(555, 7), *pair(5001, 7)], packet)
        east.expect([Label(9101, 8), Label(555, 7), *pair(5001, 7)], packet)
        tick()
        west.send([Label(9102, 9), *pair(5002, 20), Label(555, 7)], packet)
        east.expect([*pair(5002, 8), Label(555, 7)], packet)

    with configured(bench, PROCESS):
        switch()
        assert matrix(bench) == {}
    with configured(bench, "mpls source-label count-transit"):
        switch()
        assert matrix(bench) == {(5001, "transit", 9100): (1, 100),
                                 (5002, "transit", 9102): (1, 104)}


def test_bud_counts_a_packet_once(bench):
    with configured(bench, PROCESS, "mpls source-label count-transit"):
        bench.west.send([Label(9130, 9), *pair(5001)], datagram(4))
        bench.south.expect([Label(9131, 8), *pair(5001)], datagram(4))
        bench.east.expect([], datagram(4, ttl=8))
        assert matrix(bench) == {(5001, "egress", 9130): (1, 100)}


def test_ingress_pushes_only_towards_a_capable_egress(bench):
    capable = [f"mpls source-label capable {prefix}"
               for prefix in ("172.29.0.0/24", "2001:db8:29::/48")]
    with configured(bench, *IMPOSE, *capable):
        expect_pushed(bench, "172.29.0.1", [Label(9120, 19), *PUSHED])
        expect_pushed(bench, "2001:db8:29::1", [Label(9120, 19), *PUSHED])
        # The same next hop and label, for a prefix that is not capable.
        expect_pushed(bench, "172.29.1.1", [Label(9120, 19)])
        expect_pushed(bench, "172.29.2.1", [Label(9120, 19), *PUSHED, Label(9121, 19)])
        assert bench.router.ip_json("route show 172.29.0.0/24")[0]["metrics"] == [{"mtu": 1488}]
        with configured(bench, "mpls source-label capable 172.29.2.0/24"):
            expect_pushed(bench, "172.29.2.1", [Label(9120, 19), Label(9121, 19), *PUSHED])
    expect_pushed(bench, "172.29.0.1", [Label(9120, 19)])
    assert bench.router.ip_json("route show 172.29.0.0/24")[0]["metrics"] == [{"mtu": 1496}]


def test_policy_chooses_the_routes(bench):
    with configured(bench, IMPOSE[0], "mpls source-label impose prefix-list counted",
                    "mpls source-label capable 172.29.0.0/24",
                    "mpls source-label capable 172.29.1.0/24"):
        expect_pushed(bench, "172.29.0.1", [Label(9120, 19)])
        with configured(bench, "ip prefix-list counted seq 5 permit 172.29.0.0/24"):
            expect_pushed(bench, "172.29.0.1", [Label(9120, 19), *PUSHED])
            expect_pushed(bench, "172.29.1.1", [Label(9120, 19)])
        expect_pushed(bench, "172.29.0.1", [Label(9120, 19)])


def test_indicator_after_the_extension_label(bench):
    with configured(bench, "mpls source-label indicator extended 240", PROCESS, *IMPOSE,
                    "mpls source-label capable 172.29.0.0/24"):
        expect_pushed(bench, "172.29.0.1",
                      [Label(9120, 19), Label(15, 19), Label(240, 19), Label(6000, 1)])
        bench.west.send([Label(15, 9), Label(240, 9), Label(5001, 1)], datagram(4))
        bench.east.expect([], datagram(4, ttl=8))
        assert matrix(bench) == {(5001, "egress", None): (1, 100)}
        with bench.dropping(reservedLabel=1):
            bench.west.send(pair(5001), datagram(4))


def test_boundary_keeps_source_labels_out(bench):
    west, packet, deep = bench.west, datagram(4), [Label(555, 7)] * 20
    bench.router.configure("interface west", "mpls boundary")
    try:
        bench.router.assert_consistent()
        with bench.dropping(boundary=3):
            west.send(pair(5001), packet)
            west.send([Label(9100, 9), *deep, *pair(5001)], packet)
            west.send([Label(9100, 9), *deep, *deep], packet)
        west.send([Label(9100, 9), *deep], packet)
        bench.east.expect([Label(9101, 8), *deep], packet)
        bench.south.send([Label(9100, 9), *pair(5001)], packet)
        bench.east.expect([Label(9101, 8), *pair(5001)], packet)
    finally:
        bench.router.configure("interface west", "no mpls boundary")
