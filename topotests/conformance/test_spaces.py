# SPDX-License-Identifier: GPL-2.0-or-later
"""Context-specific label spaces: RFC 5331 section 3."""

import pytest

from harness.bench import datagram
from harness.packets import Label

pytestmark = pytest.mark.sparing

CONFIG = """
mpls lsp 300 10.0.2.2 3000
mpls lsp 301 10.0.2.2 3010
mpls label-space red lsp 300 via 10.0.2.2 out-label 3001
mpls label-space blue lsp 300 via fd00:3::2 out-label 3002/3003
mpls label-space green lsp 300 via 10.0.3.2 out-label implicit-null
mpls label-space tenant lsp 300 via 10.0.3.2 out-label 3005
mpls label-space red lsp 302 lookup
mpls label-space red lsp 303 via fe80::2 interface east out-label 2
mpls label-space red lsp 310 via 10.0.2.2 out-label 3100
mpls context-label 310 label-space red
mpls context-label 311 label-space blue
mpls label-space red context-label 320 label-space blue
mpls label-space blue context-label 320 label-space green
mpls label-space tenant context-label 311 label-space red
interface tenant
 mpls enable
 mpls label-space tenant
exit
"""


def test_one_label_has_a_meaning_in_each_space(bench, version):
    packet = datagram(version)
    bench.west.send([Label(300, 9, 1)], packet)
    bench.east.expect([Label(3000, 8, 1)], packet)
    bench.west.send([Label(310, 9, 7), Label(300, 99, 2)], packet)
    bench.east.expect([Label(3001, 8, 2)], packet)
    bench.west.send([Label(311, 9, 7), Label(300, 99, 3)], packet)
    bench.south.expect([Label(3002, 8, 3), Label(3003, 8, 3)], packet)
    bench.tenant.send([Label(300, 9, 4)], packet)
    bench.south.expect([Label(3005, 8, 4)], packet)


def test_context_label_is_an_ordinary_label_in_its_space(bench):
    bench.west.send([Label(310, 9), 310, 300], datagram(4))
    bench.east.expect([Label(3100, 8), 300], datagram(4))


def test_nested_spaces(bench, version):
    bench.west.send([Label(310, 9), 320, 300], datagram(version))
    bench.south.expect([Label(3002, 8), Label(3003, 8)], datagram(version))
    bench.west.send([Label(310, 9), 320, 320, 300], datagram(version))
    bench.south.expect([], datagram(version, ttl=8))


def test_context_label_in_an_interfaces_space(bench):
    """311 selects blue in the platform space, but red on this port."""
    bench.tenant.send([Label(311, 9), 300], datagram(4))
    bench.east.expect([Label(3001, 8)], datagram(4))


def test_explicit_null_keeps_the_space(bench, version):
    bench.west.send([Label(310, 9), 0, 300], datagram(version))
    bench.east.expect([Label(3001, 8)], datagram(version))
    bench.tenant.send([Label(2, 9), 300], datagram(version))
    bench.south.expect([Label(3005, 8)], datagram(version))


def test_lookup_routes_or_returns_to_the_platform_space(bench, version):
    bench.west.send([Label(310, 9), 302], datagram(version))
    bench.east.expect([], datagram(version, ttl=8))
    bench.west.send([Label(310, 9), 302, 300], datagram(version))
    bench.east.expect([Label(3000, 8)], datagram(version))


def test_link_local_next_hop(bench):
    bench.west.send([Label(310, 9), 303], datagram(6))
    bench.east.expect([Label(2, 8)], datagram(6))


def test_miss_never_falls_back(bench):
    """301 is in the platform space, 302 in red and 310 in both."""
    with bench.dropping(unknownContextLabel=4):
        bench.west.send([310, 301], datagram(4))
        bench.west.send([310, 320, 302], datagram(4))
        bench.tenant.send([301], datagram(4))
        bench.tenant.send([310, 300], datagram(4))


def test_platform_space_does_not_see_into_others(bench):
    with bench.dropping(unknownLabel=2):
        bench.west.send([302], datagram(4))
        bench.west.send([320, 300], datagram(4))


def test_context_label_at_the_bottom(bench):
    with bench.dropping(emptyContext=2):
        bench.west.send([310], datagram(4))
        bench.west.send([310, 320], datagram(4))
