# SPDX-License-Identifier: GPL-2.0-or-later
"""OSPF segment routing and redistribution, after r2's zebra alone has restarted.

h1 - r1 - r2 - r3
          |
          h2
"""

import pytest

from harness import poll
from harness.protocols import bgp, ebpf, ospf
from harness.routed import CONVERGENCE, RoutedNetwork, address, host_route, loopback, number

PEERS = {"r1": ["r2"], "r2": ["r1", "r3"], "r3": ["r2"]}
ADJACENCY_SIDS = range(15000, 16000)
# Each protocol that redistributes, and an address of h2 that only it takes to r1.
REDISTRIBUTED = {"ospf": "198.51.100.1", "bgp": "2001:db8:aaaa::1"}


def sid(at, of):
    return 20000 + 1000 * number(at) + number(of)


def segment_routing(name):
    """r2 wants its own SID to arrive, so that it has an entry for it."""
    return f"""
        router ospf
         capability opaque
         router-info area
         segment-routing on
         segment-routing global-block {sid(name, "r0")} {sid(name, "r999")}
         segment-routing prefix {loopback(name)}/32 index {number(name)} no-php-flag
         redistribute static
        exit"""


def ipv6_session(name, peer):
    neighbor = f"neighbor {address(peer, name, 6)}"
    return "\n".join([bgp(name), f"{neighbor} remote-as external", f"{neighbor} timers connect 1",
                      "address-family ipv6 unicast", f"{neighbor} activate",
                      "redistribute static", "exit", "exit"])


def expect_segments(net):
    """Returns r2's labels."""
    net.expect_path(loopback("r2"), {"h1-r1": [], "r1-r2": [sid("r2", "r2")]})
    net.expect_path(loopback("r3"), {"h1-r1": [], "r1-r2": [sid("r2", "r3")],
                                     "r2-r3": [sid("r3", "r3")]})
    net.expect_path(loopback("r3"), {"r2-r3": [sid("r3", "r3")]})

    def labels():
        entries = net.r2.show("mpls forwarding table", "zebra")["entries"]
        # A primary and a backup SID for each of two neighbours, and three prefixes.
        assert len(entries) == 2 * 2 + 3
        assert not any(entry["stale"] for entry in entries)
        return {entry["label"]: entry for entry in entries}

    return poll(labels, CONVERGENCE)


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        for name, peers in PEERS.items():
            session = {"r1": ipv6_session("r1", "r2"), "r2": ipv6_session("r2", "r1")}.get(name, "")
            net.router(name, ebpf(*peers), ospf(name, *peers), segment_routing(name), session,
                       daemons=["ospfd", *["bgpd"] * bool(session)])
        net.connect("h1", "r1", "r2", "r3")
        net.connect("r2", "h2")
        net.h2.ip(*(f"address add {each} dev lo" for each in REDISTRIBUTED.values()))
        net.start()
        net.labels_before = expect_segments(net)
        net.r2.kill("zebra")
        net.r2.start("zebra", boot=False)
        net.r2.expect_forwarding(status="running")
        yield net
        net.assert_consistent()


def test_prefix_and_adjacency_sids(net):
    labels = expect_segments(net)
    assert labels.keys() == net.labels_before.keys()
    label = next(label for label in ADJACENCY_SIDS if label in labels
                 and labels[label]["nextHops"][0]["address"] == address("r3", "r2"))
    with net.r1.configured(f"ip route {address('r3', 'r2')}/32 {address('r2', 'r1')} "
                           f"label {label}"):
        net.expect_path(address("r3", "r2"), {"h1-r1": [], "r1-r2": [label], "r2-r3": []})


@pytest.mark.parametrize("protocol", REDISTRIBUTED)
def test_new_routes_are_redistributed(net, protocol):
    destination = REDISTRIBUTED[protocol]
    prefix = host_route(destination)
    ip, version = ("ipv6", 6) if ":" in prefix else ("ip", 4)
    with net.r2.configured(f"{ip} route {prefix} {address('h2', 'r2', version)}"):
        net.expect_path(destination, {"h1-r1": [], "r1-r2": [], "r2-h2": []})
        net.r1.expect(f"{ip} route", {prefix: [{"protocol": protocol}]}, "zebra")
    net.r1.expect(f"{ip} route", {prefix: None}, "zebra")
