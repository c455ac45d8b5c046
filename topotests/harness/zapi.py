# SPDX-License-Identifier: GPL-2.0-or-later
"""A daemon played by the test: it speaks frr-plugins/mplsx.proto to zebra."""

import functools
import itertools
import runpy
import socket
import struct
import subprocess
import tempfile
import types
from pathlib import Path

from .polling import TIMEOUT

TOP = Path(__file__).parents[2]
PROTO = TOP / "frr-plugins/mplsx.proto"
# Length, marker, version, VRF and command.
HEADER = struct.Struct("!HBBIH")
HELLO, GET_LABEL_CHUNK, OPAQUE_MESSAGE = 19, 51, 122
LDP, SHARP = 17, 24
# The type, and no flags or sender.
OPAQUE_HEADER = b"MPLX" + bytes(9)


@functools.cache
def messages(proto=PROTO):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["protoc", f"--proto_path={proto.parent}", f"--python_out={folder}", proto],
                       check=True)
        return types.SimpleNamespace(**runpy.run_path(f"{folder}/{proto.stem}_pb2.py"))


class Client:
    """A context manager. Requests are written as the dicts and lists that protobuf takes."""

    def __init__(self, router, instance=0, protocol=SHARP):
        self.instance = instance
        self.protocol = protocol
        self._sequence = itertools.count(1)
        self._news = []
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(TIMEOUT)
        self.socket.connect(str(router.path("/run/frr") / router.pathspace / "zserv.api"))
        self.send(HELLO, struct.pack("!BHIB", protocol, instance, 0, 1))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def send(self, command, body):
        self.socket.sendall(HEADER.pack(HEADER.size + len(body), 254, 6, 0, command) + body)

    def receive(self, wanted):
        while True:
            length, _, _, _, command = HEADER.unpack(self._read(HEADER.size))
            body = self._read(length - HEADER.size)
            if command == wanted:
                return body

    def label_chunk(self, size):
        """Labels of the platform space, from the label manager."""
        self.send(GET_LABEL_CHUNK, struct.pack("!BHBII", self.protocol, self.instance, 0, size, 0))
        first, last = struct.unpack_from("!II", self.receive(GET_LABEL_CHUNK), 4)
        return range(first, last + 1)

    def exchange(self, data):
        """The Reply to any octets."""
        self.send(OPAQUE_MESSAGE, OPAQUE_HEADER + data)
        while True:
            reply = self._reply()
            if reply.sequence or not reply.HasField("status"):
                return reply
            self._news.append(reply.status)

    def ask(self, **fields):
        request = messages().Request(sequence=next(self._sequence), **fields)
        reply = self.exchange(request.SerializeToString())
        assert reply.sequence == request.sequence
        return reply

    def set(self, **fields):
        """A request that must succeed in full."""
        reply = self.ask(**fields)
        assert not reply.error and not reply.refused, reply
        return reply

    def upstream_label(self, label=0):
        return self.set(upstream_labels=[{"label": label}]).upstream_labels[0]

    def next_status(self):
        return self._news.pop(0) if self._news else self._reply().status

    def _reply(self):
        body = self.receive(OPAQUE_MESSAGE)
        assert body.startswith(OPAQUE_HEADER)
        return messages().Reply.FromString(body[len(OPAQUE_HEADER):])

    def _read(self, size):
        data = b""
        while len(data) < size:
            part = self.socket.recv(size - len(data))
            assert part, "zebra hung up"
            data += part
        return data
