# SPDX-License-Identifier: GPL-2.0-or-later
"""OSPF, LDP and BGP over the taps, along h1 - r1 - r2 - r3 - r4 - h2 with r1 and r3 on DPDK.

Each direction has an ingress, a swap, a pop and an egress, so each back end does all four.
"""

import pytest

from harness import bulk, dpdk
from harness.domain_routers import RANGE, links
from harness.ldp_routers import (add_chain, deliver, expect_binding, expect_lsp, expect_matrix,
                                 only_to_hosts, pair)
from harness.protocols import bgp
from harness.routed import CONVERGENCE, RoutedNetwork, address, loopback, number, subnet

CHAIN = ("h1", "r1", "r2", "r3", "r4", "h2")
# A bridge hides a lost carrier from the neighbour, whose old session must time out.
SHORT_SESSIONS = "mpls ldp\naddress-family ipv6\nsession holdtime 15\nexit-address-family\nexit"
WAYS = pytest.mark.parametrize("way", [CHAIN, CHAIN[::-1]], ids=["from_dpdk", "from_ebpf"])


def domain_label(router):
    return 16000 + 10 * number(router)


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        add_chain(net, *CHAIN, lines=[only_to_hosts(), SHORT_SESSIONS], versions=(4, 6))
        for name, peer in (("r1", "r4"), ("r4", "r1")):
            net[name].add_daemon("bgpd", config=f"""{bgp(name, 65000)}
                neighbor {loopback(peer)} remote-as internal
                neighbor {loopback(peer)} update-source lo
                neighbor {loopback(peer)} timers connect 1
                address-family ipv4 unicast
                 neighbor {loopback(peer)} activate
                exit-address-family
                exit""")
        for router in (net.r1, net.r3):
            router.use_dpdk()
        net.start_with_own_labels()
        yield net


@WAYS
def test_source_labels_are_pushed_and_counted(net, way):
    sender, ingress, egress, receiver = way[0], way[1], way[-2], way[-1]
    for version in (4, 6):
        expect_lsp(net, way, pair(ingress), version)
    expect_binding(net[egress], ingress)
    net[egress].vtysh("clear mpls traffic-matrix")
    for version in (4, 6):
        deliver(net, sender, receiver, address(receiver, egress, version), [300] * 5)
    expect_matrix(net[egress], {ingress: [300] * 10})
    assert [router.forwarding()["backEnd"] for router in net.routers] == ["dpdk", "ebpf"] * 2
    net.assert_consistent()


@WAYS
def test_plain_ldp(net, way):
    net[way[-2]].configure("mpls ldp", "no source-label-capability")
    for version in (4, 6):
        expect_lsp(net, way, [], version)
    net[way[-2]].configure("mpls ldp", "source-label-capability")
    expect_lsp(net, way, pair(way[1]))


def test_bgp_runs_over_the_lsps(net):
    net.r1.expect("bgp neighbors", {loopback("r4"): {"bgpState": "Established"}}, "bgpd",
                  CONVERGENCE)


def test_bulk_traffic_between_hosts_and_from_the_router(net):
    for version in (4, 6):
        expect_lsp(net, CHAIN, pair("r1"), version)
        expect_lsp(net, CHAIN[::-1], pair("r4"), version)
        before = dpdk.given_to_kernel(net.r1, "to-h1")
        bulk.tcp(net.h1, net.h2, address("h2", "r4", version), 1 << 20)
        # Of some 1,400 packets, those before the sender has learnt the path's MTU.
        assert dpdk.given_to_kernel(net.r1, "to-h1") - before < 200
        bulk.udp(net.r1, net.h2, address("h2", "r4", version), 1200, 3, gso=True)
    # No LSP leads back to r1's IPv6 address: OSPFv3 makes it a host route, with no label.
    bulk.tcp(net.r1, net.h2, address("h2", "r4"), 1 << 20)


def test_protocols_recover_from_a_restart_of_the_forwarder(net):
    net.r3.let_resets_pass_gtsm()
    net.r3.kill("dpdk")
    net.r3.expect_forwarding(status="failed")
    net.r3.start("dpdk", boot=False)
    expect_lsp(net, CHAIN, pair("r1"))
    expect_lsp(net, CHAIN[::-1], pair("r4"))
    net.assert_consistent()


@WAYS
def test_source_route(net, way):
    sender, first, second, third, last, receiver = way
    hops = " ".join(f"strict {loopback(name)}" for name in way[2:-1])
    stack = [domain_label(third), domain_label(last)]
    for router in net.routers:
        router.configure("mpls ldp", RANGE, f"domain-wide-label {loopback(router.name)}/32 "
                                            f"{domain_label(router.name)}")
    with net[first].configured(f"mpls source-route across path {hops}",
                               f"mpls source-route across steer {subnet(receiver, last)}"):
        net[last].configure("mpls ldp", "no source-label-capability")
        net.expect_path(address(receiver, last), links(sender, [], first, stack, second, stack[1:],
                                                       third, [], last, [], receiver))
        net[last].configure("mpls ldp", "source-label-capability")
    expect_lsp(net, way, pair(first))
