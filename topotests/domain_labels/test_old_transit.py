# SPDX-License-Identifier: GPL-2.0-or-later
"""r2 is unpatched FRR 8.4, and forwards with Linux's MPLS. Its local labels lie in our range.

h1 - r1 - r2 - r3 - r4 - h4
"""

import pytest

from harness import poll
from harness.domain_routers import expect_labels, expect_route, links
from harness.ldp_routers import add_chain, expect_lsp, pair, sessions
from harness.protocols import ldp_label
from harness.offloads import ETHTOOL_STXCSUM, set_offload
from harness.routed import CONVERGENCE, RoutedNetwork, loopback, subnet

CHAIN = ("h1", "r1", "r2", "r3", "r4", "h4")
OURS = ("r1", "r3", "r4")

pytestmark = pytest.mark.uml


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        add_chain(net, *CHAIN, kinds={"r2": "old"})
        net.r2.sysctl("net/mpls/platform_labels", 100000)
        for peer in ("r1", "r3"):
            net.r2.sysctl(f"net/mpls/conf/to-{peer}/input", 1)
            # XDP cannot finish the checksums of the labelled packets that r2 sends.
            set_offload(net.r2, f"to-{peer}", ETHTOOL_STXCSUM, False)
        net.r2.start()
        net.start_with_own_labels([net[name] for name in OURS])
        yield net


def test_source_labels_end_at_it(net):
    expect_lsp(net, CHAIN, [])
    expect_lsp(net, CHAIN[::-1], [])
    net.expect_path(loopback("r4"), links("r3", pair("r3"), "r4"))
    net.r1.expect("mpls ldp source-label",
                  {"fecs": [{"prefix": subnet("h4", "r4"), "capable": False}]}, "ldpd")

    before = sessions(net.r2)
    # Each step makes r3 send its mappings to r2 again, with other TLVs.
    for line, capable in (("no source-label-capability", False), ("source-label-capability", True)):
        net.r4.configure("mpls ldp", line)
        net.r3.expect("mpls ldp source-label",
                      {"fecs": [{"prefix": subnet("h4", "r4"), "capable": capable}]}, "ldpd",
                      CONVERGENCE)
        expect_lsp(net, CHAIN, [])
    assert sessions(net.r2) == before
    assert [(state, notifications) for state, *_, notifications in before.values()] == [
        ("OPERATIONAL", 0)] * 2


def test_plain_ldp_stays_whole_and_no_source_route_crosses_it(net):
    expect_lsp(net, CHAIN, [])
    before = sessions(net.r2)
    # Under r4's label, r2 would send packets to r1.
    labels = {"r1": 901, "r3": 903, "r4": ldp_label(net.r2, loopback("r1"))}
    for name, label in labels.items():
        net[name].configure("no mpls source-label impose", "mpls ldp",
                            "domain-wide-label range 16 999",
                            f"domain-wide-label {loopback(name)}/32 {label}")
    net.r3.configure("mpls ldp", "domain-wide-label lm-address 10.3.4.3 934")

    # r2 knows of no popping without a null label, so r1 and r3 take their own.
    net.expect_path(loopback("r3"), lambda: links(
        "h1", [], "r1", [ldp_label(net.r2, loopback("r3"))], "r2", [903], "r3"))
    net.expect_path(loopback("r4"), lambda: links(
        "h1", [], "r1", [ldp_label(net.r2, loopback("r4"))], "r2", [labels["r4"]], "r3", [], "r4"))
    expect_lsp(net, CHAIN, [])
    expect_lsp(net, CHAIN[::-1], [])
    expect_labels(net.r3, conflicts=[{"label": labels["r4"], "neighbor": loopback("r2")}])
    expect_labels(net.r4, labels=[{"label": 934, "state": "in use"}])

    for head, path in (("r1", ("r2", "r4")), ("r1", ("r3", "r4")), ("r4", ("r3", "r1"))):
        net[head].configure(f"mpls source-route over path {' '.join(map(loopback, path))}")

        def down():
            route = expect_route(net[head], "over", state="down",
                                 primary={"hops": [{"address": loopback(hop)} for hop in path]})
            assert "has no domain-wide label" in route["reason"]

        poll(down)
    assert ({name: state[:3] for name, state in sessions(net.r2).items()} ==
            {name: state[:3] for name, state in before.items()})
