# SPDX-License-Identifier: GPL-2.0-or-later
"""Both ends of RFC 6374's direct loss and delay measurement, frame by frame."""

import struct
import time

import pytest

from harness import oam_wire as wire, packets, poll
from harness.bench import SOURCE, datagram
from harness.oam_wire import GAL, address_tlv, in_channel, measurement, numbers_of
from harness.packets import Label

CONFIG = """
mpls context-label 9610 label-space metered
mpls label-space metered lsp 9611 lookup
mpls lsp 9600 10.0.2.2 9601
ip route 172.27.0.1/32 10.0.2.2 label 9620
ip route 172.27.1.0/24 10.0.2.2 label 9621
ip route 172.27.2.0/24 10.0.2.2 label 9622
ip route 172.27.3.0/24 10.0.2.2 label 9623
"""
SLI = 12
QUERY, RESPONSE, ONE_CLASS = 0, 8, 4
OUT_OF_BAND, SUCCESS, INITIALIZING = 1, 1, 3
# X, and PTP timestamps: the querier's, and the responder's too.
ASKING, ANSWERING = 0x8300, 0x8333
BACK = wire.way_back(SOURCE[4])


def now():
    return time.clock_gettime(time.CLOCK_TAI)


@pytest.fixture
def egress(bench):
    with bench.router.configured("mpls source-label process", "mpls source-label count-transit",
                                 "mpls source-label map 5601 10.9.9.6"):
        bench.router.assert_consistent()
        yield bench


def pair(source):
    return [Label(SLI), Label(source, 1)]


def exchange(bench, channel, message, source=5601, above=()):
    labels = [*above, *pair(source), Label(GAL, 1)]
    bench.west.tap.send(packets.ethernet(bench.west.mac, bench.west.neighbor_mac, packets.MPLS,
                                         packets.stack(labels) + in_channel(channel, message)))
    response = wire.out_of_udp(bench.west.receive()[1])
    assert response.to_port == wire.REPLY_PORT
    return response


def read_meter(bench, source=5601, **options):
    def check():
        response = exchange(bench, wire.LOSS, measurement(
            QUERY, OUT_OF_BAND, ASKING, [11, 22, 0, 0, 0], BACK), source, **options)
        received = numbers_of(response.payload, 5)[4]
        assert response.payload == measurement(RESPONSE, SUCCESS, ASKING, [11, 0, 0, 22, received],
                                               address_tlv(wire.SOURCE, response.source))
        return received

    return poll(check)


def test_the_egress_counts_each_source(egress):
    bench = egress
    before = [read_meter(bench, source) for source in (5601, 5602)]
    bench.router.vtysh("clear mpls traffic-matrix", "clear mpls forwarding counters")
    for above, source in (([], 5601), ([Label(9610), Label(9611)], 5601), ([], 5602)):
        bench.west.send([*above, *pair(source)], datagram(4))
        bench.east.receive()
    # What passes through, and queries, are not received.
    bench.west.send([Label(9600), *pair(5601)], datagram(4))
    bench.west.send([Label(9600), *pair(5601), Label(GAL, 1)], b"\x40" * 40)
    bench.east.tap.receive(2)

    assert read_meter(bench, above=[Label(9610), Label(9611)]) == before[0] + 2
    assert read_meter(bench, 5602) == before[1] + 1
    bench.router.expect("mpls traffic-matrix", {"sources": [{"sourceLabel": 5601, "packets": 3}]})


def test_delay_and_errors(egress, version):
    back, padding = wire.way_back(SOURCE[version]), wire.short_tlv(0, b"copied")
    started = now()
    response = exchange(egress, wire.DELAY, measurement(
        ONE_CLASS, OUT_OF_BAND, 0x3000, [11, 0, 0, 0], padding, wire.short_tlv(128, b"not"), back))
    arrived = numbers_of(response.payload, 4)[3]
    assert response.payload[:-6] == measurement(
        RESPONSE | ONE_CLASS, SUCCESS, 0x3330, [0, 0, 11, arrived], padding,
        address_tlv(wire.SOURCE, "0.0.0.0"))[:-6]
    assert response.destination == SOURCE[version]
    assert started <= wire.ptp_seconds(arrived) <= now()

    def code(first=QUERY, asked=OUT_OF_BAND, formats=ASKING, more=b""):
        return exchange(egress, wire.LOSS_AND_DELAY,
                        measurement(first, asked, formats, [0] * 8, back, more)).payload[1]

    assert code(first=0x10) == 0x11
    assert code(asked=0) == 0x12
    assert code(formats=0xC300) == code(first=ONE_CLASS) == 0x13
    assert code(more=address_tlv(wire.DESTINATION, "10.9.9.9")) == 0x15
    assert code(more=wire.short_tlv(99, b"")) == 0x17
    assert code(more=b"\x02\x09") == 0x1C


def test_queries_that_get_no_response(egress):
    bench, router = egress, egress.router
    sound = measurement(QUERY, OUT_OF_BAND, ASKING, [0] * 5, BACK)

    def send(payload):
        bench.west.tap.send(packets.ethernet(
            bench.west.mac, bench.west.neighbor_mac, packets.MPLS,
            packets.stack([*pair(5601), Label(GAL, 1)]) + payload))

    router.vtysh("clear mpls oam")
    with bench.dropping():
        for payload in (b"", in_channel(0x22, sound), in_channel(wire.LOSS, sound[:30]),
                        in_channel(wire.LOSS, measurement(QUERY, OUT_OF_BAND, ASKING, [0] * 5)),
                        in_channel(wire.LOSS, measurement(QUERY, 2, ASKING, [0] * 5, BACK))):
            send(payload)
        router.expect("mpls oam", {"measurement": {"queries": 5, "unreadable": 3, "noWayBack": 2,
                                                   "responses": 0}}, "zebra")
    with bench.dropping(ttlExpired=1):
        bench.west.send([Label(9600, 1), *pair(5601), Label(GAL, 1)], b"\x40" * 40)
    for lines, drop in ((["mpls oam rate-limit 0"], "oamRateLimited"),
                        (["interface west", "mpls boundary"], "boundary")):
        router.configure(*lines)
        try:
            router.assert_consistent()
            with bench.dropping(**{drop: 1}):
                send(in_channel(wire.LOSS, sound))
        finally:
            router.configure(*lines[:-1], f"no {lines[-1]}")


class FarEnd:
    """The test as the egress of labels 9620 and 9621. That of 9622 is another; 9623 has none."""

    SILENT = 9623
    ROUTER_IDS = {9620: "172.27.0.1", 9621: "172.27.0.1", 9622: "172.27.0.2"}

    def __init__(self, bench):
        self.bench = bench
        self.received = 1 << 50
        self.stamps = []
        self.router_ids = dict(self.ROUTER_IDS)
        self.probes_to_lose = 0

    def answer(self, labels, packet):
        assert labels[1:] == [Label(SLI, 255), Label(6000, 1), Label(GAL, 1)]
        message, (channel,) = packet[4:], struct.unpack_from("!xxH", packet)
        session = int.from_bytes(message[8:12], "big")
        own = address_tlv(wire.SOURCE, self.router_ids[labels[0].value])
        kind, _, port, address = struct.unpack("!BBH4s", message[-8:])
        assert kind == wire.UDP_RETURN
        if channel == wire.DELAY:
            response = measurement(RESPONSE | ONE_CLASS, SUCCESS, 0x1330,
                                   [0, 0, numbers_of(message, 1)[0], 0], own, session=session)
        else:
            sent_at, _, _, _, sent = numbers_of(message, 5)
            assert packet == in_channel(wire.LOSS_AND_DELAY, measurement(
                QUERY, OUT_OF_BAND, ASKING, [sent_at, 0, 0, 0, sent, 0, 0, 0],
                address_tlv(wire.DESTINATION, "172.27.0.1"), message[-8:], session=session))
            self.stamps.append(wire.ptp_seconds(sent_at))
            response = measurement(RESPONSE, SUCCESS, ANSWERING,
                                   [0, 0, sent_at, sent_at, 0, 0, sent, self.received], own,
                                   session=session)
        self.bench.east.send([], wire.in_udp("10.0.2.2", address, response, port, port))

    def expect(self, **expected):
        def check():
            for labels, packet in map(packets.split, self.bench.east.tap.drain()):
                top, is_query = labels[0].value, labels[-1].value == GAL
                if top == self.SILENT:
                    continue
                if is_query and top == 9621 and self.probes_to_lose:
                    self.probes_to_lose -= 1
                elif is_query:
                    self.answer(labels, packet)
                elif self.router_ids[top] == "172.27.0.1" and len(packet) != 333:
                    self.received += 1
            shown = self.bench.router.show("mpls loss-measurement", "zebra")
            peer = {**shown, **shown["peers"][0]}
            assert {key: peer[key] for key in expected} == expected

        poll(check)


def test_the_ingress_counts_what_ends_at_its_peer(bench):
    far, started = FarEnd(bench), now()
    lines = ["mpls source-label 6000", "mpls source-label impose",
             *(f"mpls source-label capable 172.27.{prefix}" for prefix in
               ("0.1/32", "1.0/24", "2.0/24", "3.0/24"))]
    with bench.router.configured(*lines):
        bench.router.assert_consistent()
        with bench.router.configured("mpls loss-measurement peer 172.27.0.1 interval 100"):
            far.expect(state="up")
            for destination, size in (("0.1", 100), ("1.1", 100), ("1.1", 333), ("2.1", 100),
                                      ("3.1", 100)):
                for _ in range(3):
                    bench.west.send([], packets.udp(SOURCE[4], f"172.27.{destination}", size))
            far.expect(txPackets=9, rxPackets=6, lostPackets=3, unattributedPackets=3)

            far.router_ids[9621], far.probes_to_lose = "172.27.0.2", 1
            bench.west.send([], packets.udp(SOURCE[4], "172.27.1.1"))
            far.expect(txPackets=9, lostPackets=3, gaps=1)
    assert started <= far.stamps[0] < far.stamps[-1] <= now()
    bench.router.assert_consistent()
    bench.west.send([Label(9600)], datagram(4))
    while bench.east.receive()[0][0].value != 9601:
        pass
