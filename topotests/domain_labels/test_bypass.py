# SPDX-License-Identifier: GPL-2.0-or-later
"""Source routes as bypasses: sections 5.2.1 and 5.3.1 of the draft.

h1 - r1 - r2 ------ r3 - r4 - h4       r2 repairs. Its ospfd is stopped or uses no
           +-- r5 --+----+             BFD, so the IGP cannot have done it.
"""

import contextlib

import pytest

from harness import wait_for
from harness.daemon import Daemon
from harness.domain_routers import add_router, links
from harness.protocols import ldp_label
from harness.routed import CONVERGENCE, RoutedNetwork, address, loopback, number, subnet, values

PEERS = {"r1": ["r2"], "r2": ["r1", "r3", "r5"], "r3": ["r2", "r4", "r5"], "r4": ["r3", "r5"],
         "r5": ["r2", "r3", "r4"]}
HOSTS = {"r1": ["h1"], "r4": ["h4"]}
BASE = 16000
R3, R4 = BASE + 3, BASE + 4
PROTECTED = address("r3", "r2")
BFD = {name: ["bfd", f" peer {address(peer, name)} interface to-{peer}", "  detect-multiplier 10",
              " exit", "exit"] for name, peer in (("r2", "r3"), ("r3", "r2"))}


@pytest.fixture
def net(request):
    """A new one for each test, as ldpd pauses for up to two minutes after a failed session."""
    with RoutedNetwork() as net:
        for name, peers in PEERS.items():
            add_router(net, name, [*peers, *HOSTS.get(name, [])], BASE + number(name),
                       *BFD.get(name, []), *getattr(request, "param", []))
            if name in BFD:
                net[name].daemons["bfdd"] = Daemon(net[name], "bfdd", "")
        net.connect("h1", "r1", "r2", "r3", "r4", "h4")
        net.connect("r2", "r5", "r3")
        net.connect("r5", "r4")
        net.start_with_own_labels()
        # r2 and r5 go straight to each other, but never through each other.
        net.r2.configure("interface to-r5", "ip ospf cost 15")
        net.r5.configure("interface to-r2", "ip ospf cost 15")
        yield net
        net.assert_consistent()


def path(net, sender, receiver, destination):
    """Of one packet: a bypass that is active loses none."""
    return values(net.trace(sender, receiver, destination))


def expect_normal(net):
    net.expect_path(loopback("r4"), {"h1-r1": [], "r1-r2": [R4], "r2-r3": [R4], "r3-r4": []})
    net.expect_path(address("h4", "r4"), lambda: {
        "h1-r1": [], "r1-r2": [ldp_label(net.r2, subnet("h4", "r4"))],
        "r2-r3": [ldp_label(net.r3, subnet("h4", "r4"))], "r3-r4": [], "r4-h4": []})


@contextlib.contextmanager
def protecting(net, kind, *hops):
    with net.r2.configured(f"mpls source-route around path {' '.join(map(loopback, hops))}",
                           f"mpls source-route around protect {kind} {PROTECTED}"):
        expect_normal(net)
        net.r2.expect("mpls forwarding", {"bypasses": [{
            "name": "around", "protects": kind, "installed": True, "active": False,
            "nextHops": [{"address": address("r5", "r2"), "state": "up"}]}]}, "zebra", CONVERGENCE)
        yield


@contextlib.contextmanager
def no_carrier(net):
    """r3 keeps its own, and so tells the IGP nothing. Afterwards the IGP takes over."""
    with net.r2.paused("ospfd"):
        net.wire.ip("link set r2-r3 down")
        net.r2.expect_forwarding(bypasses=[{"active": True}])
        # LDP has deleted the LSP, and zebra has told it that the route is gone.
        net.r2.expect_entry(R4, stale=True)
        net.r2.expect("ip route", {f"{loopback('r4')}/32": [{"selected": None}]}, "zebra")
        net.r2.expect("mpls ldp binding", {"bindings": [{"localLabel": str(R4)}]}, "ldpd")
        yield
    net.expect_path(loopback("r4"), links("h1", [], "r1", [R4], "r2", [R4], "r5", [], "r4"))
    wait_for(lambda: not net.r2.forwarding()["staleEntries"], "held entries to go")


def test_bypass_on_bfd(net):
    """Every port keeps its carrier. The labels that r2 itself pushes take the bypass too."""
    around = ("r2", [R3, R4], "r5", [R4], "r3", [], "r4")
    with protecting(net, "link", "r5", "r3"):
        net.r2.expect("bfd peers", [{"status": "up"}], "bfdd")
        net.r2.expect_forwarding(bypasses=[{"active": False}])
        net.wire.ip("link set r2-r3 nomaster")
        net.r2.expect_forwarding(bypasses=[{"active": True}])
        assert path(net, "h1", "r4", loopback("r4")) == links("h1", [], "r1", [R4], *around)
        assert path(net, "r2", "r4", loopback("r4")) == links(*around)
        # 1496 octets fit the link, and 1492 the bypass.
        answer = net.r2.status(["ping", "-c1", "-W5", "-M", "do", "-s", "1468", loopback("r4")])
        assert "mtu = 1492" in answer[1] or "mtu=1492" in answer[1], answer
        net.wire.ip("link set r2-r3 master r2_r3")
        net.r2.expect_forwarding(bypasses=[{"active": False}])
        expect_normal(net)


@pytest.mark.parametrize("net", [[], ["mpls ldp", "ordered-control", "exit"]], indirect=True,
                         ids=["independent", "ordered"])
def test_link_bypass_on_loss_of_carrier(net):
    """It serves local labels too."""
    with protecting(net, "link", "r5", "r3"):
        near, far = (ldp_label(net[name], subnet("h4", "r4")) for name in ("r2", "r3"))
        with no_carrier(net):
            assert path(net, "h1", "r4", loopback("r4")) == links(
                "h1", [], "r1", [R4], "r2", [R3, R4], "r5", [R4], "r3", [], "r4")
            assert path(net, "h1", "h4", address("h4", "r4")) == links(
                "h1", [], "r1", [near], "r2", [R3, far], "r5", [far], "r3", [], "r4", [], "h4")


def test_node_bypass_leaves_the_node_out(net):
    with protecting(net, "node", "r5", "r4"), no_carrier(net):
        assert path(net, "h1", "r4", loopback("r4")) == links(
            "h1", [], "r1", [R4], "r2", [R4, R4], "r5", [R4], "r4")
