# SPDX-License-Identifier: GPL-2.0-or-later
"""Seeded random tables and frames give the same frames and counts from both back ends.

MPLSX_SEEDS="8 9 10" tries other seeds. Multipath is left out: each router hashes in its own way.
"""

import collections
import os
import random
import re

import pytest

from harness import Network, packets, poll
from harness.bench import DESTINATION, DPDK, SOURCE, Bench, Mode, slashed
from harness.packets import Label

SEEDS = [int(seed) for seed in os.environ.get("MPLSX_SEEDS", "1 6 7").split()]
FRAMES, BATCH = 1500, 100
NEXT_HOPS = ["10.0.2.2", "10.0.3.2", "fd00:2::2", "fd00:3::2"]
SETTINGS = ["mpls source-label process", "mpls ttl-model pipe ttl 200",
            "mpls source-label count-transit"]
SOURCE_LABEL = 7000
# The router's own ICMP error has a random identification, and so a random checksum.
ERROR = re.compile(rb"..(\0\0.\x01)..(\x0a\0.\x01\xc0\0\x02\x01)", re.DOTALL)
CONFIG = f"""
mpls source-label map {SOURCE_LABEL} 192.0.2.7
mpls multicast deliver 232.1.1.1 interface south
"""


@pytest.fixture(scope="module")
def pair():
    with Network() as one, Network() as other:
        benches = Bench(one, Mode(), CONFIG), Bench(other, DPDK, CONFIG)
        for bench in benches:
            # So that no frame waits for a neighbour.
            bench.router.ip(*(f"neighbor replace {address} lladdr {port.neighbor_mac} dev {name}"
                              for name, port in bench.ports.items()
                              for address in port.neighbor.values()))
        yield benches


class Tables:
    """Each seed has labels and spaces of its own. None is the platform space."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.base = 1000 * (1 + seed % 1000)
        self.spaces = [None, *(f"s{seed}-{index}" for index in range(3))]
        self.lines = []
        # For each space: its labels, each with the space of the label below it.
        self.entries = {space: {} for space in self.spaces}
        for space in self.spaces:
            for label in self.random.sample(range(self.base, self.base + 24), 16):
                self.entries[space][label] = self._add_entry(space, label)
        self.prefixes = [f"172.{16 + seed % 16}.{index}" for index in range(3)]
        self.lines += [f"ip route {prefix}.0/24 10.0.2.2 label {self._stack(4)}"
                       for prefix in self.prefixes]

    def _stack(self, most):
        return slashed(self.random.randrange(16, 1 << 20)
                       for _ in range(self.random.choice([1, 1, self.random.randint(1, most)])))

    def _add_entry(self, space, label):
        choose, within = self.random.choice, f"label-space {space} " if space else ""
        kind = choose(["swap", "swap", "pop", "context", "lookup" if space else "tree"])
        out = "implicit-null" if kind == "pop" else self._stack(16 if space else 1)
        later = self.spaces[self.spaces.index(space) + 1:]
        if kind == "context" and later:
            target = choose(later)
            self.lines.append(f"mpls {within}context-label {label} label-space {target}")
            return target
        if kind == "lookup":
            self.lines.append(f"mpls {within}lsp {label} lookup")
        elif kind == "tree":
            self.lines += [f"mpls multicast lsp {label} branch via {hop} out-label {self._stack(3)}"
                           for hop in self.random.sample(NEXT_HOPS, self.random.randint(1, 3))]
            self.lines += [f"mpls multicast lsp {label} branch lookup"] * choose([0, 1])
        elif space:
            self.lines.append(f"mpls {within}lsp {label} via {choose(NEXT_HOPS)} out-label {out}")
        else:
            self.lines.append(f"mpls lsp {label} {choose(NEXT_HOPS)} {out}")
        return None

    def labels(self):
        """Mostly a way through the tables, with what else a stack may hold."""
        chance, space, values = self.random.random, None, []
        while not values or chance() < (0.9 if space else 0.3):
            luck = chance()
            if luck < 0.05:
                values.append(self.random.randrange(16))
            elif luck < 0.1:
                values.append(self.random.choice([0, 2, self.base + self.random.randrange(24)]))
            elif luck < 0.2:
                values += [12, self.random.choice([SOURCE_LABEL, SOURCE_LABEL + 1])]
            else:
                values.append(self.random.choice(list(self.entries[space])))
                space = self.entries[space][values[-1]]
        return [Label(value, self.random.choice([0, 1, 2, 255, *[64] * 12]),
                      self.random.randrange(8)) for value in values]

    def payload(self):
        choose, luck = self.random.choice, self.random.random()
        if luck < 0.05:
            return b"\0" + self.random.randbytes(self.random.randrange(80))
        destination = choose([*DESTINATION.values(), f"{choose(self.prefixes)}.1", "232.1.1.1"])
        version = 6 if ":" in destination else 4
        fields = {"ttl": self.random.randint(3, 255), "tos": self.random.randrange(256)}
        if version == 4 and luck < 0.5:
            fields["fragment"] = 0
        return packets.udp(SOURCE[version], destination, self.random.randint(48, 1400), **fields)

    def frame(self, port):
        labels, payload = self.labels(), self.payload()
        if self.random.random() < 0.05:
            payload = payload.ljust(self.random.randint(1430, 1520), b"\0")
        frame = port.inbound(labels, payload)
        return frame[:self.random.randint(14, 40)] if self.random.random() < 0.02 else frame


def counts(router, tables):
    entries = [(space, entry["label"], entry["packets"], entry["bytes"])
               for space in tables.spaces
               for entry in router.show(f"mpls label-space {space}" if space
                                        else "mpls forwarding table", "zebra")["entries"]
               if entry["label"] in tables.entries[space]]
    return entries, router.drops(), router.show("mpls traffic-matrix", "zebra")


def compare(pair, tables):
    """Both have the same addresses, so their frames must be equal octet for octet."""
    came = [collections.Counter(), collections.Counter()]

    def same():
        for bench, frames in zip(pair, came):
            frames.update((name, ERROR.sub(rb"ID\1SUM\2", frame))
                          for name, port in bench.ports.items() for frame in port.tap.drain())
        assert [(name, packets.describe(frame), frame[:80].hex(), count)
                for name, frame in (came[0] - came[1]) + (came[1] - came[0])
                for count in [[each[name, frame] for each in came]]][:4] == []

    for _ in range(FRAMES // BATCH):
        frames = [tables.frame(pair[0].west) for _ in range(BATCH)]
        for bench in pair:
            bench.west.tap.send(*frames)
        poll(lambda: same() or assert_equal_drops(pair))
    poll(lambda: assert_equal_counts(pair, tables))
    poll(same)
    return came[0]


def assert_equal_drops(pair):
    assert pair[0].router.drops() == pair[1].router.drops()


def assert_equal_counts(pair, tables):
    assert counts(pair[0].router, tables) == counts(pair[1].router, tables)


@pytest.mark.parametrize("seed", SEEDS)
def test_same_output(pair, seed):
    tables = Tables(seed)
    settings = [line for bit, line in enumerate(SETTINGS) if seed >> bit & 1]
    for bench in pair:
        bench.apply("\n".join(tables.lines))
        bench.router.configure(*settings)
        bench.router.assert_consistent()
        bench.router.vtysh("clear mpls forwarding counters")
    try:
        came = compare(pair, tables)
    finally:
        for bench in pair:
            bench.router.configure(*(f"no {line}" for line in settings))

    assert sum(came.values()) > FRAMES // 2
    assert {name for name, _ in came} == {"west", "east", "south"}
    assert sum(map(bool, pair[1].router.drops().values())) >= 7
