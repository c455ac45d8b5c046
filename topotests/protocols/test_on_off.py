# SPDX-License-Identifier: GPL-2.0-or-later
"""Turning the back end on and off on a live LDP router, r2, which swaps and pushes."""

from pathlib import Path

import pytest

from harness import bulk, poll
from harness.leftovers import assert_freed, bpf_objects, expect_kernel_state, kernel_state
from harness.offloads import ETHTOOL_STXCSUM, set_offload
from harness.protocols import ebpf, ldp, ldp_label, mpls_ports, ospf
from harness.routed import CONVERGENCE, RoutedNetwork, address, host_route, loopback, subnet
from harness.traceroute import traceroute

STATIC = {4: "198.51.100.1", 6: "2001:db8:aaaa::1"}
STATIC_LABEL = 900
STATIC_ROUTES = "\n".join(
    f"{ip} route {host_route(STATIC[version])} {address('r3', 'r2', version)} label {STATIC_LABEL}"
    for ip, version in (("ip", 4), ("ipv6", 6)))


def turn_on_and_off(net, while_on, while_off, rounds):
    while_off()
    before = kernel_state(net.r2)
    for _ in range(rounds):
        net.r2.configure("mpls forwarding ebpf")
        net.r2.expect_forwarding(backEnd="ebpf", status="running")
        while_on()
        net.assert_consistent()
        objects = bpf_objects(net.r2)

        net.r2.configure("no mpls forwarding ebpf")
        net.r2.expect_forwarding(backEnd="linux", status="off")
        while_off()
        expect_kernel_state(net.r2, before)
        assert_freed(net.r2, objects)


class TestOnTheMachinesKernel:
    """h1 - r1 - r2 - r3 - r4 - h2."""

    PEERS = {"r1": ["h1", "r2"], "r2": ["r1", "r3"], "r3": ["r2", "r4"], "r4": ["r3", "h2"]}
    H2, FEC = address("h2", "r4"), subnet("r4", "h2")

    @pytest.fixture
    def net(self):
        extra = {"r2": STATIC_ROUTES,
                 "r3": f"mpls lsp {STATIC_LABEL} {address('r4', 'r3')} implicit-null"}
        with RoutedNetwork() as net:
            for name, peers in self.PEERS.items():
                routers = [peer for peer in peers if peer in self.PEERS]
                net.router(name, (mpls_ports if name == "r2" else ebpf)(*routers),
                           ospf(name, *peers), ldp(name, *routers), extra.get(name, ""),
                           daemons=["ospfd", "ldpd"])
            net.connect("h1", "r1", "r2", "r3", "r4", "h2")
            net.r4.ip(*(f"address add {destination} dev lo" for destination in STATIC.values()))
            net.start_with_own_labels()
            poll(lambda: self.assert_converged(net), CONVERGENCE)
            yield net

    def assert_converged(self, net):
        routes = {route["dst"] for route in net.r2.ip_json("route show")}
        assert routes >= {self.FEC, subnet("r1", "h1"), subnet("r3", "r4"),
                          *(loopback(name) for name in ("r1", "r3", "r4"))}
        bindings = net.r2.show("mpls ldp binding", "ldpd").get("bindings", [])
        assert {each["prefix"] for each in bindings if each["inUse"]} >= {
            self.FEC, host_route(loopback("r4"))}

    def expect_labelled(self, net):
        def from_r2():
            return {"r2-r3": [ldp_label(net.r3, self.FEC)], "r3-r4": [], "r4-h2": []}

        net.expect_path(self.H2, lambda: {"h1-r1": [], "r1-r2": [ldp_label(net.r2, self.FEC)],
                                          **from_r2()})
        net.expect_path(self.H2, from_r2)
        for destination in STATIC.values():
            net.expect_path(destination, {"r2-r3": [STATIC_LABEL], "r3-r4": []})

    def expect_unlabelled(self, net):
        """LDP's prefixes are plain routes, and a route that needs its label is not installed."""
        def absent():
            for version, destination in STATIC.items():
                assert net.r2.ip_json(f"-{version} route show {destination}") == []

        net.expect_path(self.H2, {"r2-r3": [], "r3-r4": [], "r4-h2": []})
        poll(absent)

    def test_leaves_nothing_behind(self, net):
        has_af_mpls = Path("/proc/sys/net/mpls").exists()
        while_off = self.expect_labelled if has_af_mpls else self.expect_unlabelled
        turn_on_and_off(net, lambda: self.expect_labelled(net), lambda: while_off(net), rounds=2)


@pytest.mark.uml
class TestWithLinuxMpls:
    """h1 - r2 - r3 - h2. h1 pushes labels and r3 pops them, both with Linux's AF_MPLS."""

    H2, FEC = address("h2", "r3"), subnet("r3", "h2")
    EXPLICIT_NULL = 0

    @pytest.fixture(scope="class")
    def net(self):
        with RoutedNetwork() as net:
            net.router("r2", mpls_ports("h1", "r3"), ldp("r2", "r3"), STATIC_ROUTES,
                       *(f"ip route {prefix} {address('r3', 'r2')}"
                         for prefix in (self.FEC, host_route(loopback("r3")))), daemons=["ldpd"])
            net.router("r3", mpls_ports("r2"), ldp("r3", "r2", explicit_null=True),
                       f"mpls lsp {STATIC_LABEL} {address('h2', 'r3')} implicit-null",
                       f"ip route 0.0.0.0/0 {address('r2', 'r3')}", daemons=["ldpd"], module=False)
            net.connect("h1", "r2", "r3", "h2")
            net.h2.ip(*(f"address add {destination} dev lo" for destination in STATIC.values()))
            for router in net.routers:
                router.sysctl("net/mpls/platform_labels", 1000)
            # XDP cannot finish a checksum that a veth peer left to offload.
            set_offload(net.h1, "to-r2", ETHTOOL_STXCSUM, False)
            net.start()
            label = poll(lambda: ldp_label(net.r2, self.FEC), CONVERGENCE)
            net.h1.ip(f"route add {self.FEC} encap mpls {label} via {address('r2', 'h1')}")
            yield net

    def expect_labelled(self, net):
        from_r2 = {"r2-r3": [self.EXPLICIT_NULL], "r3-h2": []}
        net.expect_path(self.H2, {"h1-r2": [ldp_label(net.r2, self.FEC)], **from_r2})
        net.expect_path(self.H2, from_r2)
        for destination in STATIC.values():
            net.expect_path(destination, {"r2-r3": [STATIC_LABEL], "r3-h2": []})

    def expect_linux_table(self, net, filled):
        def check():
            in_linux = {int(route["dst"]) for route in net.r2.ip_json("-M route show")}
            in_zebra = set(map(int, net.r2.show("mpls table", "zebra")))
            assert ldp_label(net.r2, self.FEC) in in_zebra
            assert in_linux == (in_zebra if filled else set())
            assert ("encap mpls" in net.r2.run("ip -4 route; ip -6 route")) == filled

        self.expect_labelled(net)
        poll(check)

    def test_linux_table_is_emptied_and_filled_again(self, net):
        turn_on_and_off(net, lambda: self.expect_linux_table(net, False),
                        lambda: self.expect_linux_table(net, True), rounds=1)

    def test_interworking(self, net):
        label = ldp_label(net.r2, self.FEC)
        net.r2.configure("mpls forwarding ebpf")
        net.r2.expect_entry(label, owner="ldp")
        self.expect_linux_table(net, False)
        path = net.trace("h1", "h2", self.H2)
        assert [labels[0].ttl for labels in path.values() if labels] == [64, 63]
        bulk.tcp(net.h1, net.h2, self.H2, 1 << 20)
        assert traceroute(net.h1, self.H2, 1) == [(address("r2", "h1"), [(label, 1)])]
        net.assert_consistent()
