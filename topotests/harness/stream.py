# SPDX-License-Identifier: GPL-2.0-or-later
"""Numbered packets that flow while a test does something else."""

import contextlib
import socket
import struct
import threading

from . import packets
from .polling import poll, wait_for
from .routed import family

MARK = b"numbered"
TRAILER = struct.Struct(f"!{len(MARK)}sHI")
PAUSE = 0.004
MAX_ROUNDS = 50000
DISCARD_PORT = 9


def labelled(net, link, labels, source, destination):
    """A way to send: IPv4 in frames with these labels, from one end of a link such as h1-r1."""
    sender, receiver = link.split("-")
    tap = net[sender].tap(f"to-{receiver}", keep=lambda _: False)
    macs = net[receiver].mac(f"to-{sender}"), net[sender].mac(f"to-{receiver}")

    def send(payload):
        header = struct.pack("!HHHH", DISCARD_PORT, DISCARD_PORT, 8 + len(payload), 0)
        packet = packets.ip(source, destination, packets.UDP, header + payload)
        tap.send(packets.frame(*macs, labels, packet))

    return send


def datagrams(node, destination):
    """A way to send: from a socket."""
    udp = node.socket(family(destination), socket.SOCK_DGRAM)
    return lambda payload: udp.sendto(payload, (destination, DISCARD_PORT))


class Stream:
    """A context manager that sends each flow's next number every few milliseconds.

    flows maps a name to (a way to send, the link to watch, the labels expected there).
    """

    def __init__(self, net, flows):
        self.net = net
        self.flows = flows
        self.sent = 0
        self.numbers = {name: [] for name in flows}
        self.strays = set()
        self._lock = threading.Lock()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._send)

    def __enter__(self):
        self.net.frames()
        self._thread.start()
        with contextlib.ExitStack() as on_failure:
            on_failure.callback(self._end)
            self.expect_flowing()
            on_failure.pop_all()
        return self

    def __exit__(self, failure, *_):
        try:
            if not failure:
                self.expect_flowing()
        finally:
            self._end()

    def expect_flowing(self):
        """Packets sent from now on arrive, in every flow."""
        start = self.sent + 10

        def check():
            self._read()
            assert [name for name, seen in self.numbers.items()
                    if max(seen, default=0) < start] == [], f"strays: {self.strays}"

        poll(check)

    def assert_no_strays(self):
        """No packet had other labels than its flow's."""
        self._read()
        assert self.strays == set()

    def assert_no_loss(self):
        """After the with block: each number arrived, and only once."""
        def faults():
            self._read()
            return {name: (len(seen), sorted(set(range(self.sent)) - set(seen))[:5])
                    for name, seen in self.numbers.items()
                    if sorted(seen) != list(range(self.sent))}

        with contextlib.suppress(AssertionError):
            wait_for(lambda: not faults(), "the last packets", 5)
        self.assert_no_strays()
        assert faults() == {}, f"of {self.sent} packets, (arrived, first missing)"

    def _end(self):
        self._stop.set()
        self._thread.join()

    def _send(self):
        while self.sent < MAX_ROUNDS and not self._stop.wait(PAUSE):
            for index, (send, _, _) in enumerate(self.flows.values()):
                send(TRAILER.pack(MARK, index, self.sent))
            self.sent += 1
            self._read()

    def _read(self):
        names = list(self.flows)
        with self._lock:
            for link, frame in self.net.frames():
                mark, index, number = TRAILER.unpack(frame[-TRAILER.size:])
                if mark != MARK or link != self.flows[names[index]][1]:
                    continue
                labels = [label.value for label in packets.split(frame)[0]]
                if labels == self.flows[names[index]][2]:
                    self.numbers[names[index]].append(number)
                else:
                    self.strays.add((names[index], *labels))
