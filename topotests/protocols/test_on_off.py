# SPDX-License-Identifier: GPL-2.0-or-later
"""Turning the back end on and off on a live LDP router.

h1 - r1 - r2 - r3 - r4 - h2. r2 is the one that changes: it swaps, and pushes on its own packets.
"""

from pathlib import Path

import pytest

from harness import bulk, poll
from harness.leftovers import assert_freed, bpf_objects, expect_kernel_state, kernel_state
from harness.protocols import ebpf, ldp, ldp_label, mpls_ports, ospf
from harness.routed import CONVERGENCE, RoutedNetwork, address, loopback, subnet
from harness.traceroute import traceroute

PEERS = {"r1": ["h1", "r2"], "r2": ["r1", "r3"], "r3": ["r2", "r4"], "r4": ["r3", "h2"]}
FEC = subnet("r4", "h2")
H1, H2 = address("h1", "r1"), address("h2", "r4")
# Static routes of r2, with the label that r3 pops towards r4.
STATIC = {"198.51.100.1": ("ip", 32, 4), "2001:db8:aaaa::1": ("ipv6", 128, 6)}
STATIC_LABEL = 900


def build(net, on_ebpf):
    for name, peers in PEERS.items():
        routers = [peer for peer in peers if peer in PEERS]
        net.router(name, (ebpf if name in on_ebpf else mpls_ports)(*routers), ospf(name, *peers),
                   ldp(name, *routers), daemons=["ospfd", "ldpd"])
    net.connect("h1", "r1", "r2", "r3", "r4", "h2")
    net.r4.ip(*(f"address add {destination} dev lo" for destination in STATIC))


def add_static_routes(net):
    net.r3.configure(f"mpls lsp {STATIC_LABEL} {address('r4', 'r3')} implicit-null")
    net.r2.configure(*(
        f"{ip} route {destination}/{length} {address('r3', 'r2', version)} label {STATIC_LABEL}"
        for destination, (ip, length, version) in STATIC.items()))


def expect_labelled(net):
    def from_r2():
        return {"r2-r3": [ldp_label(net.r3, FEC)], "r3-r4": [], "r4-h2": []}

    net.expect_path(H2, lambda: {"h1-r1": [], "r1-r2": [ldp_label(net.r2, FEC)], **from_r2()})
    net.expect_path(H2, from_r2)
    net.expect_path(H1, lambda: {"h2-r4": [], "r4-r3": [ldp_label(net.r3, subnet("r1", "h1"))],
                                 "r3-r2": [ldp_label(net.r2, subnet("r1", "h1"))], "r2-r1": [],
                                 "r1-h1": []})
    for destination in STATIC:
        net.expect_path(destination, {"r2-r3": [STATIC_LABEL], "r3-r4": []})


def expect_all_routes(net):
    """Until then, r2's state is still changing by itself."""
    def check():
        routes = {route["dst"] for route in net.r2.ip_json("route show")}
        assert routes >= {FEC, subnet("r1", "h1"), subnet("r3", "r4"),
                          *(loopback(name) for name in ("r1", "r3", "r4"))}
        for prefix in (FEC, loopback("r4")):
            ldp_label(net.r3, prefix)

    poll(check, CONVERGENCE)


def turn_on_and_off(net, while_on, while_off):
    while_off()
    before = kernel_state(net.r2)
    for _ in range(2):
        net.r2.configure("mpls forwarding ebpf")
        net.r2.expect_forwarding(backEnd="ebpf", status="running")
        while_on()
        net.assert_consistent()
        assert kernel_state(net.r2) != before
        objects = bpf_objects(net.r2)

        net.r2.configure("no mpls forwarding ebpf")
        net.r2.expect_forwarding(backEnd="linux", status="off")
        while_off()
        expect_kernel_state(net.r2, before)
        assert_freed(net.r2, objects)


def has_af_mpls():
    return Path("/proc/sys/net/mpls").exists()


def test_on_the_machines_kernel():
    """Without AF_MPLS and with the back end off, nothing can push a label."""
    def unlabelled():
        net.expect_path(H2, {"r2-r3": [], "r3-r4": [], "r4-h2": []})

        def static_routes_are_absent():
            for destination, (_, _, version) in STATIC.items():
                assert net.r2.ip_json(f"-{version} route show {destination}") == []

        poll(static_routes_are_absent)

    with RoutedNetwork() as net:
        build(net, on_ebpf=("r1", "r3", "r4"))
        net.start_with_own_labels()
        add_static_routes(net)
        expect_all_routes(net)
        turn_on_and_off(net, lambda: expect_labelled(net),
                        (lambda: expect_labelled(net)) if has_af_mpls() else unlabelled)


@pytest.mark.uml
class TestWithLinuxMpls:
    """r1 and r3 forward with Linux's AF_MPLS throughout, and r4 with the back end."""

    @pytest.fixture(scope="class")
    def net(self):
        with RoutedNetwork() as net:
            build(net, on_ebpf=("r4",))
            for router in net.routers:
                router.sysctl("net/mpls/platform_labels", 10000)
                for peer in PEERS[router.name]:
                    # XDP cannot finish a checksum that a veth peer left to offload.
                    router.run(["ethtool", "-K", f"to-{peer}", "tx", "off"])
            net.start_with_own_labels()
            add_static_routes(net)
            expect_all_routes(net)
            yield net

    def test_linux_table_is_emptied_and_filled_again(self, net):
        def expect_table(filled):
            def check():
                in_linux = {int(route["dst"]) for route in net.r2.ip_json("-M route show")}
                in_zebra = set(map(int, net.r2.show("mpls table", "zebra")))
                assert ldp_label(net.r2, FEC) in in_zebra
                assert in_linux == (in_zebra if filled else set())
                assert ("encap mpls" in net.r2.run("ip -4 route; ip -6 route")) == filled

            expect_labelled(net)
            poll(check)

        turn_on_and_off(net, lambda: expect_table(False), lambda: expect_table(True))

    def test_interworking(self, net):
        with net.r2.configured("mpls forwarding ebpf"):
            net.r2.expect_entry(ldp_label(net.r2, FEC), owner="ldp")
            expect_labelled(net)
            path = net.trace("h1", "h2", H2)
            assert [labels[0].ttl for labels in path.values() if labels] == [63, 62]
            bulk.tcp(net.h1, net.h2, H2, 1 << 20)
            assert traceroute(net.h1, H2, 2)[1] == (address("r2", "r1"),
                                                    [(ldp_label(net.r2, FEC), 1)])
            net.assert_consistent()
