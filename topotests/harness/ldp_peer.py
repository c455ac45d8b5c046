# SPDX-License-Identifier: GPL-2.0-or-later
"""A scripted LDP speaker, written from RFC 5036. The router must have no timers running."""

import select
import socket
import struct
from ipaddress import ip_address, ip_network
from typing import NamedTuple

from .polling import TIMEOUT, poll, wait_for

PORT = 646
NOTIFICATION, HELLO, INITIALIZATION, KEEPALIVE = 0x0001, 0x0100, 0x0200, 0x0201
CAPABILITY, ADDRESS, ADDRESS_WITHDRAW = 0x0202, 0x0300, 0x0301
MAPPING, REQUEST, WITHDRAW, RELEASE = 0x0400, 0x0401, 0x0402, 0x0403
FEC, ADDRESS_LIST, GENERIC_LABEL = 0x0100, 0x0101, 0x0200
HELLO_PARAMETERS, SESSION_PARAMETERS = 0x0400, 0x0500
FOREVER = 0xFFFF


def tlv(kind, value=b""):
    """Messages have the same form."""
    return struct.pack("!HH", kind, len(value)) + value


def split(data):
    """The (type, value) of each TLV or message."""
    while data:
        kind, length = struct.unpack_from("!HH", data)
        assert 4 + length <= len(data), f"a length runs over: {data.hex()}"
        yield kind, data[4:4 + length]
        data = data[4 + length:]


def fec(prefix):
    network = ip_network(prefix)
    head = struct.pack("!BHB", 2, {4: 1, 6: 2}[network.version], network.prefixlen)
    return tlv(FEC, head + network.network_address.packed[:(network.prefixlen + 7) // 8])


def label(value):
    return tlv(GENERIC_LABEL, struct.pack("!I", value))


class Mapping(NamedTuple):
    label: int
    # All that follows the label TLV.
    options: bytes


class LdpPeer:
    """A host that opens a session to the router at `transport`, which must be the lower address."""

    def __init__(self, node, address, transport):
        self.node = node
        self.address = address
        self.transport = transport
        self.tcp = None

    def connect(self, router, max_pdu=4096, capabilities=b""):
        self.max_pdu = max_pdu
        self.history = {}
        self.mappings = {}
        self.notifications = []
        self.messages = []
        self._kinds = set()
        self._input = b""
        wait_for(lambda: self._hello_heard(router), "an adjacency")

        self.tcp = self.node.socket(socket.AF_INET, socket.SOCK_STREAM)
        self.tcp.settimeout(TIMEOUT)
        self.tcp.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.tcp.connect((self.transport, PORT))
        parameters = struct.pack("!HHBBH4sH", 1, FOREVER, 0, 0, max_pdu,
                                 ip_address(self.transport).packed, 0)
        self.send(INITIALIZATION, tlv(SESSION_PARAMETERS, parameters) + capabilities)
        self._await(KEEPALIVE)
        self.send(KEEPALIVE)
        self._await(ADDRESS)
        self.send_address()

    def close(self):
        self.tcp.close()

    def send(self, kind, body=b""):
        self.tcp.sendall(self._pdu(kind, body))

    def send_address(self, kind=ADDRESS, address=None):
        self.send(kind, tlv(ADDRESS_LIST, b"\0\1" + ip_address(address or self.address).packed))

    def send_targeted_hello(self, holdtime):
        """It asks for targeted hellos in return."""
        with self.node.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
            parameters = tlv(HELLO_PARAMETERS, struct.pack("!HH", holdtime, 0xC000))
            udp.sendto(self._pdu(HELLO, parameters), (self.transport, PORT))

    def advertise(self, prefix, options=b"", value=777):
        self.send(MAPPING, fec(prefix) + label(value) + options)

    def withdraw(self, prefix):
        self.send(WITHDRAW, fec(prefix))

    def received(self, prefix):
        """Every Mapping for the prefix that has arrived in this session."""
        self.read()
        return list(self.history.get(fec(prefix), []))

    def expect(self, prefix, options):
        """Poll until the mapping that holds for the prefix has exactly these optional TLVs."""
        def check():
            self.read()
            assert fec(prefix) in self.mappings
            assert self.mappings[fec(prefix)].options.hex() == options.hex()
            return self.mappings[fec(prefix)]

        return poll(check)

    def expect_message(self, kind, body):
        """Poll until this message, less its id, has arrived. Those up to it are then forgotten."""
        def check():
            self.read()
            assert (kind, body.hex()) in [(each, text.hex()) for each, text in self.messages]

        poll(check)
        del self.messages[:self.messages.index((kind, body)) + 1]

    def read(self):
        """Take in what has arrived. False once the router has closed the session."""
        while select.select([self.tcp], [], [], 0)[0]:
            data = self.tcp.recv(1 << 16)
            if not data:
                return False
            self._input += data
            while len(self._input) >= (end := 4 + int.from_bytes(self._input[2:4], "big")):
                assert end - 4 <= self.max_pdu
                pdu, self._input = self._input[:end], self._input[end:]
                for kind, body in split(pdu[10:]):
                    self._take(kind, body[4:])
        return True

    def _take(self, kind, body):
        self._kinds.add(kind)
        self.messages.append((kind, body))
        parts = [tlv(*part) for part in split(body)]
        if kind == MAPPING:
            mapping = Mapping(int.from_bytes(parts[1][4:], "big"), b"".join(parts[2:]))
            self.mappings[parts[0]] = mapping
            self.history.setdefault(parts[0], []).append(mapping)
        elif kind == WITHDRAW:
            self.mappings.pop(parts[0], None)
            self.send(RELEASE, body)
        elif kind == NOTIFICATION:
            self.notifications.append(int.from_bytes(body[4:8], "big"))

    def _await(self, kind):
        wait_for(lambda: self.read() and kind in self._kinds, f"message {kind:#x}")

    def _pdu(self, kind, body):
        identifier = ip_address(self.address).packed + bytes(2)
        return tlv(1, identifier + tlv(kind, struct.pack("!I", 1) + body))

    def _hello_heard(self, router):
        with self.node.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
            udp.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF,
                           ip_address(self.address).packed)
            udp.sendto(self._pdu(HELLO, tlv(HELLO_PARAMETERS, struct.pack("!HH", FOREVER, 0))),
                       ("224.0.0.2", PORT))
        sessions = router.show("mpls ldp neighbor", "ldpd").get("neighbors", [])
        adjacencies = router.show("mpls ldp discovery", "ldpd").get("adjacencies", [])
        return (any(each["neighborId"] == self.address for each in adjacencies) and
                not any(each["neighborId"] == self.address and each["state"] == "OPERATIONAL"
                        for each in sessions))
