# SPDX-License-Identifier: GPL-2.0-or-later
"""Multicast frames and tunnel packets, written from RFC 5332 and RFC 4023, and their receivers."""

import socket
import struct
from collections import Counter
from ipaddress import ip_address

from . import packets
from .polling import TIMEOUT, poll

MPLS_UPSTREAM = 0x8848
PROTOCOLS = {"gre": 47, "ip": 137}
FAMILIES = {4: socket.AF_INET, 6: socket.AF_INET6}
PORT = 5000
# The states of a branch that works, or never will.
SETTLED = {"up", "mismatch"}


def label_mac(label):
    """RFC 5332 section 8."""
    return "01:00:5e:" + (0x800000 | label).to_bytes(3, "big").hex(":")


def group_mac(group):
    """RFC 1112 section 6.4 and RFC 2464 section 7."""
    address = ip_address(group)
    if address.version == 6:
        return "33:33:" + address.packed[-4:].hex(":")
    return "01:00:5e:" + (int(address) & 0x7FFFFF).to_bytes(3, "big").hex(":")


def group_frame(source_mac, packet):
    """Plain IP multicast."""
    group = packet[16:20] if packet[0] >> 4 == 4 else packet[24:40]
    return packets.frame(group_mac(group), source_mac, [], packet)


def lan_frame(mac_label, source_mac, labels, packet, ethertype=MPLS_UPSTREAM):
    return packets.ethernet(label_mac(mac_label), source_mac, ethertype,
                            packets.stack(labels) + packet)


def tunnelled(kind, source, destination, labels, packet, gre_type=packets.MPLS, **fields):
    """RFC 4023 sections 3 and 4. A packet with DF needs no identification (RFC 6864)."""
    gre = struct.pack("!HH", 0, gre_type) if kind == "gre" else b""
    return packets.ip(source, destination, PROTOCOLS[kind], gre + packets.stack(labels) + packet,
                      **{"ident": 0, **fields})


def expect_copies(tap, frames):
    """The next frames are exactly these, in any order."""
    __tracebackhide__ = True
    wanted, got = Counter(frames), Counter(tap.receive(len(frames)))
    missed, others = ([f"{packets.describe(frame)} {frame[:120].hex()}" for frame in some][:3]
                      for some in (wanted - got, got - wanted))
    assert not missed, f"{tap.name}: missed {missed}, got {others}"


def assert_settled(entry):
    assert entry["installed"], entry
    assert {branch["state"] for branch in entry["branches"]} <= SETTLED, entry


def wait_for_flows(router):
    def check():
        shown = router.show("mpls multicast", "zebra")
        for flow in shown["routes"] + shown["deliveries"]:
            assert_settled(flow)

    poll(check)


def flow(router, kind, group, source=None):
    """One of the routes or deliveries."""
    (found,) = (each for each in router.show("mpls multicast", "zebra")[kind]
                if each["group"] == group and each.get("source") == source)
    return found


def member(node, interface, group):
    """A UDP socket that has joined the group."""
    address = ip_address(group)
    with node.entered():
        index = socket.if_nametoindex(interface)
    udp = node.socket(FAMILIES[address.version], socket.SOCK_DGRAM)
    udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    udp.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, interface.encode())
    if address.version == 4:
        udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP,
                       address.packed + struct.pack("4xi", index))
    else:
        udp.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP,
                       address.packed + struct.pack("i", index))
    udp.bind((group, PORT))
    udp.settimeout(TIMEOUT)
    return udp


def udp_data(packet):
    return packet[(20 if packet[0] >> 4 == 4 else 40) + 8:]
