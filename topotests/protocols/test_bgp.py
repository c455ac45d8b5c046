# SPDX-License-Identifier: GPL-2.0-or-later
"""BGP labelled unicast (RFC 8277), and 6PE (RFC 4798) over an IPv4 LSP."""

import pytest

from harness import bulk, poll
from harness.protocols import bgp, bgp_label, bgp_labelled_unicast, ebpf, ldp, ldp_label, ospf
from harness.routed import RoutedNetwork, address, loopback, subnet

PEERS = {"r1": ["r2"], "r2": ["r1", "r3"], "r3": ["r2", "r4"], "r4": ["r3"]}
HOSTS = {"r1": "h1", "r4": "h2"}
CHAIN = ("h1", "r1", "r2", "r3", "r4", "h2")


@pytest.mark.parametrize("version", [4, 6])
class TestLabelledUnicast:
    """Each router is an AS of its own."""

    @pytest.fixture(scope="class")
    def net(self):
        with RoutedNetwork() as net:
            for name, peers in PEERS.items():
                own = [subnet(name, HOSTS[name], version) for version in (4, 6) if name in HOSTS]
                net.router(name, ebpf(*peers),
                           bgp_labelled_unicast(name, *peers, originate=own, versions=(4, 6)),
                           daemons=["bgpd"])
            net.connect(*CHAIN)
            net.start_with_own_labels()
            yield net
            net.assert_consistent()

    def expect_lsp(self, net, version):
        prefix = subnet("r4", "h2", version)
        return net.expect_path(address("h2", "r4", version), lambda: {
            "h1-r1": [], "r1-r2": [bgp_label(net.r1, prefix)],
            "r2-r3": [bgp_label(net.r2, prefix)], "r3-r4": [], "r4-h2": []})

    def test_push_swap_and_pop(self, net, version):
        path = self.expect_lsp(net, version)
        for router, link in ((net.r2, "r1-r2"), (net.r3, "r2-r3")):
            assert router.expect_entry(path[link][0].value, owner="bgp")["packets"] > 0

    def test_withdrawal_removes_the_lsp(self, net, version):
        path = self.expect_lsp(net, version)
        family = ["router bgp", f"address-family ipv{version} unicast"]
        network = f"network {subnet('r4', 'h2', version)}"

        def gone():
            assert net.r2.entry(path["r1-r2"][0].value) is None
            assert net.r3.entry(path["r2-r3"][0].value) is None
            assert not net.r1.ip_json(f"-{version} route show {subnet('r4', 'h2', version)}")

        net.r4.configure(*family, f"no {network}")
        poll(gone)
        net.r4.configure(*family, network)
        self.expect_lsp(net, version)


def six_pe(name, other):
    neighbor = f"neighbor {loopback(other)}"
    return f"""
route-map mapped permit 1
 set ipv6 next-hop global ::ffff:{loopback(name)}
exit
{bgp(name, 65000)}
 bgp labeled-unicast ipv6-explicit-null
 {neighbor} remote-as internal
 {neighbor} update-source {loopback(name)}
 {neighbor} timers connect 1
 address-family ipv6 unicast
  network {subnet(name, HOSTS[name], 6)}
 exit-address-family
 address-family ipv6 labeled-unicast
  {neighbor} activate
  {neighbor} route-map mapped out
 exit-address-family
exit"""


class TestSixPe:
    """The core has no IPv6 at all."""

    @pytest.fixture(scope="class")
    def net(self):
        with RoutedNetwork() as net:
            edges = {"r1": six_pe("r1", "r4"), "r4": six_pe("r4", "r1")}
            for name, peers in PEERS.items():
                net.router(name, ebpf(*peers), ospf(name, *peers), ldp(name, *peers),
                           edges.get(name, ""),
                           daemons=["ospfd", "ldpd", *(["bgpd"] if name in edges else [])])
            net.connect(*CHAIN)
            for core in (net.r2, net.r3):
                core.sysctl("net/ipv6/conf/all/disable_ipv6", 1)
            net.start_with_own_labels()
            yield net
            net.assert_consistent()

    def test_ipv6_crosses_an_ipv4_core(self, net):
        net.expect_path(address("h2", "r4", 6), lambda: {
            "h1-r1": [], "r1-r2": [ldp_label(net.r2, loopback("r4")), 2],
            "r2-r3": [ldp_label(net.r3, loopback("r4")), 2], "r3-r4": [2], "r4-h2": []})
        net.expect_path(address("h1", "r1", 6), lambda: {
            "h2-r4": [], "r4-r3": [ldp_label(net.r3, loopback("r1")), 2],
            "r3-r2": [ldp_label(net.r2, loopback("r1")), 2], "r2-r1": [2], "r1-h1": []})
        bulk.tcp(net.h1, net.h2, address("h2", "r4", 6))
