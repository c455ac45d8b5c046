# SPDX-License-Identifier: GPL-2.0-or-later
"""The neighbours of a Machine, as examples/label-spaces.conf has them."""

import ctypes
import socket
import struct
from concurrent.futures import ThreadPoolExecutor

from machine import eventually, run

CLONE_NEWNET = 0x40000000
ETH_P_MPLS = 0x8847
PORTS = ("eth0", "eth1", "eth2")
# UDP from 203.0.113.1 to 203.0.113.2.
PACKET = bytes.fromhex("4500002e 00000000 401102bb cb007101 cb007102 04000009 001a0000") + bytes(18)


def mac(side, port):
    return bytes([2, 0, 0, 0, side, PORTS.index(port)])


def stack(labels, ttl):
    """Label stack entries, RFC 3032 section 2.1."""
    return b"".join(struct.pack("!I", label << 12 | (i == len(labels) - 1) << 8 | ttl)
                    for i, label in enumerate(labels))


class Wire:
    def __init__(self, machine):
        self.name = f"mplsx-{machine.folder.name}"
        run("ip", "netns", "add", self.name)
        for port in PORTS:
            self.ip(f"link add {port} address {mac(1, port).hex(':')} type veth "
                    f"peer {port} address {mac(2, port).hex(':')} netns {machine.init}")
            self.ip(f"link set {port} up")
            machine.sh(f"ip link set {port} up")
        self.ip("address add 192.0.2.2/24 dev eth2")

    def ip(self, words):
        run("ip", "-n", self.name, *words.split())

    def unplug(self):
        run("ip", "netns", "delete", self.name)

    def socket(self, port):
        def make():
            with open(f"/run/netns/{self.name}") as namespace:
                assert ctypes.CDLL(None).setns(namespace.fileno(), CLONE_NEWNET) == 0
            return socket.socket(socket.AF_PACKET, socket.SOCK_RAW)

        # In a thread, which takes its change of namespace with it.
        with ThreadPoolExecutor(1) as thread:
            result = thread.submit(make).result()
        result.bind((port, ETH_P_MPLS))
        result.settimeout(1)
        return result

    def send(self, port, labels):
        """Send one labelled frame, and return the one that leaves eth2, or None."""
        with self.socket("eth2") as receiver, self.socket(port) as sender:
            sender.send(mac(2, port) + mac(1, port) + b"\x88\x47" + stack(labels, 64) + PACKET)
            try:
                return receiver.recv(2000)
            except TimeoutError:
                return None

    def assert_label_spaces_forward(self):
        """The main job: label 100 leads to different places in different spaces."""
        for port, labels, expected in (("eth0", [1001, 100], [201]),
                                       ("eth0", [1002, 100], [301, 302]),
                                       ("eth1", [100], [301, 302])):
            assert self.send(port, labels) == (mac(1, "eth2") + mac(2, "eth2") + b"\x88\x47" +
                                               stack(expected, 63) + PACKET)

    def await_label_spaces(self):
        eventually(self.assert_label_spaces_forward)
        assert self.send("eth0", [100]) is None
