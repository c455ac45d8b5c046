# SPDX-License-Identifier: GPL-2.0-or-later
"""Packets that need zebra, or a stack that it never wrote, are counted when they are lost."""

from harness import packets, poll, wait_for
from harness.bench import FENCE, SOURCE, datagram
from harness.packets import Label

CONFIG = """
mpls lsp 100 10.0.2.2 200
ip route 172.16.0.0/24 10.0.2.2 label 201
"""
FLOOD = 4000


def test_flood_that_needs_fragmenting(bench):
    """Each packet is either counted as lost, or leaves in two fragments."""
    frame = bench.west.inbound([100], datagram(4, size=1600, fragment=0))
    before, sent, received = bench.router.drops(), [], []

    def all_accounted_for():
        received.extend(bench.east.tap.drain())
        lost = bench.router.drops_since(before)
        assert lost.keys() <= {"fragmentRateLimited", "slowPathFull"}
        assert len(received) == 2 * (len(sent) - sum(lost.values()))
        return lost

    # A busy machine may send a flood too slowly for the limit.
    for _ in range(10):
        bench.west.tap.send(*[frame] * FLOOD)
        sent += [frame] * FLOOD
        if "fragmentRateLimited" in poll(all_accounted_for):
            break
    assert "fragmentRateLimited" in bench.router.drops_since(before)
    assert received


def test_zebra_that_does_not_read(bench):
    """Switching goes on meanwhile, and errors are made again afterwards."""
    frame = bench.west.inbound([Label(100, 1)], bytes(1400))
    before = bench.router.drops()
    with bench.router.paused("zebra"):
        for _ in range(FLOOD // 20):
            bench.west.tap.send(*[frame] * 20)
            bench.assert_quiet()
    lost = bench.router.drops_since(before)
    assert lost["ttlExpired"] == FLOOD
    assert lost["slowPathFull"] > 0

    def answered():
        bench.west.send([Label(100, 1)], datagram(4))
        bench.west.tap.receive(timeout=5)

    poll(answered)


def test_route_with_an_unknown_stack(bench):
    """As one left over from earlier tables. Its packets must not leave unlabelled."""
    route = "172.17.0.0/24 encap ip id 0x7fffffff dst 127.0.136.71 via 10.0.2.2"
    bench.router.ip(f"route add {route}")
    with bench.dropping(unknownImposition=1):
        bench.west.send([], packets.udp(SOURCE[4], "172.17.0.1"))
    bench.router.ip("route delete 172.17.0.0/24")


def test_copy_that_cannot_grow(bench):
    """Linux lets TC put a header on packets of up to about 16,000 octets."""
    into, out = bench.add_port("vast-in", 8, 30000), bench.add_port("vast-out", 9, 30000)
    bench.apply("interface vast-in\n mpls enable\nexit\n"
                "mpls multicast lsp 102 branch via 10.0.9.2 out-label 202/203")
    bench.expect_port("vast-in", mode="native")
    with bench.dropping(noRoom=1):
        into.send([102], datagram(4, size=20000))
        into.send([102], datagram(4, size=15000))
        out.expect([Label(202, 63), Label(203, 63)], datagram(4, size=15000))


def test_error_without_an_address_to_send_it_from(bench):
    bench.apply("mpls label-space local lsp 100 via fe80::2 interface east out-label 200\n"
                "mpls context-label 101 label-space local")
    bench.router.run("ip -6 address flush scope global")
    wait_for(lambda: "fd00:" not in bench.router.vtysh("show interface brief"), "no address")
    with bench.dropping(ttlExpired=1):
        bench.west.send([Label(100, 1)], datagram(6))
        _, error = bench.east.receive()
        assert error[8:24] == bytes(10) + bytes([0xff, 0xff, 10, 0, 1, 1])
        assert error[40:42] == bytes([3, 0])
    bench.router.run("ip -4 address flush scope global")
    wait_for(lambda: "10.0." not in bench.router.vtysh("show interface brief"), "no address")
    with bench.router.dropping(ttlExpired=1, icmpNotSent=1):
        bench.west.send([Label(101, 1), Label(100, 1)], datagram(6))
    bench.router.ip("address add 10.0.2.1/24 dev east")
    bench.wait_for(f"mpls lsp {FENCE} 10.0.2.2 {FENCE}")
