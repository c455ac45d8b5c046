# SPDX-License-Identifier: GPL-2.0-or-later
"""What is not forwarded is counted by its cause, and what is, by its entry."""

import pytest

from harness import packets
from harness.bench import SOURCE, datagram
from harness.packets import Label

CONFIG = """
mpls lsp 600 10.0.2.2 6000
mpls lsp 601 10.0.2.2 implicit-null
mpls context-label 610 label-space drops
mpls label-space drops lsp 602 lookup
mpls label-space drops lsp 603 via 10.0.2.2 out-label 6003/6004
ip route 172.19.0.0/24 10.0.2.2 label 6005/6006
"""
UNUSABLE = """
mpls label-space drops lsp 604 via 10.0.2.99 out-label 6000
mpls label-space drops lsp 605 via 10.99.0.1 out-label 6000
mpls label-space drops lsp 606 lookup vrf absent
"""


def send_raw(port, payload, destination=None):
    addresses = destination or port.mac, port.neighbor_mac
    port.tap.send(packets.ethernet(*addresses, packets.MPLS, payload))


def test_unknown_label(bench):
    with bench.dropping(unknownLabel=3):
        for labels in ([699], [699, 600], [0, 699]):
            bench.west.send(labels, datagram(4))


def test_reserved_labels(bench):
    """12 is the Source Label Indicator, which has a counter of its own."""
    reserved = [1, *range(3, 12), *range(13, 16)]
    with bench.dropping(reservedLabel=2 * len(reserved)):
        for label in reserved:
            bench.west.send([label], datagram(4))
            bench.west.send([610, label, 603], datagram(4))


def test_port_without_mpls_enable(bench):
    with bench.dropping(portDisabled=2):
        bench.closed.send([600], datagram(4))
        bench.closed.send([0], datagram(4))
    bench.closed.send([], datagram(4))
    bench.east.expect([], datagram(4, ttl=63))


def test_broadcast_and_multicast_frames(bench):
    with bench.dropping(notUnicast=2):
        for destination in ("ff:ff:ff:ff:ff:ff", "33:33:00:00:00:01"):
            send_raw(bench.west, packets.stack([600]) + datagram(4), destination)


def test_frame_for_another_station(bench):
    """It is not ours to forward, nor to count."""
    before = bench.router.entry(600)["packets"]
    with bench.dropping():
        for destination in ("02:00:00:00:99:99", bench.east.mac):
            send_raw(bench.west, packets.stack([600]) + datagram(4), destination)
        bench.assert_quiet()
    assert bench.router.entry(600)["packets"] == before


def test_frame_that_ends_in_its_stack(bench):
    def unfinished(*labels):
        return packets.stack(labels, bottom=False)

    cut = [b"", packets.stack([600])[:3], unfinished(0), unfinished(610) + b"\0\x25",
           unfinished(610, 602), unfinished(601)]
    with bench.dropping(truncated=len(cut)):
        for payload in cut:
            send_raw(bench.west, payload)


def test_sixteen_lookups_and_no_more(bench):
    bench.west.send([610, 602] * 7 + [0, 600], datagram(4))
    bench.east.expect([Label(6000, 63)], datagram(4))
    with bench.dropping(tooManyLabels=2):
        bench.west.send([610, 602] * 8 + [600], datagram(4))
        bench.west.send([0] * 300, datagram(4))


@pytest.mark.parametrize("labels", [[601], [610, 602], [0], [2]], ids=["php", "lookup", "0", "2"])
def test_payload_that_is_not_ip(bench, labels):
    payloads = [b"", bytes(60), b"\x55" + datagram(4)[1:], b"\x44" + datagram(4)[1:],
                datagram(4)[:19], datagram(6)[:39]]
    with bench.dropping(badPayload=len(payloads)):
        for payload in payloads:
            bench.west.send(labels, payload)


def test_explicit_null_of_the_other_version(bench):
    with bench.dropping(badPayload=2):
        bench.west.send([0], datagram(6))
        bench.west.send([2], datagram(4))


def test_unusable_next_hops(bench):
    bench.router.load(UNUSABLE)
    bench.router.expect_entry(604, "drops", nextHops=[{"state": "unresolved"}])
    bench.router.expect_entry(605, "drops", nextHops=[{"state": "down"}])
    bench.router.expect_entry(606, "drops")
    for labels, counter in (([604], "noNeighbor"), ([605], "nextHopDown"), ([606], "nextHopDown"),
                            ([606, 600], "labelUnderVpn")):
        with bench.dropping(**{counter: 1}):
            bench.west.send([610, *labels], datagram(4))


def test_counters_and_clear(bench):
    router = bench.router

    def counts():
        (pushed,) = (entry for entry in router.show("mpls forwarding impositions",
                                                    "zebra")["impositions"]
                     if entry["nextHops"][0]["outLabels"] == [6005, 6006])
        entries = router.entry(600), router.entry(610), router.entry(603, "drops"), pushed
        return [(entry["packets"], entry["bytes"]) for entry in entries]

    def send_some():
        for size in (100, 1000):
            bench.west.send([600], datagram(4, size=size))
        bench.west.send([610, 603, 555], datagram(6, size=200))
        bench.west.send([], packets.udp(SOURCE[4], "172.19.0.1", 300))
        bench.east.tap.receive(4)
        with bench.dropping(unknownContextLabel=1):
            bench.west.send([610, 699], datagram(4, size=50))

    send_some()
    router.vtysh("clear mpls forwarding counters")
    assert counts() == [(0, 0)] * 4
    assert set(router.drops().values()) == {0}
    send_some()
    assert counts() == [(2, 104 + 1004), (2, 212 + 58), (1, 208), (1, 308)]
