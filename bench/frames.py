# SPDX-License-Identifier: GPL-2.0-or-later
"""The frames that the benchmarks send, and those that they expect back."""

import socket
import struct

SIZE = 64
SENDER, ROUTER_IN, ROUTER_OUT, RECEIVER = (bytes([2, 0, 0, 0, 0, n]) for n in range(1, 5))
SOURCE = "198.51.100.2"
DESTINATION = "203.0.113.1"
TTL = 64
SLI = 12


def udp_packet(size: int, ttl: int, destination: str = DESTINATION) -> bytes:
    header = struct.pack("!BBHIBBH4s4s", 0x45, 0, size, 0, ttl, socket.IPPROTO_UDP, 0,
                         socket.inet_aton(SOURCE), socket.inet_aton(destination))
    checksum = -sum(struct.unpack("!10H", header)) % 0xffff
    header = header[:10] + struct.pack("!H", checksum) + header[12:]
    return (header + struct.pack("!HHHH", 1024, 9, size - len(header), 0)).ljust(size, b"\0")


def labelled(labels: list[int], ttl: int, packet: bytes) -> bytes:
    """A frame from its ethertype on; plain IPv4 if there are no labels.

    A source label pair has TTLs of its own, which no router changes.
    """
    pair_at = labels.index(SLI) if SLI in labels else len(labels)
    stack = b"".join(struct.pack("!I", label << 12 | (i == len(labels) - 1) << 8 |
                                 (ttl if i < pair_at else 1))
                     for i, label in enumerate(labels))
    return (b"\x88\x47" if labels else b"\x08\x00") + stack + packet


def body(labels: list[int], ttl: int) -> bytes:
    return labelled(labels, ttl, udp_packet(SIZE - 14 - 4 * len(labels), TTL if labels else ttl))


def entering(labels: list[int]) -> bytes:
    return ROUTER_IN + SENDER + body(labels, TTL)


def leaving(labels: list[int]) -> bytes:
    return RECEIVER + ROUTER_OUT + body(labels, TTL - 1)
