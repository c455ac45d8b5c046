# SPDX-License-Identifier: GPL-2.0-or-later
"""The ICMP errors and the fragments that the RFCs ask of a label switch."""

import struct
from ipaddress import ip_address

from . import packets

QUOTED = 128
IPV6_MINIMUM_MTU = 1280


def addresses(packet):
    start, size = (12, 4) if packet[0] >> 4 == 4 else (8, 16)
    return tuple(str(ip_address(packet[at:at + size])) for at in (start, start + size))


def quote_with_stack(labels, packet):
    """RFC 4884's padded quote and extension header, around RFC 4950's object."""
    entries = packets.stack(labels)
    extension = struct.pack("!HHHBB", 0x2000, 0, 4 + len(entries), 1, 1) + entries
    return packet[:QUOTED].ljust(QUOTED, b"\0") + packets.with_checksum(extension, 2)


def time_exceeded(labels, packet):
    """Type, code and body."""
    if packet[0] >> 4 == 4:
        return 11, 0, struct.pack("!xBxx", QUOTED // 4) + quote_with_stack(labels, packet)
    return 3, 0, struct.pack("!Bxxx", QUOTED // 8) + quote_with_stack(labels, packet)


def too_big(labels, packet, mtu):
    """ICMPv6's message has no room for a length, so RFC 4884 gives it no extension."""
    if packet[0] >> 4 == 4:
        return 3, 4, struct.pack("!xBH", QUOTED // 4, mtu) + quote_with_stack(labels, packet)
    return 2, 0, struct.pack("!I", mtu) + packet[:IPV6_MINIMUM_MTU - 48]


def assert_error(actual, source, about, message):
    """Every octet, but for the IP fields that are the sender's to choose."""
    if about[0] >> 4 == 4:
        tos, _, ident, fragment, ttl = struct.unpack_from("!BHHHB", actual, 1)
        free = {"tos": tos, "ident": ident, "fragment": fragment & packets.DONT_FRAGMENT}
    else:
        first, _, _, ttl = struct.unpack_from("!IHBB", actual)
        free = {"tos": first >> 20 & 0xFF, "flow": first & 0xFFFFF}
    assert ttl >= 64
    wanted = packets.icmp(source, addresses(about)[0], *message, ttl=ttl, **free)
    assert addresses(actual) == addresses(wanted)
    assert actual.hex() == wanted.hex()


def fragments(packet, mtu, later_options=b""):
    """RFC 791 section 3.2, with fragments as large as they may be."""
    size = (packet[0] & 0xF) * 4
    tos, _, ident, word, ttl, protocol = struct.unpack_from("!BHHHBB", packet, 1)
    options, data, result = packet[20:size], packet[size:], []
    while data:
        room = mtu - 20 - len(options)
        taken = len(data) if len(data) <= room else room // 8 * 8
        more = packets.MORE_FRAGMENTS if taken < len(data) else 0
        result.append(packets.ip(*addresses(packet), protocol, data[:taken], ttl, tos, ident,
                                 word | more, options))
        options, data, word = later_options, data[taken:], word + taken // 8
    return result
