# SPDX-License-Identifier: GPL-2.0-or-later
"""Links flap, daemons are killed and lines come and go, under traffic, in a seeded order.

MPLSX_FAULTS is the number of events, and MPLSX_FAULT_SEED chooses them.
"""

import collections
import contextlib
import os
import random
import socket
import struct
import threading

from config import lines
from harness import ladder, packets, poll
from harness.ladder import FLOWS
from harness.ldp_routers import pair
from harness.routed import RoutedNetwork

EVENTS = int(os.environ.get("MPLSX_FAULTS", 4))
SEED = int(os.environ.get("MPLSX_FAULT_SEED", 1))
# ldpd pauses for up to two minutes after a session that failed to start.
PATIENCE = 240
MARK = b"in a fault test"
TRAILER = struct.Struct(f"!{len(MARK)}sHI")
PAUSE = 0.05
MAX_ROUNDS = 500_000
# How long a fault lasts. The longest outlives the hold times of forwarding, LDP and BGP.
DURATIONS = [0, 0, 0.1, 0.1, 1, 1, 3, 3, 3, 18]
# Of labels. One is far more than a daemon needs here, but ldpd keeps another in hand.
CHUNKS = {"ldp": 2, "rsvp": 1, "bgp": 1}
# These find another way while a link is down for this long.
REROUTED, LONG = ("LDP", "BGP", "label space"), 3


class Traffic:
    """A packet of each flow every PAUSE seconds, and where they end."""

    def __init__(self, net):
        self.net = net
        self.round = 0
        self.latest = {(name, host): -1 for name, flow in FLOWS.items() for host in flow.receivers}
        # IP alone would deliver this flow too.
        self.latest["LDP", "labels"] = -1
        self.misdelivered = []
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run)
        self._sockets = {name: net[name].socket(socket.AF_INET, socket.SOCK_DGRAM)
                         for name in ("h1", "h2")}
        self._sockets["h1"].setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 64)

    def __enter__(self):
        self.net.frames()
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()

    def expect_flowing(self, names=FLOWS):
        def check():
            wanted = self.round + 3
            poll(lambda: self._assert_beyond(wanted, names), 2)

        poll(check, PATIENCE)

    def _assert_beyond(self, wanted, names):
        assert [where for where, latest in self.latest.items()
                if where[0] in names and latest < wanted] == []

    def _run(self):
        while self.round < MAX_ROUNDS and not self._stop.wait(PAUSE):
            for index, flow in enumerate(FLOWS.values()):
                self._sockets[flow.sender].sendto(TRAILER.pack(MARK, index, self.round),
                                                  (flow.destination, 9))
            self.round += 1
            for link, frame in self.net.frames():
                self._note(link.split("-")[1], frame)

    def _note(self, node, frame):
        mark, index, number = TRAILER.unpack(frame[-TRAILER.size:])
        labels, packet = packets.split(frame)
        # An ICMP error quotes the packet.
        if mark != MARK or packet[9] != packets.UDP:
            return
        name = list(FLOWS)[index]
        if not node.startswith("h"):
            if name == "LDP" and [label.value for label in labels[1:]] == pair("r1"):
                self.latest[name, "labels"] = number
        elif labels or (name, node) not in self.latest:
            self.misdelivered.append(f"{name} at {node}: {packets.describe(frame)}")
        else:
            self.latest[name, node] = number


@contextlib.contextmanager
def link_down(net, one, other):
    net.wire.ip(f"link set {one}-{other} down", f"link set {other}-{one} down")
    yield
    net.wire.ip(f"link set {one}-{other} up", f"link set {other}-{one} up")


@contextlib.contextmanager
def daemon_killed(net, router, daemon):
    net[router].kill(daemon)
    yield
    net[router].start(daemon)


@contextlib.contextmanager
def line_removed(net, router, line):
    net[router].configure(f"no {line}")
    yield
    net[router].configure(line)


def choose(chance, net, kind):
    if kind is link_down:
        return chance.choice(ladder.CORE_LINKS)
    if kind is line_removed:
        return chance.choice([(name, line) for name in ladder.LINES for line in ladder.LINES[name]])
    router = chance.choice(net.routers)
    return router.name, chance.choice(sorted(router.daemons))


def labels_in_use(router):
    """By the daemons' own account."""
    ldp = router.show("mpls ldp binding", "ldpd").get("bindings", [])
    domain = router.show("mpls ldp domain-wide-label", "ldpd")["labels"]
    lsps = router.show("mpls rsvp lsp", "rsvpd")["lsps"]
    return {*(int(row["localLabel"]) for row in ldp if row["localLabel"].isdigit()),
            *(row["label"] for row in domain if row["state"] == "in use"),
            *(each.get("inLabel") for lsp in lsps for each in (lsp, *lsp.get("upstreams", [])))}


def holdings(router):
    """How many entries each owner has. An RSVP LSP may stay on another way: it is left out."""
    entries = router.show("mpls forwarding table", "zebra")["entries"]
    return collections.Counter(entry["owner"] for entry in entries if entry["owner"] != "rsvp")


def expect_no_leak(router):
    def check():
        chunks = router.show("debugging label-table", "zebra")["chunks"]
        taken = collections.Counter(chunk["protocol"] for chunk in chunks if chunk["dynamic"])
        assert all(taken[owner] <= most for owner, most in CHUNKS.items()), f"{router}: {chunks}"
        entries = router.show("mpls forwarding table", "zebra")["entries"]
        in_use = labels_in_use(router)
        assert [entry for entry in entries if entry["stale"] or not entry["installed"]
                or entry["owner"] in ("ldp", "rsvp") and entry["label"] not in in_use] == [], router

    poll(check, PATIENCE)


def expect_converged(net, traffic):
    traffic.expect_flowing()
    for router in net.routers:
        router.expect_forwarding(status="running")
        expect_no_leak(router)
    net.assert_consistent()
    net.r1.expect("mpls loss-measurement", {"peers": [{"state": "up"}]}, "zebra", PATIENCE)
    assert traffic.misdelivered == []


def expect_nothing_left_of_rsvp(net):
    """Its labels, spaces and tunnels may lie anywhere until its LSPs end."""
    def check():
        for router in net.routers:
            shown = lines.zebra_state(router)
            assert [entry for entry in shown["platform"] if entry["owner"] == "rsvp"] == [], router
            assert set(shown["spaces"]) <= {"far"}, router
            assert shown["labels"] == [], router
            assert shown["tunnels"] == shown["accepted"] == shown["routes"] == [], router

    net.r1.configure("no mpls rsvp p2mp news")
    net.r2.configure("no mpls rsvp tunnel north")
    net.r5.configure("interface to-r7\n no mpls rsvp upstream-tunnel")
    net.r7.configure("interface to-r5\n no mpls rsvp upstream-tunnel")
    poll(check, PATIENCE)


def test_it_converges_after_each_event():
    chance = random.Random(SEED)
    kinds = [daemon_killed, link_down, line_removed]
    with RoutedNetwork() as net:
        ladder.build(net)
        with Traffic(net) as traffic, (net.logs / "events.log").open("w", buffering=1) as log:
            expect_converged(net, traffic)
            held = [holdings(router) for router in net.routers]
            for count in range(EVENTS):
                kind = kinds[count % len(kinds)]
                arguments = choose(chance, net, kind)
                print(count, traffic.round, kind.__name__, *arguments, file=log)
                seconds = chance.choice(DURATIONS)
                try:
                    with kind(net, *arguments):
                        until = traffic.round + seconds / PAUSE
                        if kind is link_down and seconds >= LONG:
                            traffic.expect_flowing(REROUTED)
                        poll(lambda: assert_reached(traffic, until), PATIENCE)
                    expect_converged(net, traffic)
                    poll(lambda: assert_holdings(net, held), PATIENCE)
                except AssertionError as failure:
                    raise AssertionError(f"after event {count}, {kind.__name__} {arguments}: "
                                         f"{failure}") from None
        expect_nothing_left_of_rsvp(net)


def assert_holdings(net, held):
    assert [holdings(router) for router in net.routers] == held


def assert_reached(traffic, wanted):
    assert traffic.round >= wanted
