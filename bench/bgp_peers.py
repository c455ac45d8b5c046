# SPDX-License-Identifier: GPL-2.0-or-later
"""Two iBGP neighbours: one sends labelled routes, and the other waits until they come back.

Prints an empty line when the sessions are up, starts on a line of input, and then prints how many
routes came with the source label attribute, and the number and label of the last that came.
"""

import argparse
import socket
import struct
import sys
import threading
from typing import BinaryIO, Iterator

ASN, FIRST_ADDRESS, FIRST_LABEL = 65000, 0x0b000000, 200_000
OPEN, UPDATE, KEEPALIVE, REACH, SLC = 1, 2, 4, 14, 255
# One UPDATE for each egress, which has a source label of its own.
ROUTES_PER_EGRESS = 400


def message(kind: int, body: bytes) -> bytes:
    return b"\xff" * 16 + struct.pack("!HB", 19 + len(body), kind) + body


def attribute(flags: int, kind: int, value: bytes) -> bytes:
    return struct.pack("!BBH", flags | 0x10, kind, len(value)) + value


def update(numbers: range, next_hop: bytes, capable: bool) -> bytes:
    nlri = b"".join(struct.pack("!II", 56 << 24 | (FIRST_LABEL + number) << 4 | 1,
                                FIRST_ADDRESS + number) for number in numbers)
    egress = numbers[0] // ROUTES_PER_EGRESS
    attributes = (attribute(0x80, REACH, b"\0\1\4\4" + next_hop + b"\0" + nlri)
                  + attribute(0x40, 1, b"\0") + attribute(0x40, 2, b"")
                  + attribute(0x80, 4, struct.pack("!I", egress))
                  + attribute(0x40, 5, struct.pack("!I", 100)))
    if capable:
        binding = struct.pack("!BII", 4, 0x0a000001 + egress, 2000 + egress)
        attributes += attribute(0xc0, SLC, b"\4" + next_hop + binding)
    return message(UPDATE, struct.pack("!HH", 0, len(attributes)) + attributes)


def messages(stream: BinaryIO, wanted: int) -> Iterator[bytes]:
    while header := stream.read(19):
        size, kind = struct.unpack("!16xHB", header)
        body = stream.read(size - 19)
        if kind == wanted:
            yield body
    sys.exit("error: bgpd closed a session")


def connect(source: str, router: str) -> tuple[socket.socket, BinaryIO]:
    session = socket.create_connection((router, 179), 120, (source, 0))
    capabilities = struct.pack("!BBBBHHBBI", 2, 12, 1, 4, 1, 4, 65, 4, ASN)
    session.sendall(message(OPEN, struct.pack("!BHH4sB", 4, ASN, 0, socket.inet_aton(source),
                                              len(capabilities)) + capabilities))
    stream = session.makefile("rb")
    next(messages(stream, KEEPALIVE))
    session.sendall(message(KEEPALIVE, b""))
    return session, stream


def read_attributes(body: bytes) -> dict[int, bytes]:
    attributes, at = {}, 4
    while at < len(body):
        start = at + (4 if body[at] & 0x10 else 3)
        end = start + int.from_bytes(body[at + 2:start], "big")
        attributes[body[at + 1]], at = body[start:end], end
    return attributes


def await_routes(stream: BinaryIO, count: int) -> tuple[int, int, int]:
    capable: dict[int, bool] = {}
    updates = messages(stream, UPDATE)
    while len(capable) < count:
        attributes = read_attributes(next(updates))
        for head, address in struct.iter_unpack("!II", attributes.get(REACH, b"")[9:]):
            capable[address] = SLC in attributes
    return sum(capable.values()), address - FIRST_ADDRESS, head >> 4 & 0xfffff


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("router", "sender", "receiver", "next_hop"):
        parser.add_argument(name, help="an IPv4 address")
    parser.add_argument("routes", type=int)
    parser.add_argument("--capable", action="store_true", help="send the attribute")
    args = parser.parse_args()

    feed = b"".join(update(range(first, min(first + ROUTES_PER_EGRESS, args.routes)),
                           socket.inet_aton(args.next_hop), args.capable)
                    for first in range(0, args.routes, ROUTES_PER_EGRESS))
    sender, _ = connect(args.sender, args.router)
    receiver, stream = connect(args.receiver, args.router)
    print(flush=True)
    sys.stdin.readline()
    threading.Thread(target=sender.sendall, args=[feed], daemon=True).start()
    print(*await_routes(stream, args.routes), flush=True)
    sys.stdin.read()
    receiver.close()


if __name__ == "__main__":
    main()
