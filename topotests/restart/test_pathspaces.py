# SPDX-License-Identifier: GPL-2.0-or-later
"""Two FRR instances in one network namespace, each with a port and its own meaning of label 100."""

import copy

import pytest

from harness.daemon import Daemon
from harness.protocols import ebpf
from harness.routed import RoutedNetwork, address
from harness.stream import Stream, labelled

H2 = address("h2", "r1")
# The host that sends to each instance, and the label that h2 gets from it.
INSTANCES = {"east": ("h1", 1001), "west": ("h3", 3001)}


def config(pathspace):
    sender, label = INSTANCES[pathspace]
    return ebpf(sender) + f"mpls lsp 100 {H2} {label}\n"


def beside(router, pathspace):
    """Another set of daemons in the same namespaces."""
    other = copy.copy(router)
    other.pathspace, other.pathspace_options = pathspace, ["-N", pathspace]
    other.logs = router.logs / pathspace
    other.logs.mkdir()
    other.daemons = {name: Daemon(other, name, daemon.options)
                     for name, daemon in router.daemons.items()}
    folder = router.config_file.parent
    router.run(["cp", "-a", f"/etc/frr/{router.pathspace}", f"/etc/frr/{pathspace}"])
    other.config_file = folder.with_name(pathspace) / "frr.conf"
    other.config_file.write_text(config(pathspace))
    return other


def stream(net, *pathspaces):
    return Stream(net, {
        name: (labelled(net, f"{sender}-r1", [100], address(sender, "r1"), H2), "r1-h2", [label])
        for name, (sender, label) in INSTANCES.items() if name in pathspaces})


@pytest.fixture
def instances():
    with RoutedNetwork() as net:
        east = net.router("r1", config("east"), pathspace="east")
        west = beside(east, "west")
        net.connect("h1", "r1", "h2")
        net.connect("h3", "r1")
        try:
            for instance in (east, west):
                instance.start()
                instance.expect_entry(100, nextHops=[{"state": "up"}])
            yield net, east, west
        finally:
            west.stop()


def test_each_adopts_only_its_own_state(instances):
    net, east, west = instances
    west.configure(f"mpls lsp 101 {H2} 3002")
    west.expect_entry(101)
    with stream(net, "east", "west") as traffic:
        for instance in (east, west):
            instance.kill()
        for instance, stale in ((west, 1), (east, 0)):
            instance.start()
            instance.expect_forwarding(status="running", entries=1 + stale, staleEntries=stale)
    traffic.assert_no_loss()
    for instance in (east, west):
        assert instance.entry(100)["packets"] == traffic.sent
        instance.assert_consistent()


def test_stopping_one_leaves_the_other(instances):
    net, east, west = instances
    with stream(net, "west") as traffic:
        east.stop()
    traffic.assert_no_loss()
    assert [link["ifname"] for link in east.ip_json("link show")
            if "xdp" in link and link["ifname"].startswith("to-")] == ["to-h3"]
    west.assert_consistent()
