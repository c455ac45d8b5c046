# SPDX-License-Identifier: GPL-2.0-or-later
"""A tunnel on Linux's AF_MPLS, with none of our modules: h1 - r1 - r2 - r3 - h2."""

import pytest

from harness import poll
from harness.routed import address, loopback, subnet
from harness.rsvp_routers import RsvpNetwork, expect_tunnel, lsp, rsvp

pytestmark = pytest.mark.uml
H2 = address("h2", "r3")
PEERS = {"r1": ("r2",), "r2": ("r1", "r3"), "r3": ("r2",)}


@pytest.fixture(scope="module")
def net():
    """Only the tunnel leads to h2."""
    with RsvpNetwork() as net:
        for name, peers in PEERS.items():
            lines = [rsvp(name, *(f"to-{peer}" for peer in peers)),
                     "mpls rsvp hello-interval 10000"]
            if name != "r3":
                lines.append(f"ip route {loopback('r3')}/32 {address(peers[-1], name)}")
            net.router(name, *lines, daemons=["rsvpd"], module=False)
        net.connect("h1", "r1", "r2", "r3", "h2")
        for router in net.routers:
            router.sysctl("net/mpls/platform_labels", 10000)
        net.start()
        yield net


def test_tunnel(net):
    net.r1.configure(f"mpls rsvp tunnel blue to {loopback('r3')}",
                     f"mpls rsvp tunnel blue steer {subnet('r3', 'h2')}")
    label = lsp(net.r2, "blue")["inLabel"]
    net.expect_path(H2, {"h1-r1": [], "r1-r2": [label], "r2-r3": [], "r3-h2": []})
    assert [route["dst"] for route in net.r2.ip_json("-family mpls route")] == [str(label)]

    net.r3.configure("mpls rsvp explicit-null")
    net.expect_path(H2, {"h1-r1": [], "r1-r2": [label], "r2-r3": [0], "r3-h2": []})

    net.r1.configure(f"mpls rsvp p2mp news leaf {loopback('r3')}")
    assert "forwarding" in str(expect_tunnel(net.r1, "news", state="down"))

    net.r2.kill("rsvpd")
    net.r1.kill("rsvpd")

    def check():
        assert net.r2.ip_json("-family mpls route") == []
        assert net.r1.ip_json(f"route show {subnet('r3', 'h2')}") == []

    poll(check)
