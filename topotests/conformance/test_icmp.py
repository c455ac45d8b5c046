# SPDX-License-Identifier: GPL-2.0-or-later
"""TTL expiry: RFC 3032 sections 2.3 and 2.4, with the extension of RFC 4884 and RFC 4950."""

import time

from harness import errors, packets, poll
from harness.bench import DESTINATION, ICMP_RATE, SOURCE, STRANGER, datagram
from harness.packets import Label

CONFIG = """
mpls lsp 700 10.0.2.2 7000
mpls lsp 701 10.0.2.2 implicit-null
mpls context-label 710 label-space expiry
mpls label-space expiry lsp 702 lookup
mpls label-space expiry lsp 703 via 10.0.3.2 out-label 7003/7004
"""
BURST = 50


def expect_error(bench, port, labels, packet):
    """Returns the labels that the error travels under."""
    out, error = port.receive()
    errors.assert_error(error, bench.west.address[packet[0] >> 4], packet,
                        errors.time_exceeded(labels, packet))
    return out


def check_routed_error(bench, labels, packet):
    with bench.dropping(ttlExpired=1):
        bench.west.send(labels, packet)
        assert expect_error(bench, bench.west, labels, packet) == []


def test_extension_octet_by_octet(bench):
    bench.west.send([Label(700, 1, 5)], datagram(4, size=200))
    message = bench.west.receive()[1][20:]
    assert message[:2] + message[4:8] == bytes.fromhex("0b00 00200000")
    assert message[8:136] == datagram(4, size=200)[:128]
    assert message[136:] == bytes.fromhex("2000 13ca 0008 0101 002bcb01")
    assert packets.checksum(message) == 0


def test_expiry_at_each_operation(bench, version):
    null = {4: 0, 6: 2}[version]
    for top, *lower in ([700], [701], [710, 702], [710, 703], [null], [0, 2, 700]):
        for ttl in (0, 1):
            labels = [Label(top, ttl, 3), *(Label(label, 200, 6) for label in lower)]
            check_routed_error(bench, labels, datagram(version))


def test_quote_is_padded_or_cut(bench, version):
    for size in (49, 127, 128, 129, 1900):
        check_routed_error(bench, [Label(700, 1)], datagram(version, size=size))


def test_error_follows_the_lsp_under_further_labels(bench, version):
    """The source may be a VPN's, even if this router has a route to that address."""
    for depth in (1, 15):
        labels = [Label(700, 1), *(Label(550 + index, 9) for index in range(depth))]
        with bench.dropping(ttlExpired=1):
            bench.west.send(labels, datagram(version))
            out = expect_error(bench, bench.east, labels, datagram(version))
        assert [label.value for label in out] == [7000, *range(550, 550 + depth)]
        assert min(label.ttl for label in out) >= 64


def test_error_follows_the_lsp_without_a_route(bench, version):
    packet = packets.udp(STRANGER[version], DESTINATION[version])
    for labels, port, wanted in (([Label(700, 1)], bench.east, [7000]),
                                 ([Label(701, 1)], bench.east, []),
                                 ([Label(710, 1), Label(703)], bench.south, [7003, 7004])):
        with bench.dropping(ttlExpired=1):
            bench.west.send(labels, packet)
            assert [label.value for label in expect_error(bench, port, labels, packet)] == wanted


def test_echo_request_is_answered(bench, version):
    """As traceroute -I needs."""
    request = packets.icmp(SOURCE[version], DESTINATION[version], {4: 8, 6: 128}[version], 0,
                           bytes(40))
    check_routed_error(bench, [Label(700, 1)], request)


def unanswerable(version):
    """RFC 1812 section 4.3.2.7 and RFC 4443 section 2.4 (e)."""
    source, destination = SOURCE[version], DESTINATION[version]
    if version == 4:
        return [*(packets.icmp(source, destination, kind, 0, bytes(40)) for kind in (3, 5, 11, 12)),
                packets.icmp(source, destination, 11, 0, bytes(40), options=b"\1\1\1\0"),
                datagram(4, fragment=100),
                *(packets.udp(source, group) for group in ("232.1.1.1", "255.255.255.255")),
                *(packets.udp(nobody, destination)
                  for nobody in ("0.0.0.0", "127.0.0.1", "224.0.0.5", "255.255.255.255"))]
    error = packets.icmp(source, destination, 1, 0, bytes(40))
    destination_options = bytes([packets.ICMPV6, 0, 1, 4, 0, 0, 0, 0])
    return [*(packets.icmp(source, destination, kind, 0, bytes(40)) for kind in (1, 2, 3, 4)),
            packets.ip(source, destination, 60, destination_options + error[40:]),
            packets.udp(source, "ff3e::1"),
            *(packets.udp(nobody, destination) for nobody in ("::", "ff02::1"))]


def test_no_error_about_an_error_or_to_nobody(bench, version):
    silent = [*unanswerable(version), bytes(60), b"", datagram(version)[:19]]
    before = bench.router.drops()
    for packet in silent:
        bench.west.send([Label(700, 1)], packet)
    # Errors are made in order, so this one shows that the others have been dealt with.
    bench.west.send([Label(700, 1)], datagram(version))
    assert expect_error(bench, bench.west, [Label(700, 1)], datagram(version)) == []
    assert bench.router.drops_since(before)["ttlExpired"] == len(silent) + 1


def test_rate_limit(bench):
    router, sent = bench.router, 120
    try:
        router.configure("mpls icmp rate-limit 0")
        router.assert_consistent()
        with bench.dropping(ttlExpired=1, icmpRateLimited=1):
            bench.west.send([Label(700, 1)], datagram(4))

        router.configure("mpls icmp rate-limit 2")
        router.assert_consistent()
        before, start = router.drops(), time.monotonic()
        bench.west.tap.send(*[bench.west.inbound([Label(700, 1)], datagram(4))] * sent)
        answers = []

        def all_accounted_for():
            answers.extend(bench.west.tap.drain())
            held = sent - len(answers)
            assert router.drops_since(before) == {"ttlExpired": sent, "icmpRateLimited": held}

        poll(all_accounted_for)
        assert 1 <= len(answers) <= BURST + 2 * (time.monotonic() - start)
    finally:
        router.configure(ICMP_RATE)
    router.assert_consistent()
    check_routed_error(bench, [Label(700, 1)], datagram(4))
