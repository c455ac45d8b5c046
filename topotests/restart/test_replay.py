# SPDX-License-Identifier: GPL-2.0-or-later
"""Each daemon tells zebra again what it had told it, when either of them restarts.

h1 - r1 - r2 - r3 - r4 - h2, and r2 restarts. h2 has an address for each owner of labels.
"""

import pytest

from harness import poll
from harness.protocols import bgp_label, bgp_labelled_unicast, ebpf, ldp, ldp_label, ospf
from harness.routed import CONVERGENCE, RoutedNetwork, address, host_route, subnet, values
from harness.stream import Stream, datagrams

PEERS = {"r1": ["h1", "r2"], "r2": ["r1", "r3"], "r3": ["r2", "r4"], "r4": ["r3", "h2"]}
BY_LDP, FEC = address("h2", "r4"), subnet("h2", "r4")
# IPv6, to which LDP binds no label here.
BY_BGP = "2001:db8:aaaa::1"
BY_STATIC = "2001:db8:bbbb::1"
STATIC_LABEL = 9000
EXTRA = {
    "r2": f"ipv6 route {BY_STATIC}/128 {address('r3', 'r2', 6)} label {STATIC_LABEL}",
    "r3": f"mpls lsp {STATIC_LABEL} {address('r4', 'r3', 6)} implicit-null",
    "r4": "\n".join(f"ipv6 route {each}/128 {address('h2', 'r4', 6)}"
                    for each in (BY_BGP, BY_STATIC)),
}


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        for name, peers in PEERS.items():
            routers = [peer for peer in peers if peer in PEERS]
            own = [host_route(BY_BGP)] if name == "r4" else []
            net.router(name, "mpls forwarding hold-time 20", ebpf(*routers), ospf(name, *peers),
                       ldp(name, *routers), EXTRA.get(name, ""),
                       bgp_labelled_unicast(name, *routers, originate=own, versions=(6,)),
                       daemons=["ospfd", "ldpd", "bgpd"])
        net.connect("h1", "r1", "r2", "r3", "r4", "h2")
        net.h2.ip(*(f"address add {each} dev lo" for each in (BY_BGP, BY_STATIC)))
        net.start()
        yield net


def expect_healthy(net):
    """Packets take every LSP, and no entry that carries them is merely left over."""
    end = {"r3-r4": [], "r4-h2": []}

    def check():
        for destination, into, out, owner in (
            (BY_LDP, ldp_label(net.r2, FEC), ldp_label(net.r3, FEC), "ldp"),
            (BY_BGP, bgp_label(net.r1, host_route(BY_BGP)),
             bgp_label(net.r2, host_route(BY_BGP)), "bgp"),
        ):
            entry = net.r2.entry(into)
            assert entry and (entry.get("owner"), entry.get("stale", False)) == (owner, False)
            assert values(net.trace("h1", "h2", destination)) == {
                "h1-r1": [], "r1-r2": [into], "r2-r3": [out], **end}
            assert values(net.trace("r2", "h2", destination)) == {"r2-r3": [out], **end}
        assert values(net.trace("r2", "h2", BY_STATIC)) == {"r2-r3": [STATIC_LABEL], **end}

    poll(check, CONVERGENCE)
    net.assert_consistent()


def restart(router, *daemons):
    router.kill(*daemons)
    router.start(*daemons)


@pytest.mark.parametrize("daemon", ["mgmtd", "staticd", "ldpd", "bgpd", "ospfd"])
def test_daemon_restarts(net, daemon):
    expect_healthy(net)
    restart(net.r2, daemon)
    expect_healthy(net)


def test_all_daemons_restart(net):
    """As watchfrr does it when zebra has died."""
    expect_healthy(net)
    restart(net.r2)
    expect_healthy(net)
    net.r2.expect_forwarding(staleEntries=0)
    expect_healthy(net)


def test_zebra_alone_loses_no_packet(net):
    expect_healthy(net)
    label = ldp_label(net.r2, FEC)
    before = net.r2.entry(label)["packets"]
    flows = {"ldp": (datagrams(net.h1, BY_LDP), "r2-r3", [ldp_label(net.r3, FEC)]),
             "bgp": (datagrams(net.h1, BY_BGP), "r2-r3", [bgp_label(net.r2, host_route(BY_BGP))])}
    with Stream(net, flows) as traffic:
        restart(net.r2, "zebra")
        net.r2.expect_entry(label, owner="ldp", stale=False)
        net.r2.expect_forwarding(status="running", staleEntries=0)
    traffic.assert_no_loss()
    assert net.r2.entry(label)["packets"] >= before + traffic.sent
    expect_healthy(net)


def test_ldpd_keeps_and_gets_labels_after_zebra_alone_restarts(net):
    """The new label manager must know ldpd's labels, and ldpd must be able to ask for more."""
    expect_healthy(net)
    restart(net.r2, "zebra")
    expect_healthy(net)
    prefixes = [f"198.51.100.{last}/32" for last in range(150)]
    net.r2.load("\n".join(f"ip route {each} {address('r3', 'r2')}" for each in prefixes))

    def check():
        labels = {each["prefix"]: each["localLabel"]
                  for each in net.r2.show("mpls ldp binding", "ldpd")["bindings"]}
        assert [each for each in prefixes if not labels.get(each, "").isdigit()] == []
        chunks = net.r2.show("debugging label-table", "zebra")["chunks"]
        owned = {label for chunk in chunks if chunk["protocol"] == "ldp"
                 for label in range(chunk["start"], chunk["end"] + 1)}
        assert {int(label) for label in labels.values() if label.isdigit()} <= owned

    poll(check)
    expect_healthy(net)
