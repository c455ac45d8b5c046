# SPDX-License-Identifier: GPL-2.0-or-later
"""The draft's Figure 2: the link from X to Y costs more than the way through Z.

                   Z r3
                  /    \\
h4 -- W r4 -- X r1 ---- Y r2 -- h2
"""

import pytest

from harness import poll
from harness.domain_routers import add_router, expect_labels, expect_route, links
from harness.routed import RoutedNetwork, address, loopback, subnet

PEERS = {"r1": ["r2", "r3", "r4"], "r2": ["r1", "r3", "h2"], "r3": ["r1", "r2"], "r4": ["r1", "h4"]}
X, Y, Z, W = LABELS = range(16001, 16005)
x, y, z, w = map(loopback, PEERS)
LINK = {4: 16012, 6: 16612}
FAR_END = address("r2", "r1")


def costly(peer):
    """On a point-to-point link ospf6d would advertise host routes, which match longer."""
    return (f"interface to-{peer}\n ip ospf cost 25\n ipv6 ospf6 cost 25\n"
            " ipv6 ospf6 network broadcast\nexit")


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        lines = {"r1": [costly("r2")], "r2": [costly("r1"), "mpls ldp", *(
            f" domain-wide-label lm-address {address('r2', 'r1', version)} {label}"
            for version, label in LINK.items()), "exit"]}
        for (name, peers), label in zip(PEERS.items(), LABELS):
            add_router(net, name, peers, label, *lines.get(name, []),
                       "mpls ldp\n ordered-control\nexit", versions=(4, 6))
        net.connect("h4", "r4", "r1", "r2", "h2")
        net.connect("r1", "r3", "r2")
        net.start_with_own_labels()
        net.r4.configure(*(f"mpls source-route direct steer {subnet('h2', 'r2', version)}"
                           for version in (4, 6)))
        yield net


def expect_direct(net, first, second, version=4):
    net.expect_path(address("h2", "r2", version),
                    links("h4", [], "r4", first, "r1", second, "r2", [], "h2"))


def test_the_loopback_is_reached_through_z(net):
    net.r4.configure(f"mpls source-route direct path {x} {y}")
    net.expect_path(address("h2", "r2"),
                    links("h4", [], "r4", [Y], "r1", [Y], "r3", [], "r2", [], "h2"))
    net.r4.configure(f"mpls source-route direct path {x} strict {y}")
    expect_route(net.r4, "direct", state="down",
                 reason=f"{x} reaches {y} through another router, but the hop is strict")


@pytest.mark.parametrize("version", [4, 6])
def test_the_interface_address_takes_the_costly_link(net, version):
    far_end = address("r2", "r1", version)
    net.r4.configure(f"mpls source-route direct path strict {x} strict {far_end}")
    expect_direct(net, [LINK[version]], [], version)
    for router in net.routers:
        expect_labels(router, labels=[{"label": LINK[version], "fec": f"LM-Address {far_end}",
                                       "router": y, "state": "in use"}])
    net.r1.configure("mpls ldp", "domain-wide-label no-php")
    expect_direct(net, [LINK[version]], [LINK[version]], version)
    net.r1.configure("mpls ldp", "no domain-wide-label no-php")


def test_x_itself_takes_the_link(net):
    """It has no label left to push, but for a packet of the other IP version."""
    net.r1.configure(f"mpls source-route own path {FAR_END}",
                     *(f"mpls source-route own steer {subnet('h2', 'r2', version)}"
                       for version in (4, 6)))
    for version, labels in ((4, []), (6, [LINK[4]])):
        net.expect_path(address("h2", "r2", version), links("r1", labels, "r2", [], "h2"))
    net.r1.configure("no mpls source-route own")


def test_withdrawn_and_advertised_again(net):
    line = f"domain-wide-label lm-address {FAR_END} {LINK[4]}"
    net.r4.configure(f"mpls source-route direct path {FAR_END}")
    expect_direct(net, [LINK[4]], [])
    net.r2.configure("mpls ldp", f"no {line}")
    expect_route(net.r4, "direct", state="down", reason=f"{FAR_END} has no domain-wide label")

    def gone():
        assert not any(router.entry(LINK[4]) for router in net.routers)

    poll(gone)
    net.r2.configure("mpls ldp", line)
    expect_direct(net, [LINK[4]], [])


def test_which_paths_can_be_a_bypass(net):
    """X's next hop Z, and the ways round it. test_bypass.py has them carry packets."""
    protected = address("r3", "r1")

    def expect(kind, path, **expected):
        net.r1.configure(f"mpls source-route round path {path}",
                         f"mpls source-route round protect {kind} {protected}")
        expect_route(net.r1, "round", bypasses=[{"protects": kind, **expected}])

    def expect_installed(count):
        def check():
            assert len(net.r1.forwarding().get("bypasses", [])) == count

        poll(check)

    expect("link", z, reason=f"the next hop to {z}, {protected}, is the protected one")
    expect("link", FAR_END, reason=f"the path does not end at the neighbor, {z}")
    expect("node", f"{FAR_END} {z}", reason=f"{z} is the protected node")
    expect("link", f"{FAR_END} {z}", nextHops=[{"address": FAR_END, "labels": [Z]}])
    expect("node", FAR_END, nextHops=[{"address": FAR_END, "labels": []}])
    expect_installed(1)

    net.r3.configure("mpls ldp", "domain-wide-label range 16000 16499")
    expect("node", FAR_END, reason=f"{z} is not known to have this router's range")
    expect_installed(0)
    net.r3.configure("mpls ldp", "domain-wide-label range 16000 16999")
    expect_installed(1)

    net.r3.stop("ldpd")
    net.r1.kill("zebra")
    net.r1.start("zebra", boot=False)
    expect_installed(1)
    net.r1.configure("no mpls source-route round")
    expect_installed(0)
