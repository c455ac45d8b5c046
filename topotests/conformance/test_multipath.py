# SPDX-License-Identifier: GPL-2.0-or-later
"""Equal-cost paths. With 96 flows on 3 paths, chance leaves one idle once in 10^16 runs."""

import pytest

from harness import errors, packets, poll
from harness.bench import DESTINATION, SOURCE, datagram
from harness.packets import Label

pytestmark = pytest.mark.sparing

CONFIG = """
mpls lsp 500 10.0.2.2 5001
mpls lsp 500 10.0.3.2 5002
mpls context-label 510 label-space multipath
mpls label-space multipath lsp 501 via 10.0.2.2 out-label 5011/5012
mpls label-space multipath lsp 501 via fd00:2::2 out-label 5013
mpls label-space multipath lsp 501 via 10.0.3.2 out-label 5014/5015/5016
ip route 172.18.0.0/16 10.0.2.2 label 5021/5022
ip route 172.18.0.0/16 10.0.3.2 label 5023/5024/5025
"""
FLOWS = range(1, 97)
PLATFORM = {("east", 5001), ("south", 5002)}
NAMED = {("east", 5011, 5012), ("east", 5013), ("south", 5014, 5015, 5016)}
ROUTED = {("east", 5021, 5022), ("south", 5023, 5024, 5025)}


def path_of(bench, labels, packet, lower=()):
    """The port and the labels that a labelled packet leaves with."""
    bench.west.send([*labels, *lower], packet)
    port, out, payload = bench.next_frame(bench.east, bench.south)
    pushed = out[:len(out) - len(lower)]
    assert (payload, out[len(pushed):]) == (packet, list(lower))
    assert {label.ttl for label in pushed} == {labels[0].ttl - 1}
    return (port.name, *(label.value for label in pushed))


def transit_paths(bench, version=4, ttl=64, tc=0, **fields):
    labels = [Label(510, ttl, tc), Label(501, ttl, tc)]
    return [path_of(bench, labels, datagram(version, port=flow, **fields)) for flow in FLOWS]


def ingress_paths(bench):
    paths = set()
    for flow in FLOWS:
        bench.west.send([], packets.udp(SOURCE[4], f"172.18.{flow}.{flow}"))
        port, labels, packet = bench.next_frame(bench.east, bench.south)
        assert packet == packets.udp(SOURCE[4], f"172.18.{flow}.{flow}", ttl=63)
        paths.add((port.name, *(label.value for label in labels)))
    return paths


def test_flows_spread_and_stick(bench, version):
    paths = transit_paths(bench, version)
    assert set(paths) == NAMED
    assert transit_paths(bench, version, ttl=9, tc=5, size=333, tos=3, ident=77) == paths


def test_addresses_spread_flows(bench, version):
    sources = ({4: f"192.0.2.{flow}", 6: f"2001:db8:1::{flow}"}[version] for flow in FLOWS)
    flows = (packets.ip(source, DESTINATION[version], 50, bytes(40)) for source in sources)
    assert {path_of(bench, [Label(500)], packet) for packet in flows} == PLATFORM


def test_lower_labels_spread_what_is_not_ip(bench):
    def paths(payload):
        return [path_of(bench, [Label(500)], payload, [Label(1000 + flow)]) for flow in FLOWS]

    first = paths(bytes(60))
    assert set(first) == PLATFORM
    assert paths(bytes(4) + b"\xa5" * 56) == first


def test_fragments_stay_together(bench, version):
    def pieces(flow):
        if version == 4:
            return errors.fragments(packets.udp(f"192.0.2.{flow}", DESTINATION[4], 200,
                                                port=flow, fragment=0), 100)
        # RFC 8200 section 4.5: offset 0 with more to come, then offset 64.
        headers = (b"\x11\0\0\x01\0\0\0\x07", b"\x11\0\0\x40\0\0\0\x07")
        return [packets.ip(f"2001:db8:1::{flow}", DESTINATION[6], 44, header + bytes([index]) * 64)
                for index, header in enumerate(headers)]

    paths = [{path_of(bench, [Label(500)], piece) for piece in pieces(flow)} for flow in FLOWS]
    assert {len(taken) for taken in paths} == {1}
    assert set.union(*paths) == PLATFORM


def test_every_path_has_its_whole_stack_after_a_flap(bench):
    def expect_south(state):
        bench.router.expect_entry(501, "multipath", nextHops=[
            {"address": "10.0.3.2", "state": state}])

    def expect_ingress(paths):
        def check():
            assert len(bench.router.ip_json("route show 172.18.0.0/16")[0].get("nexthops", [0])) \
                == len(paths)

        poll(check)
        assert ingress_paths(bench) == paths

    before = transit_paths(bench)
    expect_ingress(ROUTED)
    bench.wire.ip("link set south down")
    try:
        expect_south("down")
        during = transit_paths(bench)
        expect_ingress({("east", 5021, 5022)})
    finally:
        bench.wire.ip("link set south up")
    assert {path[0] for path in during} == {"east"}
    assert all(old == new for old, new in zip(before, during) if old[0] == "east")

    expect_south("up")
    bench.wait_for(CONFIG)
    assert transit_paths(bench) == before
    assert {path_of(bench, [Label(500)], datagram(4, port=flow)) for flow in FLOWS} == PLATFORM
    expect_ingress(ROUTED)
    bench.wait_for_neighbors(bench.south)
