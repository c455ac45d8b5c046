# SPDX-License-Identifier: GPL-2.0-or-later
"""Source labels over BGP labelled unicast between real routers, each an AS of its own.

h1 - r1 -+
         r3 - r4 - h4
h2 - r2 -+
"""

import socket

import pytest

from harness import packets, poll
from harness.protocols import bgp, bgp_label, bgp_labelled_unicast, ebpf
from harness.routed import RoutedNetwork, address, family, loopback, number, subnet
from harness.stream import Stream, datagrams

SLI = 12
VERSIONS = (4, 6)
WITH_MODULE = {"bgpd": "-M slc"}
versions = pytest.mark.parametrize("version", VERSIONS)


def source_label(router):
    return 500 + number(router)


def pair(router):
    return [SLI, source_label(router)]


def edge(router):
    return (f"ip router-id {loopback(router)}\nmpls source-label {source_label(router)}\n"
            "mpls source-label impose\nmpls source-label process")


def labelled_unicast(router, *peers, originate=(), lines=("bgp source-label-capability ebgp",)):
    return "\n".join([ebpf(*peers),
                      bgp_labelled_unicast(router, *peers, originate=originate, versions=VERSIONS),
                      bgp(router), *lines, "exit"])


def subnets(router, host):
    return [subnet(router, host, version) for version in VERSIONS]


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        for name in ("r1", "r2", "r4"):
            net.router(name, edge(name),
                       labelled_unicast(name, "r3", originate=subnets(name, f"h{name[1]}")),
                       daemons=WITH_MODULE)
        net.router("r3", "mpls source-label count-transit",
                   labelled_unicast("r3", "r1", "r2", "r4"), daemons=WITH_MODULE)
        net.connect("h1", "r1", "r3", "r4", "h4")
        net.connect("h2", "r2", "r3")
        net.start_with_own_labels()
        yield net
        net.assert_consistent()


def expect_path(net, ingress, version, below):
    host = f"h{ingress[1]}"
    net.expect_path(address("h4", "r4", version), lambda: {
        f"{host}-{ingress}": [],
        f"{ingress}-r3": [bgp_label(net[ingress], subnet("r4", "h4", version)), *below],
        "r3-r4": below, "r4-h4": []})


@versions
def test_the_matrix_is_exact_at_the_egress_and_in_transit(net, version):
    amounts = {"r1": (30, 100), "r2": (17, 1200)}
    destination = address("h4", "r4", version), 6000
    for router in (net.r3, net.r4):
        router.expect("mpls source-label", {"bindings": [
            {"sourceLabel": source_label(name), "router": loopback(name), "origins": ["bgp"]}
            for name in amounts]}, "zebra")
    for ingress in amounts:
        expect_path(net, ingress, version, pair(ingress))
    for router in (net.r3, net.r4):
        router.vtysh("clear mpls traffic-matrix")

    with net.h4.socket(family(destination[0]), socket.SOCK_DGRAM) as into:
        into.bind(destination)
        into.settimeout(30)
        for ingress, (count, size) in amounts.items():
            out = net[f"h{ingress[1]}"].socket(into.family, socket.SOCK_DGRAM)
            for _ in range(count):
                out.sendto(bytes(size - {4: 28, 6: 48}[version]), destination)
                into.recv(size)

    for router in (net.r3, net.r4):
        router.expect("mpls traffic-matrix", {"unknownSources": {"packets": 0}, "sources": [
            {"sourceLabel": source_label(name), "router": loopback(name), "packets": count,
             "bytes": count * size} for name, (count, size) in amounts.items()]}, "zebra")


@pytest.mark.parametrize("router, node, line", [
    ("r4", [], "mpls source-label process"),
    ("r4", ["router bgp"], "bgp source-label-capability ebgp"),
    ("r3", ["router bgp"], "bgp source-label-capability ebgp")])
def test_the_capability_is_withdrawn_and_restored_without_loss(net, router, node, line):
    flows = {version: (datagrams(net.h1, address("h4", "r4", version)), "r4-h4", [])
             for version in VERSIONS}

    def expect_below(below):
        def check():
            tap.drain()
            assert {(packet[0] >> 4, tuple(label.value for label in labels[1:]))
                    for labels, packet in map(packets.split, tap.receive(6))
                    } == {(version, tuple(below)) for version in VERSIONS}

        poll(check)

    for version in VERSIONS:
        expect_path(net, "r1", version, pair("r1"))
    tap = net.wire.tap("r1-r3", keep=lambda frame: packets.ethertype(frame) == packets.MPLS)
    with tap, Stream(net, flows) as stream:
        net[router].configure(*node, f"no {line}")
        expect_below([])
        net[router].configure(*node, line)
        expect_below(pair("r1"))
    stream.assert_no_loss()


def test_a_router_without_the_module_that_changes_the_next_hop_causes_no_black_hole():
    """r2 passes on r3's attribute, but sends half of the flows to r4, which would drop a pair."""
    anycast = {4: "192.0.2.1", 6: "2001:db8:aa::1"}
    prefixes = {4: "192.0.2.1/32", 6: "2001:db8:aa::1/128"}
    with RoutedNetwork() as net:
        net.router("r1", edge("r1"), labelled_unicast("r1", "r2"), daemons=WITH_MODULE)
        net.router("r2", labelled_unicast("r2", "r1", "r3", "r4", lines=[
            "bgp bestpath as-path multipath-relax", "bgp bestpath compare-routerid"]),
            daemons=["bgpd"])
        for name, processes in (("r3", edge("r3")), ("r4", "")):
            routes = [f"{'ip' if version == 4 else 'ipv6'} route {prefixes[version]} "
                      f"{address('h4', name, version)}" for version in VERSIONS]
            net.router(name, processes, *routes,
                       labelled_unicast(name, "r2", originate=prefixes.values()),
                       daemons=WITH_MODULE)
        net.connect("h1", "r1", "r2", "r3", "h4")
        net.connect("r2", "r4")
        net.link("r4:to-h4 10.4.104.4/24 2001:db8:4:104::4/64",
                 "h4:to-r4 10.4.104.104/24 2001:db8:4:104::104/64")
        net.h4.ip(*(f"address add {prefix} dev lo" for prefix in prefixes.values()))
        net.start_with_own_labels()

        for version, prefix in prefixes.items():
            net.r1.expect(f"bgp ipv{version} unicast {prefix}", {"paths": [{
                "sourceLabelCapability": {"capable": False, "ignored": "nextHopChanged",
                                          "nextHop": address("r3", "r2", version)}}]}, "bgpd")

            def all_flows_arrive():
                paths = [net.trace("h1", "h4", anycast[version], port=4000 + n) for n in range(32)]
                assert {len(path["r1-r2"]) for path in paths} == {1}
                assert {link for path in paths for link in path} >= {"r2-r3", "r2-r4"}

            poll(all_flows_arrive)


def internal(router, *peers, lines=(), each=(), originate=()):
    """iBGP between loopbacks, over static routes."""
    text = [f"{ip} route {loopback(other, version)}/{length} {address(other, router, version)}"
            for other in {"r1", "r2", "r3"} - {router}
            for version, ip, length in ((4, "ip", 32), (6, "ipv6", 128))]
    text += [bgp(router, 65000), *lines]
    for version, prefix in zip(VERSIONS, originate or (None, None)):
        neighbors = [f"neighbor {loopback(peer, version)}" for peer in peers]
        text += [f"{neighbor} {setting}" for neighbor in neighbors for setting in (
            "remote-as internal", f"update-source {loopback(router, version)}", "timers connect 1")]
        if prefix:
            text += [f"address-family ipv{version} unicast", f"network {prefix}", "exit"]
        text += [f"address-family ipv{version} labeled-unicast",
                 *(f"{neighbor} {setting}" for neighbor in neighbors
                   for setting in ("activate", *each)), "exit"]
    return "\n".join([*text, "exit"])


def test_debian_12s_frr_reflects_it_and_keeps_its_sessions():
    with RoutedNetwork() as net:
        for name, other in (("r1", "r2"), ("r2", "r1")):
            route_map = (f"route-map link permit 10\nset ip next-hop {address(name, other)}\n"
                         f"set ipv6 next-hop global {address(name, other, 6)}\nexit")
            net.router(name, ebpf(other), edge(name), route_map, internal(
                name, "r3", each=["route-map link out"], originate=subnets(name, f"h{name[1]}"),
                lines=["bgp source-label-capability", "bgp labeled-unicast explicit-null"]),
                daemons=WITH_MODULE)
        net.router("r3", f"ip route {subnet('r1', 'r2')} {address('r1', 'r3')}",
                   f"ipv6 route {subnet('r1', 'r2', 6)} {address('r1', 'r3', 6)}",
                   internal("r3", "r1", "r2", each=["route-reflector-client"]),
                   daemons=["bgpd"], old=True)
        net.connect("h1", "r1", "r2", "h2")
        net.connect("r1", "r3", "r2")
        net.start()

        for router, lines, below in (
                ("r2", [], pair("r1")),
                ("r2", ["router bgp", "bgp source-label-capability empty-form send"], []),
                ("r1", ["router bgp", "bgp source-label-capability empty-form trust"], pair("r1")),
                ("r2", ["no mpls source-label process"], [])):
            net[router].configure(*lines)
            for version, null in ((4, 0), (6, 2)):
                net.expect_path(address("h2", "r2", version),
                                {"h1-r1": [], "r1-r2": [null, *below], "r2-h2": []})
        sessions = net.r3.show("bgp neighbors", "bgpd").values()
        assert [(session["connectionsEstablished"], session["connectionsDropped"])
                for session in sessions] == [(1, 0)] * 4
