# SPDX-License-Identifier: GPL-2.0-or-later
"""State that a new zebra cannot take over is discarded. h1 - r1 - h2."""

import json

import pytest

from harness import wait_for
from harness.leftovers import assert_freed, bpf_objects
from harness.protocols import ebpf
from harness.routed import RoutedNetwork, address
from harness.stream import Stream, datagrams, labelled

# Two on next hop objects; one with a next hop of its own; one with two of its own.
ROUTES = {"198.51.100.1": [304], "2001:db8:aaaa::1": [306], "198.51.100.2": [305, 12, 5001],
          "198.51.100.3": [307, 12, 5001]}
H2 = address("h2", "r1")
CONFIG = f"""
mpls lsp 100 {H2} 200
mpls source-label 5001
mpls source-label impose
mpls source-label capable 198.51.100.2/32
mpls source-label capable 198.51.100.3/32
ip route 198.51.100.1/32 {H2} label 304
ipv6 route 2001:db8:aaaa::1/128 {address("h2", "r1", 6)} label 306
ip route 198.51.100.2/32 {H2} label 305
ip route 198.51.100.3/32 {H2} label 307
ip route 198.51.100.3/32 10.1.102.50 label 307
"""


@pytest.fixture
def net():
    with RoutedNetwork() as net:
        # With -K, zebra leaves its old routes in the kernel until their daemons replace them.
        net.router("r1", ebpf("h1"), CONFIG, daemons={"zebra": "-M mplsctx:slots=64 -K600"})
        net.connect("h1", "r1", "h2")
        net.h2.ip("address add 10.1.102.50/24 dev to-r1")
        net.r1.ip(f"route add 192.0.2.1 via {H2}")
        net.start()
        yield net
        net.assert_consistent()


def set_format(router, objects, version):
    maps = json.loads(router.run("bpftool --json map show"))
    (identity,) = (each["id"] for each in maps
                   if each.get("name") == "mplsx_identity" and ("map", each["id"]) in objects)
    router.run(f"bpftool map update id {identity} key 0 0 0 0 value {version} 0 0 0 0 0 0 0")


@pytest.mark.parametrize("cause", ["another format", "no loop device"])
def test_old_routes_send_nothing_without_their_labels(net, cause):
    flows = {destination: (datagrams(net.h1, destination), "r1-h2", labels)
             for destination, labels in ROUTES.items()}
    flows["lsp"] = labelled(net, "h1-r1", [100], address("h1", "r1"), H2), "r1-h2", [200]
    with Stream(net, flows):
        net.r1.assert_consistent()
    with Stream(net, flows) as traffic:
        objects = bpf_objects(net.r1)
        net.r1.kill()
        if cause == "another format":
            set_format(net.r1, objects, 99)
        else:
            net.r1.ip("link delete mplsx0")
        net.r1.start(boot=False)
        net.r1.expect_forwarding(status="off", entries=0)
        if cause == "another format":
            assert "has format 99, and this release knows 1: discarding it" in net.r1.log("zebra")
            assert_freed(net.r1, objects)
        start = traffic.sent
        wait_for(lambda: traffic.sent > start + 20, "packets for the old routes")
        assert "192.0.2.1 via" in net.r1.run("ip route")
        net.r1.boot()
        net.r1.expect_forwarding(status="running", staleEntries=0, formatVersion=1)
    traffic.assert_no_strays()
