# SPDX-License-Identifier: GPL-2.0-or-later
"""Raw frames in and out of one interface."""

import errno
import select
import socket
import time

from .packets import describe, is_chatter
from .polling import TIMEOUT, poll

ETH_P_ALL = 3
SO_RCVBUFFORCE = 33
BUFFER_SIZE = 32 << 20


class Tap:
    """Sends frames, and queues those that arrive from its creation on.

    It sees nothing that XDP consumes, so tap the far end of a router's link.
    """

    def __init__(self, node, interface, keep=lambda frame: not is_chatter(frame)):
        self.name = f"{node.name}:{interface}"
        self.keep = keep
        self._peeked = None
        self.socket = node.socket(socket.AF_PACKET, socket.SOCK_RAW)
        self.socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, BUFFER_SIZE)
        self.socket.bind((interface, ETH_P_ALL))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def fileno(self):
        return self.socket.fileno()

    def send(self, *frames):
        # Forget that the interface has been down.
        self.socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)
        for frame in frames:
            poll(lambda: self._offer(bytes(frame)))

    def _offer(self, frame):
        try:
            self.socket.send(frame)
        except OSError as error:
            # A veth refuses frames while its peer's ring is full.
            assert error.errno != errno.ENOBUFS, f"{self.name} takes no more frames"
            raise

    def waiting(self):
        """Whether a frame has arrived."""
        self._peeked = self._next()
        return self._peeked is not None

    def drain(self):
        """The frames that have arrived, without waiting."""
        return list(iter(self._next, None))

    def receive(self, count=1, timeout=TIMEOUT):
        """The next count frames."""
        __tracebackhide__ = True
        deadline = time.monotonic() + timeout
        frames = []
        while len(frames) < count:
            frame = self._next()
            if frame is not None:
                frames.append(frame)
            elif not select.select([self], [], [], max(deadline - time.monotonic(), 0))[0]:
                raise AssertionError(f"{self.name}: {len(frames)} of {count} frames came: "
                                     f"{[describe(frame) for frame in frames[:5]]}")
        return frames

    def expect(self, *frames, timeout=TIMEOUT):
        """The next frames are exactly these."""
        __tracebackhide__ = True
        for wanted in map(bytes, frames):
            try:
                (frame,) = self.receive(1, timeout)
            except AssertionError:
                raise AssertionError(f"{self.name}: missed {describe(wanted)}") from None
            if frame != wanted:
                raise AssertionError(
                    f"{self.name}:\n wanted {describe(wanted)}\n got    {describe(frame)}\n"
                    f" wanted {wanted[:320].hex()}\n got    {frame[:320].hex()}")

    def _next(self):
        if self._peeked is not None:
            frame, self._peeked = self._peeked, None
            return frame
        while True:
            try:
                frame, address = self.socket.recvfrom(1 << 17, socket.MSG_DONTWAIT)
            except BlockingIOError:
                return None
            except OSError as error:
                # Told once, after the interface has been down.
                if error.errno != errno.ENETDOWN:
                    raise
                continue
            if address[2] != socket.PACKET_OUTGOING and self.keep(frame):
                return frame
