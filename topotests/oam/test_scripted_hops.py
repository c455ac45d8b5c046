# SPDX-License-Identifier: GPL-2.0-or-later
"""Traceroute through routers that the test plays, which reply as ours do not."""

import contextlib
import json
import struct
import subprocess

import pytest

from harness import Network, oam_wire as wire
from harness.bench import Bench
from harness.oam_wire import downstream, ldp_fec, tlv

TRACED, TUNNEL, STITCHED = "10.44.0.1/32", "10.44.0.2/32", "10.44.0.3/32"
OWN, NEXT_HOP = "10.255.0.1", "10.0.2.2"
EGRESS, MISMATCH, SWITCHED, CHANGED = 3, 5, 8, 15
# RFC 8029 section 3.4.1.3.
POP = tlv(3, bytes([2, 0, 0, 0]))


def push(prefix):
    fec = ldp_fec(prefix)
    return tlv(3, bytes([1, 1, len(fec), 0]) + wire.packed("10.9.9.9") + fec)


def with_changes(address, labels, *changes):
    parts = tlv(2, wire.downstream_labels(labels)) + b"".join(changes)
    return tlv(wire.DOWNSTREAM, struct.pack("!HBB", 1500, 1, 0) + 2 * wire.packed(address)
               + struct.pack("!HH", 0, len(parts)) + parts)


@pytest.fixture(scope="module")
def bench():
    with Network() as net:
        bench = Bench(net, config=f"ip router-id {OWN}\nip route {TRACED} {NEXT_HOP} label 100")
        bench.router.ip(f"address add {OWN}/32 dev lo")
        bench.router.expect("interface lo", {"lo": {"ipAddresses": [{"address": f"{OWN}/32"}]}},
                            "zebra")
        yield bench


@contextlib.contextmanager
def tracing(bench, *results):
    """The trace must end well, with these results for its hops."""
    process = bench.router.spawn(["mpls-traceroute", "ldp", TRACED, "timeout", "10000", "json"],
                                 stdout=subprocess.PIPE)
    try:
        yield
        trace = json.loads(process.communicate(timeout=60)[0])
    finally:
        process.kill()
    assert trace["ok"] and tuple(hop["result"] for hop in trace["hops"]) == results
    assert bench.drain() == []


def answer(bench, ttl, fecs, router, code, *tlvs, depth=1):
    """The next request has this TTL and these FECs, and expects this router."""
    (label,), packet = bench.east.receive()
    request = wire.out_of_udp(packet)
    stack = tlv(wire.FEC_STACK, b"".join(map(ldp_fec, fecs)))
    assert label.ttl == ttl and request.payload[32:].startswith(stack)
    assert request.payload[32 + len(stack):][8:12] == wire.packed(router)
    reply = bytes([0, 1, 0, 0, 2, 2, code, depth]) + request.payload[8:32] + b"".join(tlvs)
    bench.east.send([], wire.in_udp(NEXT_HOP, OWN, reply, wire.ECHO_PORT, request.port))


def test_a_next_hop_that_is_not_among_the_first_16(bench):
    routers = [f"10.9.0.{number}" for number in range(1, 18)]
    with tracing(bench, "switched", "egress"):
        answer(bench, 1, [TRACED], NEXT_HOP, SWITCHED, *(downstream(each, [3]) for each in routers))
        for router in routers[:16]:
            answer(bench, 2, [TRACED], router, MISMATCH)
        answer(bench, 2, [TRACED], "224.0.0.2", EGRESS)


def test_each_path_has_its_own_changes_of_the_fec_stack(bench):
    with tracing(bench, "switched", "switched", "switched", "egress"):
        answer(bench, 1, [TRACED], NEXT_HOP, CHANGED,
               with_changes("10.9.0.1", [200], POP, push(STITCHED)),
               with_changes("10.9.0.2", [300, 201], push(TUNNEL)))
        answer(bench, 2, [STITCHED], "10.9.0.1", MISMATCH)
        answer(bench, 2, [TUNNEL, TRACED], "10.9.0.2", SWITCHED, downstream("10.9.0.3", [3, 201]),
               depth=2)
        # The tunnel's egress is not the LSP's.
        answer(bench, 3, [TUNNEL, TRACED], "10.9.0.3", EGRESS)
        answer(bench, 3, [TRACED], "10.9.0.3", CHANGED,
               with_changes("10.9.0.4", [3], POP, push(STITCHED)))
        answer(bench, 4, [STITCHED], "10.9.0.4", EGRESS)
