# SPDX-License-Identifier: GPL-2.0-or-later
"""The state that the OAM responders keep for strangers is bounded."""

import pytest

from harness import Network, oam_wire as wire, packets, poll, zapi
from harness.bench import SOURCE, Bench
from harness.packets import Label

CONFIG = """
mpls oam rate-limit 100000
mpls source-label process
"""
SLI = 12
# RFC 6374 section 3.1.
OUT_OF_BAND, SUCCESS, INITIALIZING, NO_RESOURCE = 1, 0x01, 0x03, 0x1A
ASKING = 0x8300


@pytest.fixture(scope="module")
def bench():
    with Network() as net:
        bench = Bench(net, config=CONFIG)
        yield bench
        bench.assert_quiet()


def query_loss(bench, source):
    labels = packets.stack([Label(SLI), Label(source, 1), Label(wire.GAL, 1)])
    query = wire.measurement(0, OUT_OF_BAND, ASKING, [0] * 5, wire.way_back(SOURCE[4]))
    bench.west.tap.send(packets.ethernet(bench.west.mac, bench.west.neighbor_mac, packets.MPLS,
                                         labels + wire.in_channel(wire.LOSS, query)))
    return wire.out_of_udp(bench.west.receive()[1]).payload[1]


def test_sources_that_measure(bench):
    sources = range(10000, 10000 + 4096)
    assert {query_loss(bench, source) for source in sources} == {INITIALIZING}
    assert query_loss(bench, sources.stop) == NO_RESOURCE
    assert [query_loss(bench, source) for source in (sources[0], sources[-1])] == [SUCCESS] * 2


def ask(bench, labels, *tlvs):
    bench.west.send(labels, wire.echo_request(SOURCE[4], *tlvs))
    return wire.echo_reply(wire.out_of_udp(bench.west.receive()[1]).payload)


def test_fecs_in_an_echo_request(bench):
    most, too_many = (wire.tlv(wire.FEC_STACK, wire.NIL_FEC * count) for count in (32, 33))
    assert ask(bench, [], most) == (3, 1, b"")
    assert ask(bench, [], too_many) == (2, 0, wire.tlv(wire.ERRORED, too_many))


def test_next_hops_in_an_echo_reply(bench):
    hops = [f"10.0.2.{host}" for host in range(100, 117)]
    bench.router.ip(*(f"neighbor add {hop} lladdr {bench.east.neighbor_mac} dev east"
                      for hop in hops))
    bench.apply("\n".join(f"mpls lsp 9500 {hop} 9501" for hop in hops))
    assert ask(bench, [Label(9500, 1)], wire.tlv(wire.FEC_STACK, wire.NIL_FEC),
               wire.downstream(bench.west.address[4], [9500])) == (
        8, 1, b"".join(wire.downstream(hop, [(9501, wire.STATIC)]) for hop in hops[:16]))


def test_echo_replies_that_wait_for_a_daemon(bench):
    def counters():
        return bench.router.show("mpls oam", "zebra")["echo"]

    def all_given_up():
        assert counters()["noDaemonAnswer"] + counters()["notSent"] == sent

    request = bench.west.inbound([0], wire.echo_request(
        SOURCE[4], wire.tlv(wire.FEC_STACK, wire.ldp_fec("10.9.9.9/32"))))
    with zapi.Client(bench.router, protocol=zapi.LDP) as silent:
        silent.set(subscribe=True)
        sent = 0
        # A busy machine may let the first ones time out before the last have come.
        while not counters()["notSent"] and sent < 5000:
            bench.west.tap.send(*[request] * 100)
            sent += 100
        poll(all_given_up)
    assert counters()["notSent"] > 0 and counters()["noDaemonAnswer"] >= 256
    assert bench.drain() == []

    def answered():
        bench.west.tap.send(request)
        bench.west.tap.receive(timeout=5)

    poll(answered)
