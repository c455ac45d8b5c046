# SPDX-License-Identifier: GPL-2.0-or-later
"""A PPP interface on a pseudo-terminal, with the far end of the line in the test's hands."""

import fcntl
import os
import re
import select
import struct
import termios
import tty

from .polling import TIMEOUT

N_PPP = 3
PPPIOCGCHAN, PPPIOCATTCHAN, PPPIOCCONNECT, PPPIOCNEWUNIT = (
    0x80047437, 0x40047438, 0x4004743A, 0xC004743E)
FLAG = b"\x7e"
ADDRESS_AND_CONTROL = b"\xff\x03"
IPV4, IPV6, MPLS, MPLS_MULTICAST = 0x0021, 0x0057, 0x0281, 0x0283


def with_fcs(data):
    """RFC 1662 appendix C.2."""
    fcs = 0xFFFF
    for octet in data:
        fcs ^= octet
        for _ in range(8):
            fcs = fcs >> 1 ^ (0x8408 if fcs & 1 else 0)
    return data + struct.pack("<H", fcs ^ 0xFFFF)


def _ioctl(descriptor, request, value=0):
    return struct.unpack("i", fcntl.ioctl(descriptor, request, struct.pack("i", value)))[0]


class Line:
    """A context manager that makes ppp0 in a node, as pppd does once it has negotiated."""

    def __init__(self, node):
        node.run(["modprobe", "-d", "/run/uml", "ppp_async"])
        self._far, near = os.openpty()
        self._pending = b""
        tty.setraw(near)
        with node.entered():
            _ioctl(near, termios.TIOCSETD, N_PPP)
            channel, unit = (os.open("/dev/ppp", os.O_RDWR) for _ in range(2))
            _ioctl(channel, PPPIOCATTCHAN, _ioctl(near, PPPIOCGCHAN))
            _ioctl(channel, PPPIOCCONNECT, _ioctl(unit, PPPIOCNEWUNIT, 0))
        self._descriptors = [unit, channel, near, self._far]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for descriptor in self._descriptors:
            os.close(descriptor)

    def send(self, protocol, packet):
        frame = with_fcs(ADDRESS_AND_CONTROL + struct.pack("!H", protocol) + packet)
        escaped = re.sub(b"[\0-\x1f\x7d\x7e]", lambda found: bytes([0x7D, found[0][0] ^ 0x20]),
                         frame)
        os.write(self._far, FLAG + escaped + FLAG)

    def receive(self):
        """The protocol and the packet of the next frame, but for link-local IPv6."""
        while True:
            while FLAG not in self._pending.lstrip(FLAG):
                assert select.select([self._far], [], [], TIMEOUT)[0], "nothing came on the line"
                self._pending += os.read(self._far, 4096)
            escaped, self._pending = self._pending.lstrip(FLAG).split(FLAG, 1)
            frame = re.sub(b"\x7d(.)", lambda found: bytes([found[1][0] ^ 0x20]), escaped,
                           flags=re.DOTALL)
            assert frame == with_fcs(frame[:-2]) and frame.startswith(ADDRESS_AND_CONTROL)
            protocol, packet = int.from_bytes(frame[2:4], "big"), frame[4:-2]
            if protocol != IPV6 or packet[24:26] != b"\xff\x02":
                return protocol, packet
