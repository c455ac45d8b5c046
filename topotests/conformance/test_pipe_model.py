# SPDX-License-Identifier: GPL-2.0-or-later
"""RFC 3443 sections 3.2 to 3.6: the pipe models."""

import pytest

from harness import errors, packets
from harness.bench import SOURCE, datagram
from harness.packets import Label

pytestmark = pytest.mark.sparing

CONFIG = """
mpls lsp 400 10.0.2.2 4000
mpls lsp 401 10.0.2.2 implicit-null
mpls context-label 410 label-space pipe
mpls label-space pipe lsp 402 via 10.0.2.2 out-label 4001/4002
mpls label-space pipe lsp 403 lookup
ip route 172.17.0.0/24 10.0.2.2 label 4003/4004
ipv6 route 2001:db8:17::/48 fd00:2::2 label 4003/4004
"""
BEHIND = {4: "172.17.0.1", 6: "2001:db8:17::1"}


def check_push(bench, version, label_ttl):
    bench.west.send([], packets.udp(SOURCE[version], BEHIND[version], ttl=20))
    bench.east.expect([Label(4003, label_ttl), Label(4004, label_ttl)],
                      packets.udp(SOURCE[version], BEHIND[version], ttl=19))


def check_transit(bench, packet, pipe_ttl):
    west, east = bench.west, bench.east
    west.send([Label(400, 9)], packet)
    east.expect([Label(4000, 8)], packet)
    # The swapped label counts down, and the one pushed above it starts anew.
    west.send([Label(410, 50), Label(402, 9)], packet)
    east.expect([Label(4001, pipe_ttl), Label(4002, 8)], packet)


def check_penultimate_hop(bench, version):
    """What is exposed is neither checked nor updated, but the popped label must have life left."""
    west, east, packet = bench.west, bench.east, datagram(version, ttl=1)
    west.send([Label(401, 9)], packet)
    east.expect([], packet)
    west.send([Label(401, 9), Label(555, 1)], packet)
    east.expect([Label(555, 1)], packet)
    with bench.dropping(ttlExpired=1):
        west.send([Label(401, 1)], packet)
        errors.assert_error(west.receive()[1], west.address[version], packet,
                            errors.time_exceeded([Label(401, 1)], packet))


def check_egress(bench, version):
    """The exposed header's own TTL counts."""
    for labels in ([410, 403], [{4: 0, 6: 2}[version]]):
        bench.west.send([Label(label, 1) for label in labels], datagram(version, ttl=40))
        bench.east.expect([], datagram(version, ttl=39))
    bench.west.send([Label(0, 1), Label(400, 40)], datagram(version))
    bench.east.expect([Label(4000, 39)], datagram(version))


def test_pipe_model(bench):
    with bench.router.configured("mpls ttl-model pipe"):
        bench.router.assert_consistent()
        for version in (4, 6):
            check_push(bench, version, 255)
            check_transit(bench, datagram(version), 255)
            check_penultimate_hop(bench, version)
            check_egress(bench, version)


def test_configured_ttl_and_back_to_uniform(bench):
    with bench.router.configured("mpls ttl-model pipe ttl 77"):
        bench.router.assert_consistent()
        check_push(bench, 4, 77)
        check_transit(bench, datagram(4), 77)
    bench.router.assert_consistent()
    check_push(bench, 4, 19)
