# SPDX-License-Identifier: GPL-2.0-or-later
"""A BGP neighbour in the test's hands, written from RFCs 4271, 4364, 4760 and 8277."""

import itertools
import socket
import struct
from ipaddress import ip_address, ip_network
from typing import NamedTuple

from .polling import poll

OPEN, UPDATE, NOTIFICATION, KEEPALIVE = 1, 2, 3, 4
ORIGIN, AS_PATH, NEXT_HOP, LOCAL_PREF, COMMUNITIES, REACH, UNREACH = 1, 2, 3, 5, 8, 14, 15
UNICAST, LABELLED, VPN = 1, 4, 128
HEADER_SIZE = 19
RD = struct.pack("!HHI", 0, 65000, 1)
serials = itertools.count(1)


class Route(NamedTuple):
    next_hop: str
    label: int | None
    # Type: (flags, value).
    attributes: dict


def attribute(flags, kind, value):
    if len(value) > 255 or flags & 0x10:
        return struct.pack("!BBH", flags | 0x10, kind, len(value)) + value
    return struct.pack("!BBB", flags, kind, len(value)) + value


def family_of(prefix, safi):
    return struct.pack("!HB", {4: 1, 6: 2}[ip_network(prefix).version], safi)


def nlri(prefix, safi, label):
    network = ip_network(prefix)
    head = b"" if safi == UNICAST else (label << 4 | 1).to_bytes(3, "big") + RD * (safi == VPN)
    return (bytes([8 * len(head) + network.prefixlen]) + head
            + network.network_address.packed[:(network.prefixlen + 7) // 8])


def read_nlri(data, afi, safi):
    """Yields (prefix, label)."""
    head = {UNICAST: 0, LABELLED: 3, VPN: 11}[safi]
    while data:
        end = 1 + (data[0] + 7) // 8
        address = data[1 + head:end].ljust({1: 4, 2: 16}[afi], b"\0")
        label = int.from_bytes(data[1:4], "big") >> 4 if head else None
        yield f"{ip_address(address)}/{data[0] - 8 * head}", label
        data = data[end:]


def read_attributes(data):
    attributes = {}
    while data:
        start = 4 if data[0] & 0x10 else 3
        end = start + int.from_bytes(data[2:start], "big")
        assert end <= len(data) and data[1] not in attributes, f"bad attribute: {data.hex()}"
        attributes[data[1]] = data[0], data[start:end]
        data = data[end:]
    return attributes


class Speaker:
    """One session without a hold timer. Its end, or a NOTIFICATION, fails the test."""

    def __init__(self, node, router_address, asn, external=False):
        self.node, self.router_address = node, router_address
        self.asn, self.external = asn, external
        self.announced = set()
        poll(self.connect)

    def connect(self):
        self.routes, self.updates, self._buffer, self._established = {}, 0, b"", False
        self._socket = self.node.socket(socket.AF_INET, socket.SOCK_STREAM)
        assert self._socket.connect_ex((self.router_address, 179)) == 0
        capabilities = struct.pack("!BBI", 65, 4, self.asn) + b"".join(
            struct.pack("!BBHH", 1, 4, afi, safi)
            for afi in (1, 2) for safi in (UNICAST, LABELLED, VPN))
        identifier = socket.inet_aton(self._socket.getsockname()[0])
        self._send(OPEN, struct.pack("!BHH4sBBB", 4, self.asn, 0, identifier,
                                     len(capabilities) + 2, 2, len(capabilities)) + capabilities)
        while not self._established:
            self._receive(0)
        self._send(KEEPALIVE, b"")

    def announce(self, prefix, safi, next_hop, label, extra=b""):
        """Returns a community by which to know this very announcement."""
        mark = struct.pack("!HH", 65000, next(serials))
        hop = bytes(8 * (safi == VPN)) + ip_address(next_hop).packed
        reach = family_of(prefix, safi) + bytes([len(hop), *hop, 0]) + nlri(prefix, safi, label)
        path = struct.pack("!BBI", 2, 1, self.asn) if self.external else b""
        # Without it, FRR would pass the route to plain unicast peers with no next hop.
        if len(hop) == 4:
            extra = attribute(0x40, NEXT_HOP, hop) + extra
        self._update(attribute(0x80, REACH, reach) + attribute(0x40, ORIGIN, b"\0")
                     + attribute(0x40, AS_PATH, path)
                     + attribute(0x40, LOCAL_PREF, struct.pack("!I", 100)) * (not self.external)
                     + attribute(0xC0, COMMUNITIES, mark) + extra)
        self.announced.add((prefix, safi))
        return mark

    def withdraw(self, prefix, safi):
        unreach = family_of(prefix, safi) + nlri(prefix, safi, 1 << 19)
        self._update(attribute(0x80, UNREACH, unreach))
        self.announced.remove((prefix, safi))

    def withdraw_all(self):
        for prefix, safi in list(self.announced):
            self.withdraw(prefix, safi)

    def read(self):
        """What the router announces now, by (prefix, SAFI)."""
        while self._receive(socket.MSG_DONTWAIT):
            pass
        return self.routes

    def route(self, prefix, safi, mark=None):
        route = self.read().get((prefix, safi))
        assert route, f"{self.node} has no route to {prefix}"
        assert not mark or route.attributes[COMMUNITIES][1] == mark, "an older announcement"
        return route

    def _send(self, kind, body):
        header = b"\xff" * 16 + struct.pack("!HB", HEADER_SIZE + len(body), kind)
        self._socket.sendall(header + body)

    def _update(self, attributes):
        self._send(UPDATE, struct.pack("!HH", 0, len(attributes)) + attributes)

    def _receive(self, flags):
        try:
            data = self._socket.recv(1 << 16, flags)
        except BlockingIOError:
            return False
        except ConnectionResetError:
            data = b""
        assert data, f"the router closed its session with {self.node}"
        self._buffer += data
        while len(self._buffer) >= HEADER_SIZE:
            size, kind = struct.unpack_from("!HB", self._buffer, 16)
            if len(self._buffer) < size:
                break
            body, self._buffer = self._buffer[HEADER_SIZE:size], self._buffer[size:]
            assert kind != NOTIFICATION, f"{self.node} got NOTIFICATION {body.hex()}"
            self._established |= kind == KEEPALIVE
            if kind == UPDATE:
                self._read_update(body)
        return True

    def _read_update(self, body):
        self.updates += 1
        start = 4 + int.from_bytes(body[:2], "big")
        end = start + int.from_bytes(body[start - 2:start], "big")
        attributes = read_attributes(body[start:end])
        self._forget(body[2:start - 2], 1, UNICAST)
        if UNREACH in attributes:
            value = attributes[UNREACH][1]
            self._forget(value[3:], *struct.unpack_from("!HB", value))
        if body[end:]:
            self._learn(body[end:], 1, UNICAST, attributes[NEXT_HOP][1], attributes)
        if REACH in attributes:
            value = attributes[REACH][1]
            afi, safi, size = struct.unpack_from("!HBB", value)
            next_hop = value[4:4 + size][8 * (safi == VPN):][:16]
            self._learn(value[5 + size:], afi, safi, next_hop, attributes)

    def _learn(self, data, afi, safi, next_hop, attributes):
        for prefix, label in read_nlri(data, afi, safi):
            self.routes[prefix, safi] = Route(str(ip_address(next_hop)), label, attributes)

    def _forget(self, data, afi, safi):
        for prefix, _ in read_nlri(data, afi, safi):
            self.routes.pop((prefix, safi), None)
