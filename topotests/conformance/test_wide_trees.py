# SPDX-License-Identifier: GPL-2.0-or-later
"""64 and 256 branches, no two alike."""

import itertools

import pytest

from harness import packets, trees
from harness.bench import SOURCE, slashed
from harness.packets import Label

pytestmark = pytest.mark.sparing

PORTS = [("fan", 26, 2000)]
GROUP = {4: "232.53.0.1", 6: "ff3e::5300:1"}
TREES = {64: 53064, 256: 53256}
TUNNELS = list(itertools.product(("gre", "ip"), (4, 6)))
BURST = 200


class Branch:
    """Number 0 is the LAN, every eighth a tunnel, and the others go to a neighbour each."""

    def __init__(self, number):
        self.number = number
        self.labels = [number * 100 + 16 + depth for depth in range(number * 7 % 17)]
        self.mac = f"02:00:00:53:00:{number:02x}"
        self.address = f"10.0.26.{number // 2 + 10}" if number % 2 else f"fd00:26::1:{number:x}"
        self.kind = None
        if number % 8 == 0:
            self.labels = self.labels or [16]
            self.kind, self.version = TUNNELS[number // 8 % 4]
            self.ends = {4: ("10.0.26.1", f"10.0.26.{number // 8 + 200}"),
                         6: ("fd00:26::1", self.address)}[self.version]
            self.address = self.ends[1]

    def lines(self, label):
        start = f"mpls multicast lsp {label} branch"
        labels = f"out-label {slashed(self.labels) or 'implicit-null'}"
        if self.number == 0:
            return [f"{start} lan fan upstream-label 53000"]
        if not self.kind:
            return [f"{start} via {self.address} {labels}"]
        return [f"mpls tunnel wide{self.number} {self.kind} source {self.ends[0]} "
                f"destination {self.ends[1]}", f"{start} tunnel wide{self.number} {labels}"]

    def copy(self, port, packet):
        """The packet's own TTL is that of the labels, so a pop leaves it as it is."""
        labels = [Label(label, 63) for label in self.labels]
        if self.number == 0:
            return trees.lan_frame(53000, port.mac, [Label(17, 63), Label(53000, 63)], packet)
        if self.kind:
            labels, packet = [], trees.tunnelled(self.kind, *self.ends, labels, packet)
        return packets.frame(self.mac, port.mac, labels, packet)


BRANCHES = [Branch(number) for number in range(256)]
IP_LINES = [f"neighbor replace {branch.address} lladdr {branch.mac} dev fan" for branch in BRANCHES]
CONFIG = "\n".join([
    *dict.fromkeys(line for width, label in TREES.items() for branch in BRANCHES[:width]
                   for line in branch.lines(label)),
    "interface fan", " mpls context-label auto", "exit"])


@pytest.mark.parametrize("width", TREES)
def test_every_branch_gets_its_copy(bench, version, width):
    with bench.dropping():
        for size in (60, 1400):
            packet = packets.udp(SOURCE[version], GROUP[version], size, ttl=63)
            bench.west.send([TREES[width]], packet)
            trees.expect_copies(bench.fan.tap,
                                [branch.copy(bench.fan, packet) for branch in BRANCHES[:width]])


def test_burst_loses_nothing(bench):
    burst = [packets.udp(SOURCE[4], GROUP[4], ttl=63, ident=number) for number in range(BURST)]
    before = bench.router.entry(TREES[64])
    with bench.dropping():
        bench.west.tap.send(*[bench.west.inbound([TREES[64]], packet) for packet in burst])
        trees.expect_copies(bench.fan.tap, [branch.copy(bench.fan, packet)
                                            for packet in burst for branch in BRANCHES[:64]])
    bench.router.expect_entry(TREES[64], packets=before["packets"] + BURST,
                              bytes=before["bytes"] + BURST * 104)
