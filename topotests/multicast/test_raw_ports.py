# SPDX-License-Identifier: GPL-2.0-or-later
"""Ports without an Ethernet header: PPP (RFC 5332 section 5) and the kernel's GRE devices."""

import socket
import struct

import pytest

from harness import Network, packets, ppp, trees
from harness.bench import SOURCE, Bench, datagram
from harness.packets import MPLS, Label

pytestmark = pytest.mark.uml

GROUP = "232.1.1.1"
PACKET = packets.udp(SOURCE[4], GROUP)
# The second octet of each port's subnet, and the hundreds of its labels.
NUMBERS = {"ppp0": 1, "tunnel": 2}
CONFIG = "mpls lsp 50 10.0.2.2 60\nmpls multicast lsp 51 branch lookup\n" + "".join(f"""
mpls lsp {number}00 10.{number}.0.2 1000
mpls lsp {number}01 10.{number}.0.2 implicit-null
mpls multicast lsp {number}02 branch via 10.{number}.0.2 out-label 1002/1003
mpls multicast lsp {number}02 branch via 10.0.2.2 out-label 1004
mpls multicast lsp {number}03 branch lan {name} out-label 1005
mpls multicast route any 232.{number}.0.1 interface {name}
mpls multicast route any 232.{number}.0.1 branch via 10.0.2.2 out-label 1006
mpls multicast deliver 232.{number}.0.2 interface {name}
ip route 172.16.{number}.0/24 10.{number}.0.2 label 1007/1008
interface {name}
 mpls enable
exit
""" for name, number in NUMBERS.items())


class PppPort:
    name, number = "ppp0", NUMBERS["ppp0"]

    def __init__(self, line):
        self.line = line

    def send(self, labels, packet, upstream=False):
        protocol = ppp.MPLS_MULTICAST if upstream else ppp.MPLS if labels else ppp.IPV4
        self.line.send(protocol, packets.stack(labels) + packet)

    def expect(self, labels, packet):
        received = self.line.receive()
        while received[0] == ppp.IPV4 and received[1][9] == packets.IGMP:
            received = self.line.receive()
        assert received == (0x0281 if labels else 0x0021, packets.stack(labels) + packet)


class GrePort:
    """Its tunnel runs over south."""

    name, number = "tunnel", NUMBERS["tunnel"]

    def __init__(self, carrier):
        self.carrier = carrier
        keep = carrier.tap.keep
        carrier.tap.keep = lambda frame: keep(frame) and not self._is_chatter(frame)

    @staticmethod
    def _is_chatter(frame):
        return packets.is_chatter(bytes(12) + frame[36:])

    def send(self, labels, packet, upstream=False):
        kind = trees.MPLS_UPSTREAM if upstream else MPLS if labels else packets.IPV4
        self.carrier.send([], trees.tunnelled("gre", "10.0.3.2", "10.0.3.1", labels, packet, kind))

    def expect(self, labels, packet):
        outer = self.carrier.receive()[1]
        assert outer[9] == 47
        assert outer[20:] == (struct.pack("!HH", 0, MPLS if labels else packets.IPV4)
                              + packets.stack(labels) + packet)


@pytest.fixture(scope="module")
def shared():
    with Network() as net:
        bench = Bench(net)
        # Without a socket for GRE, the far end would answer with ICMP errors.
        bench.wire.socket(trees.FAMILIES[4], socket.SOCK_RAW, 47)
        with ppp.Line(bench.router) as line:
            ports = {"ppp0": PppPort(line), "tunnel": GrePort(bench.south)}
            bench.router.ip("link add tunnel type gre local 10.0.3.1 remote 10.0.3.2 ttl 64",
                            "address add 10.2.0.1/24 dev tunnel", "link set tunnel up",
                            "address add 10.1.0.1 peer 10.1.0.2 dev ppp0", "link set ppp0 up")
            bench.apply(CONFIG)
            yield bench, ports


@pytest.fixture
def bench(shared):
    yield shared[0]
    shared[0].assert_quiet()


@pytest.fixture(params=NUMBERS)
def port(request, shared):
    shared[0].expect_port(request.param, mode="tc")
    return shared[1][request.param]


def test_receiving(bench, port):
    port.send([Label(50, 9)], datagram(4))
    bench.east.expect([Label(60, 8)], datagram(4))
    port.send([Label(0, 9)], datagram(4))
    bench.east.expect([], datagram(4, ttl=8))


def test_sending(bench, port):
    bench.west.send([Label(port.number * 100, 9)], datagram(4))
    port.expect([Label(1000, 8)], datagram(4))
    bench.west.send([Label(port.number * 100 + 1, 9)], datagram(4))
    port.expect([], datagram(4, ttl=8))


def test_imposition(bench, port):
    addresses = SOURCE[4], f"172.16.{port.number}.1"
    bench.west.send([], packets.udp(*addresses))
    port.expect([Label(1007, 63), Label(1008, 63)], packets.udp(*addresses, ttl=63))


def test_branches_have_the_unicast_code_point(bench, port):
    bench.west.send([port.number * 100 + 2], PACKET)
    port.expect([Label(1002, 63), Label(1003, 63)], PACKET)
    bench.east.expect([Label(1004, 63)], PACKET)
    bench.west.send([port.number * 100 + 3], PACKET)
    port.expect([Label(1005, 63)], PACKET)


def test_head_end_and_leaf(bench, port):
    taken, delivered = (f"232.{port.number}.0.{host}" for host in (1, 2))
    port.send([], packets.udp(SOURCE[4], taken))
    bench.east.expect([Label(1006, 63)], packets.udp(SOURCE[4], taken, ttl=63))
    bench.west.send([51], packets.udp(SOURCE[4], delivered))
    port.expect([], packets.udp(SOURCE[4], delivered, ttl=63))


def test_multicast_code_point_is_refused(bench, port):
    with bench.dropping(wrongEthertype=1):
        port.send([50], datagram(4), upstream=True)


def test_upstream_label_has_the_same_code_point(bench, port):
    label = port.number * 100 + 4
    bench.router.configure(f"mpls multicast lsp {label} branch via 10.{port.number}.0.2 "
                           "upstream-label 500", f"interface {port.name}", "mpls upstream-labels")
    try:
        bench.router.expect_entry(label, branches=[{"state": "up"}])
        bench.west.send([label], PACKET)
        port.expect([Label(500, 63)], PACKET)
    finally:
        bench.router.configure(f"interface {port.name}", "no mpls upstream-labels")
