# SPDX-License-Identifier: GPL-2.0-or-later
"""What the back end refuses is never shown as installed, and zebra never loses track."""

import pytest

from harness import packets, poll, wait_for
from harness.bench import SOURCE, datagram
from harness.packets import Label

SLOTS = 16
# A route's stack holds its slot for as long as zebra keeps the next hop group.
CONFIG = """
zebra nexthop-group keep 1
mpls context-label 100 label-space small
mpls label-space small lsp 16 lookup
"""
# With the bench's own entry.
USED = 3


def filler(label):
    return f"mpls label-space small lsp {label} via 10.0.2.2 out-label 200"


@pytest.fixture
def full(bench):
    """No slot is free. A test may remove the first entries, from label 1000 on."""
    lines = [filler(1000 + index) for index in range(SLOTS - USED)]
    bench.router.load("\n".join(lines))
    bench.router.expect_forwarding(slots=SLOTS, slotsUsed=SLOTS, refusedEntries=0)
    yield bench
    bench.router.load("\n".join(f"no {line}" for line in lines
                                if bench.router.entry(int(line.split()[4]), "small")))
    bench.router.expect_forwarding(slotsUsed=USED, refusedEntries=0)


def zebra_shows_installed(bench, label):
    lsp = bench.router.show("mpls table", "zebra")[str(label)]
    return bool(lsp.get("installed") or any(hop.get("installed") for hop in lsp["nexthops"]))


def back_end_shows_installed(bench, label):
    return (bench.router.entry(label) or {}).get("installed", False)


def test_refused_entry_waits_for_a_slot(full):
    with full.router.configured(filler(2000)):
        full.router.expect_entry(2000, "small", installed=False, error="*")
        full.router.expect_forwarding(refusedEntries=1)
        with full.dropping(unknownContextLabel=1):
            full.west.send([100, 2000], datagram(4))

        full.router.configure(f"no {filler(1000)}")
        full.router.expect_entry(2000, "small", error=None)
        full.west.send([100, 2000], datagram(4))
        full.east.expect([Label(200, 63)], datagram(4))


def test_refused_lsp_is_not_installed_in_zebras_table(full):
    with full.router.configured("mpls lsp 300 10.0.2.2 301"):
        wait_for(lambda: "Label 300 of static is not installed" in full.router.log("zebra"),
                 "the warning")
        wait_for(lambda: not zebra_shows_installed(full, 300), "zebra's table")
        full.router.expect_entry(300, installed=False, owner="static",
                                 error="the forwarding table is full")
        full.router.expect_forwarding(refusedEntries=1)
        with full.dropping(unknownLabel=1):
            full.west.send([300], datagram(4))

        full.router.configure(f"no {filler(1000)}")
        full.router.expect_entry(300, error=None)
        full.router.expect_forwarding(refusedEntries=0)
        wait_for(lambda: zebra_shows_installed(full, 300), "zebra's table")
        full.west.send([300], datagram(4))
        full.east.expect([Label(301, 63)], datagram(4))


def test_refused_lsp_is_shown_only_while_it_is_wanted(full):
    with full.router.configured("mpls lsp 300 10.0.2.2 301"):
        full.router.expect_forwarding(refusedEntries=1)
        assert "the forwarding table is full" in full.router.vtysh("show mpls forwarding table")
    full.router.expect_forwarding(refusedEntries=0)
    assert full.router.entry(300) is None


def test_refused_route_is_not_installed(full):
    """Above all, its packets do not leave without their labels."""
    with full.router.configured("ip route 172.16.0.0/24 10.0.2.2 label 401"):
        full.router.expect("ip route", {"172.16.0.0/24": [{"failed": True, "installed": None}]})
        assert full.router.ip_json("route show 172.16.0.0/24") == []

        full.router.configure(f"no {filler(1000)}")
        full.router.expect("ip route", {"172.16.0.0/24": [{"installed": True}]})
        full.west.send([], packets.udp(SOURCE[4], "172.16.0.1"))
        full.east.expect([Label(401, 63)], packets.udp(SOURCE[4], "172.16.0.1", ttl=63))


def test_entry_changes_in_a_full_table(full):
    full.router.configure("mpls label-space small lsp 1000 via 10.0.2.2 out-label 201/202")
    full.router.expect_entry(1000, "small", nextHops=[{"outLabels": [201, 202]}])
    full.west.send([100, 1000], datagram(4))
    full.east.expect([Label(201, 63), Label(202, 63)], datagram(4))
    full.router.configure(filler(1000))


def test_second_path_that_does_not_fit_is_told(full):
    with full.router.configured("mpls label-space small lsp 1000 via 10.0.3.2 out-label 200"):
        full.router.expect_entry(1000, "small", installed=False, error="*")
        full.router.assert_consistent()
    full.router.expect_entry(1000, "small", error=None)
    full.west.send([100, 1000], datagram(4))
    full.east.expect([Label(200, 63)], datagram(4))


def test_bursts_of_delete_and_create(bench):
    """More labels than slots are reused faster than results return. Traffic is the judge."""
    labels, rounds = range(500, 500 + SLOTS), 12
    router, lines = bench.router, []
    for turn in range(rounds):
        for label in labels if turn % 2 else reversed(labels):
            lines += [f"no mpls lsp {label}"] * bool(turn)
            lines += [f"mpls lsp {label} 10.0.2.2 {1000 + turn}"]
    router.load("\n".join(lines))

    def settled():
        installed = {label for label in labels if back_end_shows_installed(bench, label)}
        assert len(installed) == SLOTS - USED
        assert installed == {label for label in labels if zebra_shows_installed(bench, label)}
        return installed

    router.assert_consistent()
    installed = poll(settled)
    with bench.dropping(unknownLabel=USED):
        for label in labels:
            bench.west.send([label], datagram(4))
            if label in installed:
                bench.east.expect([Label(1000 + rounds - 1, 63)], datagram(4))

    router.load("\n".join(f"no mpls lsp {label}" for label in labels))
    router.expect_forwarding(slotsUsed=USED, refusedEntries=0)
    with bench.dropping(unknownLabel=len(labels)):
        for label in labels:
            bench.west.send([label], datagram(4))
