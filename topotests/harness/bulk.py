# SPDX-License-Identifier: GPL-2.0-or-later
"""Bulk traffic between the sockets of two nodes, with the offloads that they have by default."""

import os
import socket
from concurrent.futures import ThreadPoolExecutor

from .polling import TIMEOUT
from .routed import family

UDP_SEGMENT = 103


def _read(connection, size):
    data = bytearray()
    while len(data) < size and (part := connection.recv(1 << 20)):
        data += part
    return data


def tcp(sender, receiver, destination, size=4 << 20):
    """Send size octets each way; they must arrive intact. Returns the source address used."""
    data = os.urandom(size)
    with receiver.socket(family(destination), socket.SOCK_STREAM) as listener, \
            sender.socket(family(destination), socket.SOCK_STREAM) as client:
        listener.bind((destination, 0))
        listener.listen()
        client.settimeout(TIMEOUT)
        client.connect(listener.getsockname())
        server, (source, *_) = listener.accept()
        with server, ThreadPoolExecutor(1) as pool:
            server.settimeout(TIMEOUT)
            for out, into in ((client, server), (server, client)):
                sent = pool.submit(out.sendall, data)
                intact = _read(into, size) == data
                assert intact, "the stream was changed or cut short"
                sent.result()
    return source


def udp(sender, receiver, destination, size, bursts, burst=32, gso=False):
    """Send bursts of datagrams, with gso each in one call; all must arrive intact."""
    with receiver.socket(family(destination), socket.SOCK_DGRAM) as into, \
            sender.socket(family(destination), socket.SOCK_DGRAM) as out:
        into.bind((destination, 0))
        into.settimeout(TIMEOUT)
        out.connect(into.getsockname())
        if gso:
            out.setsockopt(socket.SOL_UDP, UDP_SEGMENT, size)
        for _ in range(bursts):
            datagrams = [os.urandom(size) for _ in range(burst)]
            for message in [b"".join(datagrams)] if gso else datagrams:
                out.send(message)
            intact = {into.recv(1 << 16) for _ in datagrams} == set(datagrams)
            assert intact, "a datagram was changed"
