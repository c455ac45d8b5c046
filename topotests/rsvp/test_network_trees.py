# SPDX-License-Identifier: GPL-2.0-or-later
"""Trees between real routers, on a LAN with capable routers and another.

                     +- r3 - h3
    h1 - r1 - r2 - LAN- r4 - h4       r5 has no upstream labels.
              |      +- r5 - h5
              h2
"""

import contextlib
import itertools
import socket
from collections import Counter

import pytest

from harness import packets, poll, rsvp_wire as wire, stream, trees
from harness.routed import CONVERGENCE, address, loopback, number
from harness.rsvp_routers import RsvpNetwork, expect_tunnel, lsp, rsvp

GROUP, TUNNEL_GROUP, SOURCE = "232.1.1.1", "232.9.9.9", address("h1", "r1")
ON_LAN = ("r2", "r3", "r4", "r5")
CAPABLE = ON_LAN[:3]
TREE = "mpls rsvp p2mp news"
R2_CONTEXT = 2 + 16
serial = itertools.count()


def lan_address(router):
    return f"10.0.100.{number(router)}"


def host(router):
    return f"h{number(router)}"


def config(name):
    if name == "r1":
        return [rsvp(name, "to-r2"), f"ip route 10.0.0.0/8 {address('r2', 'r1')}"]
    lines = [rsvp(name, "lan", *["to-r1"] * (name == "r2")),
             f"mpls multicast deliver {GROUP} interface to-{host(name)}",
             *(f"ip route {loopback(other)}/32 {lan_address(other)}"
               for other in ON_LAN if other != name),
             f"ip route 10.0.0.0/8 {address('r1', 'r2') if name == 'r2' else lan_address('r2')}"]
    return lines + ["interface lan\n mpls rsvp upstream-labels\nexit"] * (name in CAPABLE)


@pytest.fixture(scope="module")
def network():
    with RsvpNetwork() as net:
        for name in ("r1", *ON_LAN):
            net.router(name, "mpls forwarding ebpf", *config(name), daemons=["rsvpd"])
            net.connect(host(name), name)
        net.connect("r1", "r2")
        net.wire.ip("link add lan up type bridge mcast_snooping 0",
                    *(f"link add {name}-lan up master lan type veth peer name lan "
                      f"netns {net[name].namespace.pid}" for name in ON_LAN))
        for name in ON_LAN:
            net[name].ip(f"address add {lan_address(name)}/24 dev lan", "link set lan up")
        net.frames()
        net.start_with_own_labels()
        net.udp = net.h1.socket(socket.AF_INET, socket.SOCK_DGRAM)
        net.udp.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 64)
        yield net
        net.assert_all_well_formed()


@pytest.fixture
def net(network):
    network.r1.configure(f"{TREE} steer {SOURCE} {GROUP}")
    yield network
    network.r1.configure(f"no {TREE}")
    network.expect_no_lsps()
    network.assert_consistent()


def leaves(*routers, tree=TREE):
    return [f"{tree} leaf {loopback(router)}" for router in routers]


def expect_copies(net, receivers, wanted):
    """Poll until one datagram reaches these routers' hosts, once each.

    wanted() lists its other copies, as (link, ethertype, labels).
    """
    def check():
        payload = f"datagram {next(serial)} of this tree".encode()
        expected = Counter([("h1-r1", packets.IPV4, ()), *wanted(),
                            *((f"{name}-{host(name)}", packets.IPV4, ()) for name in receivers)])
        seen = Counter()
        net.udp.sendto(payload, (GROUP, trees.PORT))

        def arrived():
            seen.update(describe(link, frame) for link, frame in net.frames()
                        if frame.endswith(payload))
            assert seen == expected

        poll(arrived, 0.5)

    poll(check, CONVERGENCE)


def describe(link, frame):
    kind, rest = packets.ethertype(frame), frame[packets.ETHERNET_SIZE:]
    if kind == packets.IPV4 and rest[9] == trees.PROTOCOLS["gre"]:
        kind, rest = ("gre", socket.inet_ntoa(rest[16:20]), rest[20:24].hex()), rest[24:]
    elif kind == packets.IPV4:
        return link, kind, ()
    labels, _ = packets.split(bytes(12) + packets.MPLS.to_bytes(2, "big") + rest)
    return link, kind, tuple(label.value for label in labels)


def in_label(net, router, name="news", **expected):
    (upstream,) = lsp(net[router], name, upstreams=[expected])["upstreams"]
    return upstream["inLabel"]


def shared_label(net, name="news"):
    label, other = (in_label(net, router, name, upstreamAssigned=True) for router in ("r3", "r4"))
    assert label == other
    return label


def expect_mixed_lan(net, receivers=("r3", "r4", "r5")):
    expect_copies(net, receivers, lambda: [
        ("r1-r2", packets.MPLS, (in_label(net, "r2"),)),
        ("r2-lan", trees.MPLS_UPSTREAM, (R2_CONTEXT, shared_label(net))),
        ("r2-lan", packets.MPLS, (in_label(net, "r5"),))])


@contextlib.contextmanager
def no_loss(net, *routers):
    def send(payload):
        net.udp.sendto(payload, (GROUP, trees.PORT))

    with stream.Stream(net, {name: (send, f"{name}-{host(name)}", []) for name in routers}) as flow:
        yield
    flow.assert_no_loss()


def test_mixed_lan_with_a_bud(net):
    net.r1.configure(*leaves(*ON_LAN))
    expect_mixed_lan(net, ON_LAN)
    lsp(net.r2, "news", role="bud")
    assert in_label(net, "r5") // 1000 == 5
    assert all(wire.LABEL not in resv for resv in net.messages("r3-lan", wire.RESV)[-1:])


def test_graft_and_prune_lose_nothing(net):
    net.r1.configure(*leaves("r3", "r5"))
    expect_tunnel(net.r1, "news", state="up")
    with no_loss(net, "r3", "r5"):
        for name in ("r4", "r2"):
            net.r1.configure(*leaves(name))
            expect_tunnel(net.r1, "news", leaves=[{"address": loopback(name), "state": "up"}])
        net.r1.configure(*(f"no {line}" for line in leaves("r2", "r4")))
        net.r4.expect("mpls rsvp", {"lsps": 0}, "rsvpd")
        lsp(net.r2, "news", role="transit")


def test_make_before_break_loses_and_doubles_nothing(net):
    net.r1.configure(*leaves("r3", "r4", "r5"))
    expect_mixed_lan(net)
    with no_loss(net, "r3", "r4", "r5"):
        net.r1.configure(f"{TREE} bandwidth 100")
        for name in ("r3", "r5"):
            lsp(net[name], "news", bandwidth=100)


def test_failed_leaf_is_reported_alone(net):
    net.r1.configure(*leaves("r3", "r4", "r5"))
    expect_mixed_lan(net)
    with no_loss(net, "r3", "r5"):
        net.r4.kill("rsvpd")
        tunnel = expect_tunnel(net.r1, "news", state="partial")
        failed = [leaf["address"] for leaf in tunnel["leaves"] if "reason" in leaf]
        assert failed == [loopback("r4")]
        net.r4.start("rsvpd")
        expect_tunnel(net.r1, "news", state="up")
    expect_mixed_lan(net)


def test_router_becomes_capable(net):
    net.r1.configure(*leaves("r3", "r4", "r5"))
    expect_mixed_lan(net)
    with no_loss(net, "r3"):
        net.r5.configure("interface lan", "mpls rsvp upstream-labels")
        in_label(net, "r5", upstreamAssigned=True)
    expect_copies(net, ("r3", "r4", "r5"), lambda: [
        ("r1-r2", packets.MPLS, (in_label(net, "r2"),)),
        ("r2-lan", trees.MPLS_UPSTREAM, (R2_CONTEXT, shared_label(net)))])
    net.r5.configure("interface lan", "no mpls rsvp upstream-labels")
    expect_mixed_lan(net)


def test_ip_multicast_tunnel(net):
    line = f"mpls rsvp upstream-tunnel {TUNNEL_GROUP}"
    net.r2.configure("interface lan", line)
    net.r1.configure(*leaves("r3", "r4", "r5"))
    try:
        expect_copies(net, ("r3", "r4", "r5"), lambda: [
            ("r1-r2", packets.MPLS, (in_label(net, "r2"),)),
            ("r2-lan", ("gre", TUNNEL_GROUP, "00008848"), (shared_label(net),)),
            ("r2-lan", packets.MPLS, (in_label(net, "r5"),))])
    finally:
        net.r2.configure("interface lan", f"no {line}")
    expect_mixed_lan(net)


def test_inner_tree_over_an_outer_one(net):
    outer = "mpls rsvp p2mp trunk"
    net.r1.configure("interface to-r2", "mpls rsvp upstream-labels", "exit", f"{outer} id 7",
                     *leaves("r3", "r4", tree=outer), f"{TREE} over trunk", *leaves("r3", "r4"))
    try:
        expect_copies(net, ("r3", "r4"), lambda: [
            ("r1-r2", packets.MPLS, (in_label(net, "r2", "trunk"), shared_label(net))),
            ("r2-lan", trees.MPLS_UPSTREAM,
             (R2_CONTEXT, shared_label(net, "trunk"), shared_label(net)))])
        assert net.r2.show("mpls rsvp lsp news", "rsvpd")["lsps"] == []
        paths = net.messages("r1-r2", wire.PATH)
        tunnel = wire.tlv(wire.P2MP_LSP_TLV, 7, 7, loopback("r1"))
        assert {(path.destination, path.options) for path in paths
                if path[wire.HOP].body[8:] == tunnel} == {(loopback("r3"), b""),
                                                          (loopback("r4"), b"")}
        assert [path for path in paths if path[wire.SESSION].body == tunnel[4:]
                ][-1].has_attribute(wire.NON_PHP_BIT)

        with no_loss(net, "r3"):
            net.r1.configure(*(f"no {line}" for line in leaves("r4", tree=outer)))
            expect_tunnel(net.r1, "news", state="partial")
            net.r1.configure(*leaves("r4", tree=outer))
            expect_tunnel(net.r1, "news", state="up")
        with no_loss(net, "r3", "r4"):
            net.r1.configure(f"{outer} bandwidth 5")
            lsp(net.r4, "trunk", bandwidth=5)
    finally:
        net.r1.configure(f"no {outer}", "interface to-r2", "no mpls rsvp upstream-labels")
    assert expect_tunnel(net.r1, "news", state="down")["reason"]


@pytest.mark.parametrize("daemon", ["rsvpd", "zebra"])
def test_branch_node_restarts(net, daemon):
    net.r1.configure(*leaves(*ON_LAN))
    expect_mixed_lan(net, ON_LAN)
    with no_loss(net, "r3", "r5") if daemon == "zebra" else contextlib.nullcontext():
        net.r2.kill(daemon)
        net.r2.start(daemon)
        net.r2.expect_labels_claimed()
    expect_mixed_lan(net, ON_LAN)


def test_branches_stay_when_a_covering_route_is_replayed_first(net):
    specific = [f"ip route {loopback(name)}/32 {lan_address(name)}" for name in ON_LAN[1:]]
    whole = net.r2.config_file.read_text()
    net.r1.configure(*leaves(*ON_LAN))
    expect_mixed_lan(net, ON_LAN)
    with no_loss(net, "r3", "r5"):
        net.r2.kill("zebra", "mgmtd", "staticd")
        net.r2.ip(*(f"route delete {loopback(name)}" for name in ON_LAN[1:]))
        net.r2.config_file.write_text(
            "\n".join(line for line in whole.splitlines() if line.strip() not in specific))
        net.r2.start("mgmtd", "zebra", "staticd")
        net.r2.config_file.write_text(whole)
        net.r2.expect("ip route", {"10.0.0.0/8": [{"installed": True}]}, "zebra")
        net.r2.expect_labels_claimed()
        net.r2.configure(*specific)
    expect_mixed_lan(net, ON_LAN)
