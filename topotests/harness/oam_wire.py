# SPDX-License-Identifier: GPL-2.0-or-later
"""Messages of RFC 8029 and RFC 6374 as bytes. Nothing here is shared with the product."""

import struct
from ipaddress import ip_address, ip_network
from typing import NamedTuple

from . import packets

ECHO_PORT, REPLY_PORT = 3503, 4786
HANDLE, SEQUENCE, SENT = 0x01020304, 77, 0x1122334455667788
VALIDATE, ONLY_IF_EXPIRED = 1, 2
FEC_STACK, OLD_DOWNSTREAM, PAD, ARRIVAL, ERRORED, REPLY_TOS, DOWNSTREAM = 1, 2, 3, 7, 9, 10, 20
TELL_ARRIVAL = 2
STATIC, LDP = 1, 3
LOOPBACK = {4: "127.0.0.1", 6: "::ffff:127.0.0.1"}
ALERT = {4: bytes([148, 4, 0, 0]), 6: bytes([packets.UDP, 0, 5, 2, 0, 69, 1, 0])}

GAL = 13
LOSS, DELAY, LOSS_AND_DELAY = 0x0A, 0x0C, 0x0D
SESSION = 0x12345640
DESTINATION, SOURCE, UDP_RETURN = 129, 130, 131


def packed(address):
    return ip_address(address).packed


def in_udp(source, destination, payload, port, to_port, alert=False, **fields):
    version, length = ip_address(source).version, 8 + len(payload)
    datagram = packets.with_checksum(
        struct.pack("!HHHH", port, to_port, length, 0) + payload, 6,
        packets.pseudo_header(source, destination, packets.UDP, length))
    if alert and version == 6:
        return packets.ip(source, destination, 0, ALERT[6] + datagram, **fields)
    return packets.ip(source, destination, packets.UDP, datagram,
                      options=ALERT[4] if alert else b"", **fields)


class Datagram(NamedTuple):
    source: str
    destination: str
    ttl: int
    tos: int
    options: bytes
    port: int
    to_port: int
    payload: bytes


def out_of_udp(packet):
    """Its checksum must be right."""
    if packet[0] >> 4 == 4:
        start, end = (packet[0] & 15) * 4, int.from_bytes(packet[2:4], "big")
        fields = packet[12:16], packet[16:20], packet[8], packet[1], packet[20:start]
    else:
        start, end = 48 if packet[6] == 0 else 40, 40 + int.from_bytes(packet[4:6], "big")
        tos = int.from_bytes(packet[:2], "big") >> 4 & 0xFF
        fields = packet[8:24], packet[24:40], packet[7], tos, packet[40:start]
    ends = [str(ip_address(field)) for field in fields[:2]]
    udp = packet[start:end]
    assert packets.checksum(packets.pseudo_header(*ends, packets.UDP, len(udp)) + udp) == 0
    return Datagram(*ends, *fields[2:], *struct.unpack_from("!HH", udp), udp[8:])


def tlv(kind, value):
    return struct.pack("!HH", kind, len(value)) + value + bytes(-len(value) % 4)


def ldp_fec(prefix):
    network = ip_network(prefix)
    return tlv({4: 1, 6: 2}[network.version],
               network.network_address.packed + bytes([network.prefixlen]))


NIL_FEC = tlv(16, bytes(4))


def downstream_labels(labels):
    """From values, or pairs of a value and its protocol."""
    pairs = [label if isinstance(label, tuple) else (label, 0) for label in labels]
    return b"".join(struct.pack("!I", value << 12 | (depth == len(pairs)) << 8 | protocol)
                    for depth, (value, protocol) in enumerate(pairs, 1))


def downstream(address, labels, mtu=1500, flags=0, old=False):
    """Section 3.4, or appendix A.2, for a numbered link."""
    kind = {4: 1, 6: 3}[ip_address(address).version]
    head = struct.pack("!HBB", mtu, kind, flags) + 2 * packed(address)
    if old:
        return tlv(OLD_DOWNSTREAM, head + bytes(4) + downstream_labels(labels))
    stack = tlv(2, downstream_labels(labels))
    return tlv(DOWNSTREAM, head + struct.pack("!HH", 0, len(stack)) + stack)


def echo_message(*tlvs, flags=VALIDATE, mode=2, kind=1):
    return struct.pack("!HHBBBBIIQQ", 1, flags, kind, mode, 0, 0, HANDLE, SEQUENCE, SENT,
                       0) + b"".join(tlvs)


def echo_request(source, *tlvs, **fields):
    return in_udp(source, LOOPBACK[ip_address(source).version], echo_message(*tlvs, **fields),
                  REPLY_PORT, ECHO_PORT, alert=True, ttl=1)


def echo_reply(message, mode=2):
    """The code, the subcode and the TLVs of a reply to echo_request()."""
    fields = struct.unpack_from("!HHBBBBIIQ", message)
    assert fields[:4] + fields[6:] == (1, 0, 2, mode, HANDLE, SEQUENCE, SENT)
    return fields[4], fields[5], message[32:]


def short_tlv(kind, value):
    return bytes([kind, len(value)]) + value


def address_tlv(kind, address):
    family = {4: 1, 6: 2}[ip_address(address).version]
    return short_tlv(kind, struct.pack("!H", family) + packed(address))


def way_back(address, port=REPLY_PORT):
    return short_tlv(UDP_RETURN, struct.pack("!H", port) + packed(address))


def measurement(first, code, formats, numbers, *tlvs, session=SESSION):
    """RFC 6374 section 3. formats is the second word's first half."""
    body = struct.pack(f"!HHI{len(numbers)}Q", formats, 0, session, *numbers) + b"".join(tlvs)
    return struct.pack("!BBH", first, code, 4 + len(body)) + body


def in_channel(channel, message):
    """RFC 5586 section 2."""
    return struct.pack("!HH", 0x1000, channel) + message


def numbers_of(message, count):
    """Its timestamps and counters."""
    return struct.unpack_from(f"!{count}Q", message, 12)


def ptp_seconds(timestamp):
    return (timestamp >> 32) + (timestamp & 0xFFFFFFFF) / 1e9
