# SPDX-License-Identifier: GPL-2.0-or-later
"""Figure 1 of draft-chen-mpls-source-label-00, with OSPF and LDP for IPv4 and IPv6.

h1 - r1 (I1) -+            +- r5 (B) -+- r7 (E1) - h7
h2 - r2 (I2) -+- r4 (A) ---+          +- r8 (E2) - h8     over B and C alike
h3 - r3 (I3) -+            +- r6 (C) -+- r9 (E3) - h9
"""

import contextlib

import pytest

from harness import poll
from harness.ldp_routers import (add_router, deliver, expect_binding, expect_lsp, expect_matrix,
                                 lsp, only_to_hosts, pair, source_label)
from harness.routed import CONVERGENCE, RoutedNetwork, address, loopback, subnet, values
from harness.stream import Stream, datagrams

INGRESSES = ("r1", "r2", "r3")
CHAINS = [("h1", "r1", "r4", "r5", "r7", "h7"), ("h2", "r2", "r4", "r6", "r9", "h9"),
          ("h3", "r3", "r4"), ("r5", "r8", "h8"), ("r6", "r8")]
LINKS = [ends for chain in CHAINS for ends in zip(chain, chain[1:])]
TO_E1 = ("r4", "r5", "r7", "h7")
TO_E3 = ("r4", "r6", "r9", "h9")
TO_E2 = [("r4", middle, "r8", "h8") for middle in ("r5", "r6")]

versions = pytest.mark.parametrize("version", [4, 6])


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        for name in (f"r{number}" for number in range(1, 10)):
            peers = [end for ends in LINKS if name in ends for end in ends if end != name]
            add_router(net, name, peers, only_to_hosts(),
                       "mpls source-label count-transit" if name == "r4" else "", versions=(4, 6))
        for chain in CHAINS:
            net.connect(*chain)
        net.start_with_own_labels()
        yield net


def start(ingress, rest):
    return (ingress.replace("r", "h"), ingress, *rest)


def expect_both_paths(net, ingress, under, version):
    """Poll until flows to E2 take both paths, all with these labels under LDP's."""
    def check():
        wanted = [lsp(net, start(ingress, rest), under, version) for rest in TO_E2]
        taken = [values(net.trace(start(ingress, ())[0], "h8", address("h8", "r8", version),
                                  port=port)) for port in range(20000, 20024)]
        assert [path for path in taken if path not in wanted] == []
        assert [path for path in wanted if path not in taken] == []

    poll(check, CONVERGENCE)


@contextlib.contextmanager
def without_capability(router):
    router.configure("mpls ldp", "no source-label-capability")
    try:
        yield
    finally:
        router.configure("mpls ldp", "source-label-capability")


@versions
def test_the_matrix_is_exact(net, version):
    for ingress in INGRESSES:
        expect_lsp(net, start(ingress, TO_E1), pair(ingress), version)
        expect_both_paths(net, ingress, pair(ingress), version)
        for counter in (net.r4, net.r7, net.r8):
            expect_binding(counter, ingress, origins=["ldp"])
    for counter in (net.r4, net.r7, net.r8):
        counter.vtysh("clear mpls traffic-matrix")

    to_e1 = {"r1": [100] * 101, "r2": [1400] * 57, "r3": list(range(60, 260))}
    to_e2 = {"r1": [700] * 13, "r3": [64] * 29}
    for egress, amounts in (("r7", to_e1), ("r8", to_e2)):
        host = egress.replace("r", "h")
        for ingress, sizes in amounts.items():
            deliver(net, start(ingress, ())[0], host, address(host, egress, version), sizes)

    expect_matrix(net.r7, to_e1)
    expect_matrix(net.r8, to_e2)
    expect_matrix(net.r4, {name: to_e1[name] + to_e2.get(name, []) for name in INGRESSES})


@versions
def test_one_incapable_path(net, version):
    expect_both_paths(net, "r1", pair("r1"), version)
    with without_capability(net.r6):
        expect_both_paths(net, "r1", [], version)
        expect_lsp(net, start("r1", TO_E3), [], version)
        expect_lsp(net, start("r1", TO_E1), pair("r1"), version)
        net.r4.expect("mpls ldp source-label", {"fecs": [
            {"prefix": subnet("h8", "r8", version), "capable": False}]}, "ldpd")

        cost = {4: "ip ospf cost", 6: "ipv6 ospf6 cost"}[version]
        net.r4.configure("interface to-r6", f"{cost} 1000")
        expect_lsp(net, start("r1", TO_E2[0]), pair("r1"), version)
        net.r4.configure("interface to-r6", f"no {cost} 1000")
        expect_both_paths(net, "r1", [], version)
    expect_both_paths(net, "r1", pair("r1"), version)


@pytest.mark.parametrize("off, on", [
    (["no mpls source-label process"], ["mpls source-label process"]),
    (["mpls ldp", "no source-label-capability"], ["mpls ldp", "source-label-capability"]),
], ids=["process", "capability"])
def test_withdrawn_under_traffic(net, off, on):
    path = start("r2", TO_E1)

    def expect_imposed(under):
        fecs = [{"prefix": subnet("h7", "r7", version), "capable": bool(under)}
                for version in (4, 6)]
        net.r2.expect("mpls ldp source-label", {"fecs": fecs}, "ldpd")

    for version in (4, 6):
        expect_lsp(net, path, pair("r2"), version)
    flows = {version: (datagrams(net.h2, address("h7", "r7", version)), "r7-h7", [])
             for version in (4, 6)}
    for lines, under in ((off, []), (on, pair("r2"))):
        with net.r7.dropping(), Stream(net, flows) as stream:
            net.r7.configure(*lines)
            expect_imposed(under)
        stream.assert_no_loss()
        for version in (4, 6):
            expect_lsp(net, path, under, version)


@versions
def test_explicit_null(net, version):
    path = start("r3", TO_E3)
    block = "mpls ldp", f"address-family ipv{version}"
    net.r9.configure(*block, "label local advertise explicit-null")
    expect_lsp(net, path, pair("r3"), version, last=[{4: 0, 6: 2}[version]])
    net.r9.vtysh("clear mpls traffic-matrix")
    deliver(net, "h3", "h9", address("h9", "r9", version), [200] * 7)
    expect_matrix(net.r9, {"r3": [200] * 7})
    net.r9.configure(*block, "no label local advertise explicit-null")
    expect_lsp(net, path, pair("r3"), version)


def test_a_label_claimed_twice_is_reported(net):
    def expect_claims(router, conflict):
        def check():
            claims = [binding for binding in router.show("mpls source-label", "zebra")["bindings"]
                      if binding["sourceLabel"] == source_label("r1")]
            assert claims and all(bool(claim.get("conflict")) == conflict for claim in claims)

        poll(check)

    expect_lsp(net, start("r1", TO_E1), pair("r1"))
    net.r2.configure(f"mpls source-label {source_label('r1')}")
    for router in (net.r1, net.r2, net.r7):
        expect_claims(router, True)
    net.r7.expect("mpls traffic-matrix", {"sources": [
        {"sourceLabel": source_label("r1"), "conflict": [loopback("r1"), loopback("r2")]}]})

    net.r2.configure(f"mpls source-label {source_label('r2')}")
    for router in (net.r1, net.r2, net.r7):
        expect_claims(router, False)
    expect_binding(net.r7, "r2")
