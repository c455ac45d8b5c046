# SPDX-License-Identifier: GPL-2.0-or-later
"""The harness notices what the other tests rely on it to notice."""

import os
import signal

import pytest

from harness import Network, packets, wait_for
from harness.packets import Label


@pytest.fixture(scope="module")
def net():
    with Network() as net:
        net.router("r1", "ip route 192.0.2.0/24 10.0.2.2", module=False)
        net.host("h1")
        net.link("r1:eth1 10.0.1.1/24", "h1:eth1 10.0.1.2/24")
        net.lan("lan", "r1:eth2 10.0.2.1/24", "h1:eth2 10.0.2.2/24")
        net.start()
        yield net


def test_packets_agree_with_scapy():
    from scapy.contrib.mpls import MPLS
    from scapy.layers.inet import IP, UDP, Ether
    from scapy.layers.inet6 import ICMPv6EchoRequest, IPv6

    macs = {"dst": "02:00:00:00:00:01", "src": "02:00:00:00:00:02"}
    packet = packets.udp("10.0.0.1", "10.0.0.2", size=31, ttl=9, tos=0xB8)
    assert packets.frame(*macs.values(), [Label(1048575, 7, 5), 16], packet) == bytes(
        Ether(**macs) / MPLS(label=1048575, ttl=7, cos=5, s=0) / MPLS(label=16, ttl=64, s=1)
        / IP(src="10.0.0.1", dst="10.0.0.2", ttl=9, tos=0xB8, flags="DF")
        / UDP(sport=4000, dport=5000) / b"\0\1\2")
    assert packets.icmp("fd00::1", "fd00::2", 128, 0, b"\0\1\0\2abc", tos=3, flow=9) == bytes(
        IPv6(src="fd00::1", dst="fd00::2", tc=3, fl=9) / ICMPv6EchoRequest(id=1, seq=2, data="abc"))


def test_tap_compares_every_octet(net):
    net.r1.expect("ip route", {"192.0.2.0/24": [{"installed": True}]})
    sent = packets.frame(net.r1.mac("eth1"), net.h1.mac("eth1"), [],
                         packets.udp("10.9.9.9", "192.0.2.1"))
    routed = packets.frame(net.h1.mac("eth2"), net.r1.mac("eth2"), [],
                           packets.udp("10.9.9.9", "192.0.2.1", ttl=63))
    with net.h1.tap("eth1") as near, net.h1.tap("eth2") as far:
        near.send(sent, sent)
        far.expect(routed)
        with pytest.raises(AssertionError, match="wanted"):
            far.expect(routed[:-1] + b"\xff")


def test_refusal_is_told_from_acceptance(net):
    net.r1.refuse("ip route nonsense", cause="% ")
    with pytest.raises(AssertionError, match="was accepted"):
        net.r1.refuse("ip route 198.51.100.0/24 blackhole", cause="")


def test_crash_is_noticed(net):
    os.kill(net.r1.pid("staticd"), signal.SIGABRT)
    (report,) = wait_for(net.crashes, "the crash")
    assert "staticd died" in report
    net.r1.start("staticd")
