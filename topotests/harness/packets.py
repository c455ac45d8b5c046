# SPDX-License-Identifier: GPL-2.0-or-later
"""Packets as bytes, written from the RFCs. Nothing here is shared with the product."""

import struct
from ipaddress import ip_address
from typing import NamedTuple

IPV4, ARP, VLAN, IPV6, MPLS = 0x0800, 0x0806, 0x8100, 0x86DD, 0x8847
ICMP, IGMP, UDP, ICMPV6 = 1, 2, 17, 58
DONT_FRAGMENT, MORE_FRAGMENTS = 0x4000, 0x2000
ETHERNET_SIZE = 14


class Label(NamedTuple):
    value: int
    ttl: int = 64
    tc: int = 0


def checksum(data):
    """RFC 1071."""
    data += bytes(len(data) % 2)
    total = sum(struct.unpack(f"!{len(data) // 2}H", data))
    while total >> 16:
        total = (total & 0xFFFF) + (total >> 16)
    return total ^ 0xFFFF


def with_checksum(data, offset, pseudo_header=b""):
    return data[:offset] + struct.pack("!H", checksum(pseudo_header + data)) + data[offset + 2:]


def pseudo_header(source, destination, protocol, length):
    """The sum is the same for the IPv4 and the IPv6 layout."""
    addresses = ip_address(source).packed + ip_address(destination).packed
    return addresses + struct.pack("!HH", protocol, length)


def stack(labels, bottom=True):
    """RFC 3032 section 2.1, from Labels or bare values, outermost first."""
    labels = [Label(label) if isinstance(label, int) else label for label in labels]
    return b"".join(
        struct.pack("!I", value << 12 | tc << 9 | (bottom and depth == len(labels)) << 8 | ttl)
        for depth, (value, ttl, tc) in enumerate(labels, 1))


def ethernet(destination, source, ethertype, payload):
    addresses = bytes.fromhex((destination + source).replace(":", ""))
    return addresses + struct.pack("!H", ethertype) + payload


def frame(destination, source, labels, packet):
    """A labelled frame, or without labels an IP frame."""
    ethertype = MPLS if labels else {4: IPV4, 6: IPV6}[packet[0] >> 4]
    return ethernet(destination, source, ethertype, stack(labels) + packet)


def ip(source, destination, protocol, payload, ttl=64, tos=0, ident=1, fragment=DONT_FRAGMENT,
       options=b"", flow=0):
    """An IPv4 or IPv6 packet. fragment is IPv4's word of flags and offset."""
    addresses = ip_address(source).packed + ip_address(destination).packed
    if ip_address(source).version == 6:
        first = 6 << 28 | tos << 20 | flow
        return struct.pack("!IHBB", first, len(payload), protocol, ttl) + addresses + payload
    size = 20 + len(options)
    header = struct.pack("!BBHHHBBH", 0x40 | size // 4, tos, size + len(payload), ident, fragment,
                         ttl, protocol, 0)
    return with_checksum(header + addresses + options, 10) + payload


def udp(source, destination, size=100, port=4000, to_port=5000, **fields):
    """An IP packet of size octets in all, with a UDP datagram of counting octets."""
    length = size - len(ip(source, destination, UDP, b"", **fields))
    data = (bytes(range(251)) * (length // 251 + 1))[:length - 8]
    datagram = with_checksum(struct.pack("!HHHH", port, to_port, length, 0) + data, 6,
                             pseudo_header(source, destination, UDP, length))
    return ip(source, destination, UDP, datagram, **fields)


def icmp(source, destination, kind, code, body, **fields):
    """An ICMP or ICMPv6 packet. The body starts after the checksum."""
    message = struct.pack("!BBH", kind, code, 0) + body
    if ip_address(source).version == 4:
        return ip(source, destination, ICMP, with_checksum(message, 2), **fields)
    pseudo = pseudo_header(source, destination, ICMPV6, len(message))
    return ip(source, destination, ICMPV6, with_checksum(message, 2, pseudo), **fields)


def ethertype(frame):
    return int.from_bytes(frame[12:ETHERNET_SIZE], "big")


def split(frame):
    """A frame's Labels, and what follows them."""
    labels, offset, bottom = [], ETHERNET_SIZE, ethertype(frame) != MPLS
    while not bottom and offset + 4 <= len(frame):
        (word,) = struct.unpack_from("!I", frame, offset)
        labels.append(Label(word >> 12, word & 0xFF, word >> 9 & 7))
        offset, bottom = offset + 4, word & 0x100
    return labels, frame[offset:]


def is_chatter(frame):
    """Address resolution and group membership, which kernels send when they like."""
    kind, packet = ethertype(frame), frame[ETHERNET_SIZE:]
    if kind == IPV6 and len(packet) > 40:
        discovery = packet[6] == ICMPV6 and 133 <= packet[40] <= 137
        return discovery or (packet[6] == 0 and packet[24] == 0xFF)
    return kind == ARP or (kind == IPV4 and packet[9:10] == bytes([IGMP]))


def describe(frame):
    labels, packet = split(frame)
    words = [f"{frame[6:12].hex(':')} > {frame[:6].hex(':')} {ethertype(frame):04x}"]
    words += [f"[{value} ttl {ttl} tc {tc}]" for value, ttl, tc in labels]
    if len(packet) >= 20 and packet[0] >> 4 == 4:
        words.append(f"{ip_address(packet[12:16])} > {ip_address(packet[16:20])} "
                     f"ttl {packet[8]} protocol {packet[9]}")
    elif len(packet) >= 40 and packet[0] >> 4 == 6:
        words.append(f"{ip_address(packet[8:24])} > {ip_address(packet[24:40])} "
                     f"ttl {packet[7]} protocol {packet[6]}")
    return " ".join(words + [f"({len(packet)} octets)"])
