# SPDX-License-Identifier: GPL-2.0-or-later
"""BGP/MPLS IP VPNs (RFC 4364, RFC 4659) in two VRFs with the same addresses.

red:  h1 -+              +- h2
          r1 -- r2 -- r3
blue: h3 -+              +- h4
"""

import pytest

from harness import bulk, poll
from harness.bench import kernel_version
from harness.protocols import bgp, ebpf
from harness.routed import RoutedNetwork, address, loopback, number
from harness.traceroute import traceroute

pytestmark = pytest.mark.uml

SITES = {"red": {"r1": "h1", "r3": "h2"}, "blue": {"r1": "h3", "r3": "h4"}}
TABLES = {"red": 10, "blue": 20}
# The label that r2 pops towards each edge. Static, since daemons are slow in user-mode-linux.
TRANSPORT = {"r1": 2001, "r3": 2003}


def site_address(edge, last, version):
    """The edge has 1, and its host 2, whatever the VRF."""
    return {4: "192.168.{}.{}", 6: "fd00:{}::{}"}[version].format(number(edge), last)


def vpn_label(edge, vrf, version):
    return 100 * number(edge) + TABLES[vrf] + version


def provider_edge(name, other):
    neighbor = f"neighbor {loopback(other)}"
    lines = [f"ip route {loopback(other)}/32 {address('r2', name)} label {TRANSPORT[other]}",
             bgp(name, 65000), f" {neighbor} remote-as internal",
             f" {neighbor} update-source {loopback(name)}", f" {neighbor} timers connect 1"]
    for version in (4, 6):
        lines += [f" address-family ipv{version} vpn", f"  {neighbor} activate",
                  " exit-address-family"]
    for vrf, table in TABLES.items():
        lines += ["exit", f"router bgp 65000 vrf {vrf}", f" bgp router-id {loopback(name)}"]
        for version in (4, 6):
            lines += [f" address-family ipv{version} unicast", "  redistribute connected",
                      f"  label vpn export {vpn_label(name, vrf, version)}",
                      f"  rd vpn export {loopback(name)}:{table}", f"  rt vpn both 65000:{table}"]
            if version == 6:
                # Before the export: bgpd keeps naming itself on a route that it has exported.
                lines += [f"  nexthop vpn export ::ffff:{loopback(name)}"]
            lines += ["  export vpn", "  import vpn", " exit-address-family"]
    return "\n".join([*lines, "exit"])


def attach(net, edge, host, vrf):
    net.connect(edge, host)

    def readdress(port, last):
        return [f"address flush dev {port} scope global",
                f"address add {site_address(edge, last, 4)}/24 dev {port}",
                f"address add {site_address(edge, last, 6)}/64 dev {port}"]

    net[edge].ip(f"link add {vrf} up type vrf table {TABLES[vrf]}",
                 f"link set to-{host} master {vrf}", *readdress(f"to-{host}", 1))
    net[host].ip(*readdress(f"to-{edge}", 2),
                 f"route replace default via {site_address(edge, 1, 4)}",
                 f"route replace default via {site_address(edge, 1, 6)}")


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        for name, other in (("r1", "r3"), ("r3", "r1")):
            net.router(name, ebpf("r2"), provider_edge(name, other), daemons=["bgpd"])
        net.router("r2", ebpf("r1", "r3"), *(
            f"mpls lsp {label} {address(edge, 'r2')} implicit-null"
            for edge, label in TRANSPORT.items()))
        net.connect("r1", "r2", "r3")
        for vrf, sites in SITES.items():
            for edge, host in sites.items():
                attach(net, edge, host, vrf)
        net.start()
        yield net
        net.assert_consistent()


def expect_both_ways(net, vrf, version):
    for near, far in (("r1", "r3"), ("r3", "r1")):
        label = vpn_label(far, vrf, version)
        net.expect_path(site_address(far, 2, version), {
            f"{SITES[vrf][near]}-{near}": [],
            f"{near}-r2": [TRANSPORT[far], label],
            f"r2-{far}": [label], f"{far}-{SITES[vrf][far]}": []})


@pytest.mark.parametrize("version", [4, 6])
@pytest.mark.parametrize("vrf", SITES)
def test_each_vrf_reaches_its_own_site(net, vrf, version):
    expect_both_ways(net, vrf, version)
    net.r3.expect_entry(vpn_label("r3", vrf, version), action="lookup", vrf=vrf)
    near, far = (net[host] for host in SITES[vrf].values())
    bulk.tcp(near, far, site_address("r3", 2, version), 1 << 20)


@pytest.mark.parametrize("version", [4, 6])
@pytest.mark.parametrize("vrf", SITES)
def test_edge_talks_from_inside_a_vrf(net, vrf, version):
    expect_both_ways(net, vrf, version)
    label = vpn_label("r3", vrf, version)
    before = net.r3.entry(label)["packets"]
    for last in (1, 2):
        net.r1.run(["ping", "-c1", "-w20", "-I", vrf, site_address("r3", last, version)])
    assert net.r3.entry(label)["packets"] >= before + 2


@pytest.mark.parametrize("version", [4, 6])
@pytest.mark.parametrize("vrf", SITES)
def test_traceroute(net, vrf, version):
    """r2 has no route to the site, so its error goes on to r3 and comes back from there."""
    expect_both_ways(net, vrf, version)
    label, destination = vpn_label("r3", vrf, version), site_address("r3", 2, version)
    # As docs/limits.md has it for the two kernels that run this.
    at_egress = [label] if kernel_version() > (6, 1) else []

    def check():
        hops = traceroute(net[SITES[vrf]["r1"]], destination, 4)
        assert [source for source, _ in hops] == [
            site_address("r1", 1, version), address("r2", "r1", version),
            site_address("r3", 1, version), destination]
        assert [[value for value, _ in stack] for _, stack in hops] == [
            [], [TRANSPORT["r3"], label], at_egress, []]

    poll(check)


def test_bgpd_replays_to_a_restarted_zebra(net):
    net.r3.kill("zebra")
    net.r3.start("zebra")
    net.r3.expect_forwarding(status="running")
    net.r3.expect_labels_claimed()
    for vrf in SITES:
        for version in (4, 6):
            net.r3.expect_entry(vpn_label("r3", vrf, version), owner="bgp", vrf=vrf)
            expect_both_ways(net, vrf, version)
