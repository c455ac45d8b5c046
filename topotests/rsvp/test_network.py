# SPDX-License-Identifier: GPL-2.0-or-later
"""Tunnels between real routers, with OSPF, and with links, neighbours and daemons that fail.

    h1 - r1 - r2 - r4 - h2       OSPF prefers r2.
          +-- r3 --+
"""

import contextlib

import pytest

from harness import poll, stream
from harness.protocols import ospf
from harness.routed import address, loopback, subnet
from harness.rsvp_routers import RsvpNetwork, expect_tunnel, lsp, rsvp

H2 = address("h2", "r4")
PEERS = {"r1": ("r2", "r3", "h1"), "r2": ("r1", "r4"), "r3": ("r1", "r4"), "r4": ("r2", "r3", "h2")}
TUNNEL = "mpls rsvp tunnel blue"
SLI, SOURCE_LABEL = 12, 70001


@pytest.fixture(scope="module")
def network():
    with RsvpNetwork() as net:
        for name, peers in PEERS.items():
            net.router(name, "mpls forwarding ebpf", ospf(name, *peers),
                       rsvp(name, *(f"to-{peer}" for peer in peers if peer in PEERS)),
                       "interface to-r3\n ip ospf cost 50\nexit" if "r3" in peers else "",
                       daemons=["ospfd", "rsvpd"])
        net.connect("h1", "r1", "r2", "r4", "h2")
        net.connect("r1", "r3", "r4")
        net.frames()
        net.start_with_own_labels()
        net.r1.configure(f"mpls rsvp path low hop 1 {address('r3', 'r1')}",
                         f"mpls rsvp path low hop 2 {address('r4', 'r3')}",
                         f"mpls rsvp path loose hop 1 {loopback('r3')} loose")
        yield net
        net.assert_all_well_formed()


@pytest.fixture
def net(network):
    network.r1.configure(f"{TUNNEL} to {loopback('r4')}", f"{TUNNEL} steer {subnet('r4', 'h2')}")
    expect_through(network, "r2")
    yield network
    network.r1.configure(f"no {TUNNEL}")
    network.expect_no_lsps()
    network.assert_consistent()


def expect_through(net, transit, below=()):
    def path():
        label = lsp(net[transit], "blue", role="transit")["inLabel"]
        assert label // 1000 == int(transit[1])
        return {"h1-r1": [], f"r1-{transit}": [label, *below], f"{transit}-r4": list(below),
                "r4-h2": []}

    net.expect_path(H2, path)


@contextlib.contextmanager
def no_loss(net):
    with stream.Stream(net, {"h2": (stream.datagrams(net.h1, H2), "r4-h2", [])}) as flow:
        yield
    flow.assert_no_loss()


def test_tunnel_follows_the_igp(net):
    lsp(net.r1, "blue", role="head", recordedRoute=[address("r2", "r1"), address("r4", "r2")])
    lsp(net.r4, "blue", role="tail", recordedPath=[address("r2", "r4"), address("r1", "r2")])
    net.r2.expect("mpls rsvp neighbor", {"neighbors": [
        {"address": address(peer, "r2"), "state": "up"} for peer in ("r1", "r4")]})
    net.r1.configure(f"no {TUNNEL} steer {subnet('r4', 'h2')}")
    net.expect_path(H2, {"h1-r1": [], "r1-r2": [], "r2-r4": [], "r4-h2": []})


def test_steering_the_tunnels_own_end(net):
    """The route to the tail is then the tunnel's, and signalling must still follow OSPF's."""
    net.r1.configure(f"{TUNNEL} steer {loopback('r4')}/32")
    for _ in range(2):
        before = lsp(net.r1, "blue")
        net.r1.expect("ip route", {f"{loopback('r4')}/32": [
            {"protocol": "ospf", "selected": True}, {"protocol": "rsvp", "installed": True}]})
        net.expect_path(loopback("r4"), {"h1-r1": [], "r1-r2": [before["outLabel"]], "r2-r4": []})
        net.r1.vtysh("clear mpls rsvp tunnel blue")
        lsp(net.r1, "blue", lspId=before["lspId"] + 1)
    with link_down(net, "r1", "r2"):
        expect_through(net, "r3")
    expect_through(net, "r2")


def test_make_before_break_loses_nothing(net):
    with no_loss(net):
        for line, transit in ((f"{TUNNEL} path low", "r3"), (f"no {TUNNEL} path low", "r2"),
                              (f"{TUNNEL} path loose", "r3"), (f"{TUNNEL} bandwidth 100", "r3")):
            before = lsp(net.r1, "blue")["lspId"]
            net.r1.configure(line)
            assert lsp(net.r1, "blue", nextHop=address(transit, "r1"))["lspId"] != before
            lsp(net.r4, "blue", previousHop=address(transit, "r4"))
    expect_through(net, "r3")


def test_preempted_tunnel_says_why_and_comes_back(net):
    net.r2.configure("interface to-r4", "mpls rsvp bandwidth 1000")
    net.r1.configure(f"{TUNNEL} bandwidth 600")
    lsp(net.r2, "blue", bandwidth=600)
    red = "mpls rsvp tunnel red"
    net.r2.configure(f"{red} bandwidth 600", f"{red} priority 1 1", f"{red} to {loopback('r4')}")
    lsp(net.r2, "red")

    def check():
        assert "bandwidth" in expect_tunnel(net.r1, "blue", state="down")["reason"]

    poll(check)
    net.expect_path(H2, {"h1-r1": [], "r1-r2": [], "r2-r4": [], "r4-h2": []})
    net.r2.configure(f"no {red}", "interface to-r4", "no mpls rsvp bandwidth 1000")
    expect_through(net, "r2")


def test_source_labels(net):
    with net.r1.configured(f"mpls source-label {SOURCE_LABEL}", "mpls source-label impose"), \
            net.r4.configured(f"mpls source-label map {SOURCE_LABEL} {loopback('r1')}"):
        expect_through(net, "r2")
        with no_loss(net), net.r4.configured("mpls source-label process"):
            lsp(net.r1, "blue", sourceLabelCapable=True)
        with net.r4.configured("mpls source-label process"):
            expect_through(net, "r2", below=[SLI, SOURCE_LABEL])
            net.r4.vtysh("clear mpls traffic-matrix")
            for _ in range(3):
                net.trace("h1", "h2", H2)
            net.r4.expect("mpls traffic-matrix",
                          {"sources": [{"router": loopback("r1"), "packets": 3}]})
        expect_through(net, "r2")


@contextlib.contextmanager
def link_down(net, one, other):
    ends = f"{one}-{other}", f"{other}-{one}"
    net.wire.ip(*(f"link set {end} down" for end in ends))
    try:
        yield
    finally:
        net.wire.ip(*(f"link set {end} up" for end in ends))


def test_link_failure(net):
    with link_down(net, "r2", "r4"):
        expect_through(net, "r3")
    expect_through(net, "r2")


def test_silent_neighbour(net):
    with net.r2.paused("rsvpd"):
        assert "neighbo" in expect_tunnel(net.r1, "blue", state="down")["reason"]
        net.r4.expect("mpls rsvp", {"lsps": 0}, "rsvpd")
        net.expect_path(H2, {"h1-r1": [], "r1-r2": [], "r2-r4": [], "r4-h2": []})
    expect_through(net, "r2")


@pytest.mark.parametrize("name", ["r1", "r2", "r4"])
def test_killed_rsvpd(net, name):
    router = net[name]
    router.vtysh("write memory")
    router.kill("rsvpd")
    router.expect("mpls forwarding table", {"entries": []}, "zebra")
    poll(lambda: assert_nothing_of_rsvp(router))
    router.start("rsvpd")
    expect_through(net, "r2")


def assert_nothing_of_rsvp(router):
    assert router.show("mpls table", "zebra") == {}
    assert "rsvp" not in str(router.show("ip route", "zebra"))


def test_stopped_rsvpd_tears_its_lsps_down(net):
    """Without Hellos nothing else would end them for minutes."""
    for router in (net.r1, net.r4):
        router.configure("mpls rsvp hello-interval 60000")
    net.r2.stop("rsvpd")
    try:
        expect_tunnel(net.r1, "blue", state="down")
        net.r4.expect("mpls rsvp", {"lsps": 0}, "rsvpd")
    finally:
        for router in (net.r1, net.r4):
            router.configure("mpls rsvp hello-interval 1000")
        net.r2.start("rsvpd")
    expect_through(net, "r2")


def test_killed_zebra(net):
    """The transit's entry goes on forwarding, and rsvpd claims it again."""
    net.r2.vtysh("write memory")
    before = lsp(net.r2, "blue")
    with no_loss(net):
        net.r2.kill("zebra")
        net.r2.start("zebra")
        net.r2.expect_labels_claimed()
    lsp(net.r2, "blue", inLabel=before["inLabel"], lspId=before["lspId"])
    net.r1.vtysh("clear mpls rsvp tunnel")
    assert lsp(net.r2, "blue", lspId=before["lspId"] + 1)["inLabel"] != before["inLabel"]

    net.r1.vtysh("write memory")
    net.r1.kill("zebra")
    net.r1.start("zebra")
    net.r1.expect("ip route", {subnet("r4", "h2"): [{"protocol": "rsvp", "installed": True}]})
    expect_through(net, "r2")
