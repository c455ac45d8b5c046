# SPDX-License-Identifier: GPL-2.0-or-later
"""Where the pair goes in a VPN over LDP, by which protocol has the capability.

h1 - r1 - r2 - r3 - h2. The sites are in the default VRFs, so that any kernel will do. bgpd installs
no LSP for the label of that VRF, so a label space of the core port ends it.
"""

import contextlib

import pytest

from harness import poll
from harness.protocols import bgp, ldp_label
from harness.routed import RoutedNetwork, address, loopback, number
from harness.speaker import UNICAST, Speaker
from source_labels.bgp_bench import CODE, slc
from source_labels.test_bgp_vpn import CAPABILITY, PAIR, core

SITE, DESTINATION = "192.0.2.0/24", "192.0.2.1"
CUSTOMERS = {"r1": "h1", "r3": "h2"}


def provider_edge(name, other):
    edge = f"neighbor {loopback(other)}"
    customer = f"neighbor {address(CUSTOMERS[name], name)}"
    return f"""
        ip router-id {loopback(name)}
        mpls source-label {500 + number(name)}
        mpls source-label impose
        mpls source-label process
        mpls label-space core lsp {700 + number(name)} lookup
        interface to-r2
         mpls label-space core
        exit
        {bgp(name, 65000)}
         bgp {CAPABILITY} ebgp
         {edge} remote-as internal
         {edge} update-source {loopback(name)}
         {edge} timers connect 1
         {customer} remote-as {65100 + number(name)}
         {customer} passive
         address-family ipv4 vpn
          {edge} activate
         exit
         address-family ipv4 unicast
          {customer} activate
          label vpn export {700 + number(name)}
          rd vpn export {loopback(name)}:1
          rt vpn both 65000:1
          export vpn
          import vpn
         exit
        exit"""


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        for name, other in (("r1", "r3"), ("r3", "r1")):
            net.router(name, core(name, "r2"), provider_edge(name, other),
                       daemons={"ldpd": "-M ext", "bgpd": "-M slc"})
        net.router("r2", core("r2", "r1", "r3"), daemons={"ldpd": "-M ext"})
        net.connect("h1", "r1", "r2", "r3", "h2")
        net.h2.ip(f"address add {DESTINATION} dev lo")
        net.start_with_own_labels()
        net.customers = {host: Speaker(net[host], address(edge, host), 65100 + number(edge), True)
                         for edge, host in CUSTOMERS.items()}
        near = address("h2", "r3")
        net.customers["h2"].announce(SITE, UNICAST, near, None, slc(near, (near, 777)))
        yield net


@contextlib.contextmanager
def egress_without(net, node, line):
    net.r3.configure(node, f"no {line}")
    try:
        yield
    finally:
        net.r3.configure(node, line)


def expect_under_ldp(net, *labels):
    net.expect_path(DESTINATION, lambda: {
        "h1-r1": [], "r1-r2": [ldp_label(net.r2, loopback("r3")), *labels],
        "r2-r3": list(labels), "r3-h2": []})


def test_customers_neither_get_the_attribute_nor_set_it(net):
    expect_under_ldp(net, 703, *PAIR)
    assert CODE not in poll(lambda: net.customers["h1"].route(SITE, UNICAST)).attributes
    (path,) = net.r1.show(f"bgp ipv4 unicast {SITE}", "bgpd")["paths"]
    assert path["sourceLabelCapability"] == {
        "capable": True, "nextHop": loopback("r3"),
        "bindings": [{"sourceLabel": 503, "router": loopback("r3")}]}
    assert 777 not in [binding["sourceLabel"]
                       for binding in net.r3.show("mpls source-label", "zebra")["bindings"]]


def test_only_ldp_has_the_capability(net):
    with egress_without(net, "router bgp 65000", f"bgp {CAPABILITY} ebgp"):
        expect_under_ldp(net, *PAIR, 703)
        with egress_without(net, "mpls ldp", CAPABILITY):
            expect_under_ldp(net, 703)
    expect_under_ldp(net, 703, *PAIR)


def test_only_bgp_has_the_capability(net):
    net.r1.expect("mpls source-label", {"capableFecs": 1}, "zebra")
    with egress_without(net, "mpls ldp", CAPABILITY):
        net.r1.expect("mpls source-label", {"capableFecs": 0}, "zebra")
        expect_under_ldp(net, 703, *PAIR)
