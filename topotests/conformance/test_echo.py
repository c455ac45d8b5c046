# SPDX-License-Identifier: GPL-2.0-or-later
"""The responder of RFC 8029, frame by frame. No daemon runs, so no FEC has a mapping."""

import struct
import time

from harness import oam_wire as wire, packets, poll, tshark
from harness.bench import SOURCE, datagram
from harness.oam_wire import FEC_STACK, NIL_FEC, downstream, tlv
from harness.packets import Label

CONFIG = """
mpls lsp 9500 10.0.2.2 9501
mpls lsp 9502 10.0.2.2 implicit-null
mpls context-label 9510 label-space echoed
mpls label-space echoed lsp 9511 lookup
mpls label-space echoed lsp 9512 via 10.0.2.2 out-label 9513
mpls label-space echoed lsp 9512 via 10.0.3.2 out-label 9514
"""
HIDDEN = tlv(FEC_STACK, NIL_FEC)
UNMAPPED = tlv(FEC_STACK, wire.ldp_fec("10.9.9.9/32"))
EXPECTED = "10.0.1.1"
SECONDS_TO_1970 = 2208988800


def request(*tlvs, version=4, **fields):
    return wire.echo_request(SOURCE[version], *tlvs, **fields)


def exchange(bench, labels, packet):
    bench.west.send(labels, packet)
    labels, packet = bench.west.receive()
    reply = wire.out_of_udp(packet)
    assert (labels, reply.ttl, reply.port, reply.to_port) == ([], 255, 3503, wire.REPLY_PORT)
    assert reply.destination in SOURCE.values()
    return reply


def ask(bench, labels, *tlvs, version=4):
    return wire.echo_reply(exchange(bench, labels, request(*tlvs, version=version)).payload)


def test_egress(bench, version):
    null = Label({4: 0, 6: 2}[version])
    with bench.dropping():
        for labels in ([], [null], [Label(9510), Label(9511)]):
            assert ask(bench, labels, HIDDEN, version=version) == (3, 1, b"")
            assert ask(bench, labels, UNMAPPED, version=version) == (4, 1, b"")


def test_transit(bench, version):
    with bench.dropping():
        assert ask(bench, [Label(9500, 1)], UNMAPPED, version=version) == (8, 1, b"")
        for old in (False, True):
            assert ask(bench, [Label(9500, 1), Label(77)], HIDDEN,
                       downstream(EXPECTED, [9500, (77, wire.LDP), 3], old=old), version=version) \
                == (8, 2, downstream("10.0.2.2", [(9501, wire.STATIC), (77, wire.LDP), 3], old=old))

        passing = request(UNMAPPED, version=version)
        bench.west.send([Label(9500, 2)], passing)
        bench.east.expect([Label(9501, 1)], passing)


def test_what_a_hop_finds_wrong(bench):
    assert ask(bench, [Label(9599, 1), Label(77)], UNMAPPED) == (11, 2, b"")
    assert ask(bench, [Label(9510, 1), Label(9599)], UNMAPPED) == (11, 1, b"")
    assert ask(bench, [Label(9502, 1)], UNMAPPED, downstream(EXPECTED, [9502])) == (
        4, 1, downstream("10.0.2.2", [(3, wire.STATIC)]))

    for expected in (downstream(EXPECTED, [9502]), downstream("10.0.2.1", [9500]),
                     downstream(EXPECTED, [9500, 77])):
        reply = exchange(bench, [Label(9500, 1, tc=5)], request(HIDDEN, expected))
        assert wire.echo_reply(reply.payload) == (5, 1, tlv(
            wire.ARRIVAL, b"\1\0\0\0" + wire.packed(reply.source) + wire.packed(EXPECTED)
            + packets.stack([Label(9500, 1, tc=5)])))

    with bench.dropping(unknownLabel=2):
        bench.west.send([Label(9599, 2)], request(UNMAPPED))
        bench.west.send([Label(9599, 1)], datagram(4))


def test_each_next_hop_is_told(bench):
    assert ask(bench, [Label(9510, 1), Label(9512)], HIDDEN,
               downstream(EXPECTED, [9510, 9512])) == (
        8, 1, downstream("10.0.2.2", [(9513, wire.STATIC)])
        + downstream("10.0.3.2", [(9514, wire.STATIC)]))


def test_options_of_the_reply(bench, version):
    pad = tlv(wire.PAD, b"\2" + bytes(1000))
    reply = exchange(bench, [], request(HIDDEN, pad, tlv(wire.REPLY_TOS, b"\xb8\0\0\0"),
                                        tlv(40000, b"optional"), mode=3, version=version))
    assert (reply.tos, reply.options) == (0xB8, wire.ALERT[version])
    assert wire.echo_reply(reply.payload, mode=3) == (3, 1, pad)
    assert abs(struct.unpack_from("!I", reply.payload, 24)[0] - SECONDS_TO_1970 - time.time()) < 600
    assert ask(bench, [], HIDDEN, tlv(wire.PAD, b"\1" + bytes(1000))) == (3, 1, b"")


def test_bad_requests(bench):
    pseudowire, unknown = tlv(FEC_STACK, tlv(10, bytes(14))), tlv(999, b"odd")
    assert ask(bench, [], pseudowire, unknown) == (2, 0, tlv(wire.ERRORED, pseudowire + unknown))
    for tlvs in ([], [HIDDEN[:-1]], [tlv(FEC_STACK, tlv(1, bytes(4) + b"\x21"))],
                 [HIDDEN, tlv(wire.DOWNSTREAM, bytes(9))]):
        assert ask(bench, [], *tlvs) == (1, 0, b"")

    bench.router.vtysh("clear mpls oam")
    sound = request(HIDDEN)
    with bench.dropping():
        for packet in (sound[:-1] + b"\1", request(HIDDEN, kind=2),
                       wire.echo_request("224.0.0.9", HIDDEN), request(HIDDEN, mode=1),
                       wire.in_udp(SOURCE[4], "127.0.0.1", bytes(31), 9, wire.ECHO_PORT)):
            bench.west.send([], packet)
        bench.west.send([Label(0, 2)], request(HIDDEN, flags=wire.ONLY_IF_EXPIRED))
        bench.router.expect("mpls oam", {"echo": {"requests": 6, "unreadable": 4,
                                                  "noReplyWanted": 2, "replies": 0}}, "zebra")


def test_a_boundary_is_deaf(bench):
    bench.router.configure("interface west", "mpls boundary")
    try:
        bench.router.assert_consistent()
        with bench.dropping(boundary=4):
            for labels in ([], [Label(0)], [Label(9500, 1)], [Label(9599, 1)]):
                bench.west.send(labels, request(HIDDEN))
    finally:
        bench.router.configure("interface west", "no mpls boundary")


def test_a_host_cannot_get_a_request_labelled(bench):
    with bench.router.configured("ipv6 route ::/1 fd00:2::2 label 9520"):
        bench.wait_for("ipv6 route ::/1")
        with bench.dropping(badPayload=1):
            bench.west.send([], wire.in_udp(SOURCE[6], wire.LOOPBACK[6], b"", 9, 9))


def test_an_error_is_not_sent_with_the_source_label(bench):
    bench.west.send([Label(9500, 1), Label(12), Label(5000, 1)], datagram(4))
    assert bench.east.receive()[0] == [Label(9501, 254)]


def test_rate_limit(bench):
    bench.router.vtysh("clear mpls oam")
    with bench.router.configured("mpls oam rate-limit 2"):
        bench.router.assert_consistent()
        before, started = bench.router.drops(), time.monotonic()
        bench.west.tap.send(*[bench.west.inbound([Label(9500, 1)], request(HIDDEN))] * 40)

        def replies():
            count = bench.router.show("mpls oam", "zebra")["echo"]["replies"]
            assert bench.router.drops_since(before) == {"oamRateLimited": 40 - count}
            return count

        count = poll(replies)
        assert 1 <= count <= 2 + 2 * (time.monotonic() - started)
    frames = bench.west.tap.receive(count)
    if bench.mode.port == "dpdk":
        assert tshark.decode(frames[:1], "mpls_echo.return_code") == [["8"]]
