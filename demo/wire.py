# SPDX-License-Identifier: GPL-2.0-or-later
"""Links between nodes, and the packets that cross them."""

import socket
import struct
from dataclasses import dataclass
from typing import Optional

from .netns import Namespace

ETH_P_ALL = 0x0003
ETH_P_IP = 0x0800
ETH_P_MPLS = 0x8847
ETH_HEADER = 14


@dataclass(frozen=True)
class Label:
    value: int
    bottom: bool
    ttl: int

    @classmethod
    def decode(cls, data: bytes) -> "Label":
        (word,) = struct.unpack_from("!I", data)
        return cls(word >> 12, bool(word & 0x100), word & 0xFF)

    def __str__(self) -> str:
        return f"[{self.value}{' S' if self.bottom else ''} ttl {self.ttl}]"


@dataclass(frozen=True)
class Packet:
    """An IPv4 packet and the labels above it, outermost first."""

    labels: list[Label]
    ip: bytes

    @classmethod
    def decode(cls, frame: bytes) -> Optional["Packet"]:
        (ethertype,) = struct.unpack_from("!H", frame, ETH_HEADER - 2)
        if ethertype not in (ETH_P_IP, ETH_P_MPLS):
            return None
        rest = frame[ETH_HEADER:]
        labels: list[Label] = []
        while ethertype == ETH_P_MPLS and not (labels and labels[-1].bottom):
            labels.append(Label.decode(rest))
            rest = rest[4:]
        return cls(labels, rest)

    def __str__(self) -> str:
        source, destination = socket.inet_ntoa(self.ip[12:16]), socket.inet_ntoa(self.ip[16:20])
        header = f"IPv4 {source} > {destination} ttl {self.ip[8]}"
        return " ".join([*map(str, self.labels), header])


class Link:
    """A bridge between two nodes: a capture on a router's own port would miss what XDP handles."""

    def __init__(self, wires: Namespace, left: Namespace, right: Namespace) -> None:
        self.wires = wires
        self.ends = (left.name, right.name)
        bridge = f"{left.name}_{right.name}"
        wires.ip(f"link add {bridge} up type bridge mcast_snooping 0")
        for node, peer in ((left, right), (right, left)):
            wires.ip(
                f"link add {node.name}-{peer.name} up master {bridge} type veth "
                f"peer name to-{peer.name} netns {node.name}"
            )
            node.ip(f"link set to-{peer.name} up")


class Tap:
    """Records what one node sends to another."""

    def __init__(self, link: Link, sender: str, receiver: str) -> None:
        self.title = f"{sender} > {receiver}"
        self.socket = link.wires.open_socket(socket.AF_PACKET, socket.SOCK_RAW)
        self.socket.bind((f"{sender}-{receiver}", ETH_P_ALL))
        self.socket.setblocking(False)

    def close(self) -> None:
        self.socket.close()

    def find(self, payload: bytes) -> Optional[Packet]:
        """The next recorded packet that ends in this payload."""
        while True:
            try:
                frame, (_, _, kind, _, _) = self.socket.recvfrom(65536)
            except BlockingIOError:
                return None
            if kind != socket.PACKET_OUTGOING and frame.endswith(payload):
                return Packet.decode(frame)
