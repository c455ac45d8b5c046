# SPDX-License-Identifier: GPL-2.0-or-later
"""RSVP's objects and messages as bytes, written from the RFCs. Nothing is shared with rsvpd."""

import struct
from socket import inet_aton, inet_ntoa
from typing import NamedTuple

from . import packets

PROTOCOL = 46
ROUTER_ALERT = bytes.fromhex("94040000")
PATH, RESV, PATH_ERR, RESV_ERR, PATH_TEAR, RESV_TEAR, RESV_CONF, HELLO = 1, 2, 3, 4, 5, 6, 7, 20

SESSION, HOP, TIME_VALUES, ERROR_SPEC, STYLE, FLOWSPEC, FILTER_SPEC = 1, 3, 5, 6, 8, 9, 10
SENDER_TEMPLATE, SENDER_TSPEC, ADSPEC, CONFIRM, LABEL, LABEL_REQUEST = 11, 12, 13, 15, 16, 19
EXPLICIT_ROUTE, RECORD_ROUTE, HELLO_OBJECT, LEAF, REQUIRED_ATTRIBUTES = 20, 21, 22, 50, 67
UPSTREAM_LABEL, CAPABILITY, ATTRIBUTES, SECONDARY_ROUTE, SESSION_ATTRIBUTE = 119, 134, 197, 200, 207

FIXED_FILTER, WILDCARD_FILTER, SHARED_EXPLICIT = 0x0A, 0x11, 0x12
LABEL_RECORDING, SE_DESIRED = 0x02, 0x04
HELLO_REQUEST, HELLO_ACK = 1, 2
UPSTREAM_CAPABLE = 0x80000000
NON_PHP_BIT, SOURCE_LABEL_BIT = 7, 31
P2MP_LSP_TLV, MULTICAST_TUNNEL_TLV, CONTEXT_LABEL_TLV = 28, 30, 31
EXPLICIT_NULL, IMPLICIT_NULL = 0, 3

# Error codes, and (code, value).
NO_PATH, NO_SENDER, CONFLICTING_STYLE, UNKNOWN_STYLE = 3, 4, 5, 6
UNKNOWN_CLASS, UNKNOWN_CTYPE = 13, 14
NO_BANDWIDTH, PREEMPTED = (1, 2), (2, 5)
BAD_ROUTE, BAD_STRICT, BAD_LOOSE, BAD_INITIAL, NO_ROUTE, BAD_LABEL, LOOP = (
    (24, value) for value in range(1, 8))
BAD_L3PID, REMERGE, UPSTREAM_FAILURE = (24, 10), (24, 25), (24, 99)


class Object(NamedTuple):
    number: int
    ctype: int
    body: bytes

    def __bytes__(self):
        return struct.pack("!HBB", 4 + len(self.body), self.number, self.ctype) + self.body


def words(*values):
    """Addresses and numbers, in 32 bits each."""
    return b"".join(inet_aton(value) if isinstance(value, str) else struct.pack("!I", value)
                    for value in values)


def tlv(kind, *values):
    """RFC 3471 section 9.1.1 and RFC 5420 section 3: the length counts the header."""
    return struct.pack("!HH", kind, 4 + 4 * len(values)) + words(*values)


def hop(address, handle=0, tlvs=b""):
    return Object(HOP, 3 if tlvs else 1, words(address, handle) + tlvs)


def time_values(milliseconds):
    return Object(TIME_VALUES, 1, words(milliseconds))


def error_spec(node, error, flags=0):
    return Object(ERROR_SPEC, 1, words(node) + struct.pack("!BBH", flags, *error))


def style(options):
    return Object(STYLE, 1, words(options))


def token_bucket(number, kbps):
    """RFC 2210 sections 3.1 and 3.2.1: a sender's Tspec, or a controlled-load flowspec."""
    service, rate = {SENDER_TSPEC: 1, FLOWSPEC: 5}[number], kbps * 125
    return Object(number, 2, struct.pack("!HHBBHBBHfffII", 0, 7, service, 0, 6, 127, 0, 5,
                                         rate, 1000, rate, 0, 1500))


def adspec(hops=1, mtu=1500):
    """RFC 2210 section 3.3: the general parameters, and an empty controlled-load fragment."""
    return Object(ADSPEC, 2, words(10, 0x01000008, 0x04000001, hops, 0x06000001)
                  + struct.pack("!f", 125e6) + words(0x08000001, 0, 0x0A000001, mtu, 0x05000000))


def label(value):
    return Object(LABEL, 1, words(value))


def label_request(ethertype=packets.IPV4):
    return Object(LABEL_REQUEST, 1, words(ethertype))


def upstream_label(value, ctype=1):
    return Object(UPSTREAM_LABEL, ctype, words(0, value))


def subobjects(hops):
    """RFC 3209 section 4.3.3.1. A hop is "ADDRESS[/LENGTH]", after "loose " if it is loose."""
    data = b""
    for text in hops:
        address, _, length = text.removeprefix("loose ").partition("/")
        data += bytes([0x81 if text.startswith("loose ") else 1, 8]) + words(address)
        data += bytes([int(length or 32), 0])
    return data


def explicit_route(*hops):
    return Object(EXPLICIT_ROUTE, 1, subobjects(hops))


def secondary_route(*hops):
    return Object(SECONDARY_ROUTE, 2, subobjects(hops))


def record_route(*hops):
    return Object(RECORD_ROUTE, 1, subobjects(hops))


def session_attribute(name, setup=7, hold=7, flags=SE_DESIRED):
    text = name.encode()
    return Object(SESSION_ATTRIBUTE, 7,
                  bytes([setup, hold, flags, len(text)]) + text + bytes(-len(text) % 4))


def attributes(*bits, number=ATTRIBUTES):
    """RFC 5420 section 3.1: bit 0 is the most significant."""
    return Object(number, 1, tlv(1, sum(0x80000000 >> bit for bit in bits)))


def leaf(address):
    return Object(LEAF, 1, words(address))


def message(kind, objects, ttl=255):
    body = b"".join(map(bytes, objects))
    return packets.with_checksum(struct.pack("!BBHBBH", 0x10, kind, 0, ttl, 0, 8 + len(body))
                                 + body, 2)


def is_rsvp(frame):
    return packets.ethertype(frame) == packets.IPV4 and frame[23] == PROTOCOL


class Message:
    """An Ethernet frame that holds a well-formed RSVP message."""

    def __init__(self, frame):
        self.frame = frame
        packet = frame[packets.ETHERNET_SIZE:]
        header_size, total = (packet[0] & 0xF) * 4, int.from_bytes(packet[2:4], "big")
        self.source, self.destination = inet_ntoa(packet[12:16]), inet_ntoa(packet[16:20])
        self.ttl, self.options = packet[8], packet[20:header_size]
        self.data = packet[header_size:total]
        version, self.kind, _, self.send_ttl, _, length = struct.unpack_from("!BBHBBH", self.data)
        assert (version >> 4, length) == (1, len(self.data))
        self.objects = []
        rest = self.data[8:]
        while rest:
            size, number, ctype = struct.unpack_from("!HBB", rest)
            assert 4 <= size <= len(rest) and size % 4 == 0
            self.objects.append(Object(number, ctype, rest[4:size]))
            rest = rest[size:]

    def __repr__(self):
        objects = " ".join(f"{number}/{ctype}:{body.hex()}" for number, ctype, body in self.objects)
        return f"<type {self.kind} {self.source} > {self.destination} {objects}>"

    def __contains__(self, number):
        return number in self.classes

    def __getitem__(self, number):
        found = self.all(number)
        assert found, f"no object of class {number} in {self}"
        return found[0]

    def all(self, number):
        return [each for each in self.objects if each.number == number]

    @property
    def classes(self):
        return [each.number for each in self.objects]

    def number(self, of_class):
        """The last 32 bits of an object."""
        return int.from_bytes(self[of_class].body[-4:], "big")

    @property
    def label(self):
        return self.number(LABEL)

    @property
    def hop(self):
        return inet_ntoa(self[HOP].body[:4])

    @property
    def error(self):
        return struct.unpack("!BH", self[ERROR_SPEC].body[5:8])

    @property
    def error_node(self):
        return inet_ntoa(self[ERROR_SPEC].body[:4])

    @property
    def leaves(self):
        return [inet_ntoa(each.body) for each in self.all(LEAF)]

    @property
    def lsp_ids(self):
        return [int.from_bytes(each.body[6:8], "big") for each in self.objects
                if each.number in (SENDER_TEMPLATE, FILTER_SPEC)]

    def kbps(self, number):
        return round(struct.unpack_from("!f", self[number].body, 12)[0] / 125)

    def has_attribute(self, bit):
        return any(each.body[:2] == b"\0\1" and each.body[4 + bit // 8] & 0x80 >> bit % 8
                   for each in self.all(ATTRIBUTES))

    def route(self, number):
        """The hops of a route as `subobjects` takes them, and recorded labels as numbers."""
        hops, rest = [], self[number].body
        while rest:
            if rest[0] == 3:
                hops.append(int.from_bytes(rest[4:8], "big"))
            else:
                hops.append("loose " * (rest[0] >> 7) + inet_ntoa(rest[2:6])
                            + f"/{rest[6]}" * (rest[6] != 32))
            rest = rest[rest[1]:]
        return hops
