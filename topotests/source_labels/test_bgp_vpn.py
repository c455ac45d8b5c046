# SPDX-License-Identifier: GPL-2.0-or-later
"""Source labels in a BGP/MPLS VPN over LDP. r1's VRF blue imports what red does.

red:  h1 -+
          r1 -- r2 -- r3 - h2: red
blue: h3 -+
"""

import pytest

from harness.protocols import bgp, ebpf, ldp, ldp_label
from harness.routed import RoutedNetwork, address, loopback, number, subnet
from source_labels.bgp_bench import SLI

pytestmark = pytest.mark.uml
versions = pytest.mark.parametrize("version", [4, 6])

PAIR = [SLI, 501]
CAPABILITY = "source-label-capability"
# Host: its edge router, VRF and table.
SITES = {"h1": ("r1", "red", 10), "h3": ("r1", "blue", 20), "h2": ("r3", "red", 10)}
CUSTOMER_AS = {"h1": 65101, "h2": 65102}


def core(name, *peers):
    routes = [f"ip route {loopback(other)}/32 "
              f"{address(other if other in peers else 'r2', name)}"
              for other in ("r1", "r2", "r3") if other != name]
    return "\n".join([ebpf(*peers), *routes, ldp(name, *peers), "mpls ldp", CAPABILITY, "exit"])


def provider_edge(name, other):
    neighbor = f"neighbor {loopback(other)}"
    lines = [f"ip router-id {loopback(name)}", f"mpls source-label {500 + number(name)}",
             "mpls source-label impose", "mpls source-label process",
             bgp(name, 65000), f"bgp {CAPABILITY} ebgp", f"{neighbor} remote-as internal",
             f"{neighbor} update-source {loopback(name)}", f"{neighbor} timers connect 1"]
    for version in (4, 6):
        lines += [f"address-family ipv{version} vpn", f"{neighbor} activate", "exit"]
    for host, (edge, vrf, table) in SITES.items():
        if edge != name:
            continue
        lines += ["exit", f"router bgp 65000 vrf {vrf}", f"bgp router-id {loopback(name)}",
                  "no bgp ebgp-requires-policy"]
        if host in CUSTOMER_AS:
            lines += [f"neighbor {address(host, name)} remote-as {CUSTOMER_AS[host]}",
                      f"neighbor {address(host, name)} passive"]
        for version in (4, 6):
            lines += [f"address-family ipv{version} unicast", "redistribute connected",
                      "label vpn export auto", f"rd vpn export {loopback(name)}:{table}",
                      "rt vpn both 65000:10"]
            if version == 6:
                lines += [f"nexthop vpn export ::ffff:{loopback(name)}"]
            lines += ["export vpn", "import vpn", "exit"]
    return "\n".join([*lines, "exit"])


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        for name, other in (("r1", "r3"), ("r3", "r1")):
            net.router(name, core(name, "r2"), provider_edge(name, other),
                       daemons={"ldpd": "-M ext", "bgpd": "-M slc"})
        net.router("r2", core("r2", "r1", "r3"), daemons={"ldpd": "-M ext"})
        net.connect("r1", "r2", "r3")
        for host, (edge, vrf, table) in SITES.items():
            net.connect(edge, host)
            net[edge].ip(f"link add {vrf} up type vrf table {table}",
                         f"link set to-{host} master {vrf}")
        net.start_with_own_labels()
        yield net


def vpn_label(net, prefix):
    version = 6 if ":" in prefix else 4
    paths = net.r1.show(f"bgp vrf red ipv{version} unicast {prefix}", "bgpd").get("paths")
    assert paths, f"r1 has no route to {prefix}"
    return paths[0]["remoteLabel"]


def expect_pair(net, version, under, host="h1", prefix=None, destination=None):
    def path():
        label = vpn_label(net, prefix or subnet("r3", "h2", version))
        rest = {"vpn": [label, *PAIR], "ldp": [*PAIR, label], None: [label]}[under]
        return {f"{host}-r1": [], "r1-r2": [ldp_label(net.r2, loopback("r3")), *rest],
                "r2-r3": rest, "r3-h2": []}

    net.expect_path(destination or address("h2", "r3", version), path)


@versions
@pytest.mark.parametrize("host", ["h1", "h3"])
def test_one_pair_lies_under_the_vpn_label_and_is_counted(net, host, version):
    def counted():
        sources = net.r3.show("mpls traffic-matrix lsp", "zebra")["sources"]
        return sum(lsp["packets"] for source in sources if source["router"] == loopback("r1")
                   for lsp in source["lsps"] if lsp.get("label") == label)

    expect_pair(net, version, "vpn", host)
    net.r3.expect("mpls source-label", {"bindings": [{"sourceLabel": PAIR[1]}]}, "zebra")
    label = vpn_label(net, subnet("r3", "h2", version))
    before = counted()
    for _ in range(5):
        net.trace(host, "h2", address("h2", "r3", version))
    assert counted() == before + 5
