# SPDX-License-Identifier: GPL-2.0-or-later
"""OSPF and LDP, for IPv4 and IPv6.

               +- r3 -+
h1 - r1 - r2 --+      +-- r5 - h2
               +- r4 -+
"""

import pytest

from harness import poll
from harness.protocols import ebpf, ldp, ldp_label, ospf
from harness.routed import CONVERGENCE, RoutedNetwork, address, loopback, subnet, values
from harness.traceroute import traceroute

PEERS = {"r1": ["h1", "r2"], "r2": ["r1", "r3", "r4"], "r3": ["r2", "r5"], "r4": ["r2", "r5"],
         "r5": ["r3", "r4", "h2"]}
MIDDLE = ("r3", "r4")
FLOW_PORTS = range(20000, 20032)
EXPLICIT_NULL = {4: 0, 6: 2}
SERVICE = {4: "198.51.100.1", 6: "2001:db8:aaaa::1"}
SERVICE_LABEL = {4: 504, 6: 506}

pytestmark = pytest.mark.parametrize("version", [4, 6])


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        for name, peers in PEERS.items():
            routers = [peer for peer in peers if peer in PEERS]
            net.router(name, ebpf(*routers), ospf(name, *peers, versions=(4, 6)),
                       ldp(name, *routers, versions=(4, 6)), daemons=["ospfd", "ospf6d", "ldpd"])
        net.connect("h1", "r1", "r2", "r3", "r5", "h2")
        net.connect("r2", "r4", "r5")
        net.h2.ip(*(f"address add {service} dev lo" for service in SERVICE.values()))
        net.start_with_own_labels()
        yield net


@pytest.fixture(autouse=True)
def consistent(net):
    yield
    net.assert_consistent()


def lsp(net, fec, middle, start, under=(), last=()):
    """The labels from h1 or r2 to h2, by way of r3 or r4."""
    path = {"h1-r1": [], "r1-r2": [ldp_label(net.r2, fec), *under]} if start == "h1" else {}
    return {**path, f"r2-{middle}": [ldp_label(net[middle], fec), *under],
            f"{middle}-r5": [*last, *under], "r5-h2": []}


def expect_flows(net, destination, fec, middles=MIDDLE, start="h1", **labels):
    """Poll until every flow takes one of these LSPs, and each LSP has a flow."""
    def check():
        wanted = [lsp(net, fec, middle, start, **labels) for middle in middles]
        taken = [values(net.trace(start, "h2", destination, port=port)) for port in FLOW_PORTS]
        assert [path for path in taken if path not in wanted] == []
        assert [path for path in wanted if path not in taken] == []
        return taken

    return poll(check, CONVERGENCE)


def to_h2(version):
    return address("h2", "r5", version), subnet("h2", "r5", version)


def test_push_swap_and_pop_over_both_paths(net, version):
    first = expect_flows(net, *to_h2(version))
    assert expect_flows(net, *to_h2(version)) == first, "a flow changed its path"

    destination, fec = to_h2(version)
    label = ldp_label(net.r2, fec)
    before = net.r2.expect_entry(label, owner="ldp")["packets"]
    path = net.trace("h1", "h2", destination)
    assert [labels[0].ttl for labels in path.values() if labels] == [63, 62]
    assert net.r2.entry(label)["packets"] == before + 1


def test_traceroute_shows_each_hops_stack(net, version):
    destination, fec = to_h2(version)
    expect_flows(net, destination, fec)

    def check():
        hops = traceroute(net.h1, destination, 5)
        assert hops[:2] == [(address("r1", "h1", version), []),
                            (address("r2", "r1", version), [(ldp_label(net.r2, fec), 1)])]
        assert hops[2] in [(address(middle, "r2", version), [(ldp_label(net[middle], fec), 1)])
                           for middle in MIDDLE]
        assert hops[3] in [(address("r5", middle, version), []) for middle in MIDDLE]
        assert hops[4] == (destination, [])

    poll(check)


def test_whole_stack_on_every_path_after_a_flap(net, version):
    """r2 has two paths to r5, so a route through r5 has two stacks of two labels."""
    # By default, Linux chooses among the paths of a route by addresses alone.
    net.r2.sysctl(f"net/ipv{version}/fib_multipath_hash_policy", 1)
    ip, length = {4: ("ip", 32), 6: ("ipv6", 128)}[version]
    egress, label = loopback("r5", version), SERVICE_LABEL[version]
    route = f"{ip} route {SERVICE[version]}/{length} {egress} label {label}"

    def expect(*middles):
        for start in ("r2", "h1"):
            expect_flows(net, SERVICE[version], egress, middles, start, under=[label])

    with net.r5.configured(f"mpls lsp {label} {address('h2', 'r5', version)} implicit-null"), \
            net.r1.configured(route), net.r2.configured(route):
        expect("r3", "r4")
        net.wire.ip("link set r2-r3 down", "link set r3-r2 down")
        try:
            expect("r4")
        finally:
            net.wire.ip("link set r2-r3 up", "link set r3-r2 up")
        expect("r3", "r4")


def test_ospf_and_ldp_replay_to_a_restarted_zebra(net, version):
    destination, fec = to_h2(version)
    expect_flows(net, destination, fec)
    net.r2.kill("zebra")
    # mgmtd brings all that zebra needs. Reading the file again would reset OSPFv3's neighbours.
    net.r2.start("zebra", boot=False)
    net.r2.expect_forwarding(status="running")
    net.r2.expect_labels_claimed()
    net.r2.expect_entry(ldp_label(net.r2, fec), owner="ldp")
    expect_flows(net, destination, fec)


def test_explicit_null(net, version):
    """It comes last: on this change, ldpd withdraws the other family's null labels for good."""
    family = ["mpls ldp", f"address-family ipv{version}"]
    net.r5.configure(*family, "label local advertise explicit-null")
    try:
        expect_flows(net, *to_h2(version), last=[EXPLICIT_NULL[version]])
    finally:
        net.r5.configure(*family, "no label local advertise explicit-null")
    expect_flows(net, *to_h2(version))
