# SPDX-License-Identifier: GPL-2.0-or-later
"""IS-IS segment routing, and an SR-TE policy. The way through r3 is the longer one.

h1 - r1 - r2 ------ r4 - h2
           +-- r3 --+
"""

import pytest

from harness import poll
from harness.protocols import ebpf
from harness.routed import CONVERGENCE, RoutedNetwork, address, host_route, loopback, number

PEERS = {"r1": ["r2"], "r2": ["r1", "r3", "r4"], "r3": ["r2", "r4"], "r4": ["r2", "r3"]}
BINDING_SID = 1111
SERVICE = "198.51.100.1"


def block(router):
    """Each router has an SRGB of its own, so that every hop swaps."""
    return 20000 + 1000 * number(router)


def index(router, version):
    return 10 * number(router) + version


def sid(at, of, version=4):
    return block(at) + index(of, version)


def isis(name, peers):
    lines = ["interface lo", " ip router isis core", " ipv6 router isis core", " isis passive"]
    for peer in peers:
        lines += [f"interface to-{peer}", " ip router isis core", " ipv6 router isis core",
                  " isis network point-to-point", " isis hello-interval 1",
                  " isis hello-multiplier 30"]
    return "\n".join([
        "router isis core", " lsp-gen-interval 1", " spf-interval 1", " is-type level-2-only",
        f" net 49.0000.0000.0000.000{number(name)}.00", " segment-routing on",
        f" segment-routing global-block {block(name)} {block(name) + 999}",
        *(f" segment-routing prefix {host_route(loopback(name, version))} "
          f"index {index(name, version)}" for version in (4, 6)),
        "exit", *lines, "exit"])


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        for name, peers in PEERS.items():
            net.router(name, ebpf(*peers), isis(name, peers),
                       daemons=["isisd", *(["pathd"] if name == "r1" else [])])
        net.connect("h1", "r1", "r2", "r4", "h2")
        net.connect("r2", "r3", "r4")
        net.h2.ip(f"address add {SERVICE} dev lo")
        net.r4.ip(f"route add {SERVICE} via {address('h2', 'r4')}")
        net.start()
        yield net
        net.assert_consistent()


@pytest.mark.parametrize("version", [4, 6])
def test_prefix_sid_follows_the_shortest_path(net, version):
    destination = loopback("r4", version)
    start = {"h1-r1": [], "r1-r2": [sid("r2", "r4", version)]}
    net.expect_path(destination, {**start, "r2-r4": []})
    net.r2.configure("interface to-r4", "isis metric 100")
    try:
        net.expect_path(destination, {**start, "r2-r3": [sid("r3", "r4", version)], "r3-r4": []})
    finally:
        net.r2.configure("interface to-r4", "no isis metric")


def adjacency_sid(router, peer):
    def find():
        labels = [lsp["inLabel"] for lsp in router.show("mpls table", "zebra").values()
                  if 15000 <= lsp["inLabel"] < 16000
                  and lsp["nexthops"][0].get("nexthop") == address(peer, router.name)]
        assert len(labels) == 1
        return labels[0]

    return poll(find, CONVERGENCE)


def test_policy_with_an_adjacency_sid(net):
    """To r2, over its link to r3, then to r4: as a colored route, and by the binding SID."""
    # The first segment is read in r1's own block; its next hop is its end, so it is not sent.
    segments = [sid("r1", "r2"), adjacency_sid(net.r2, "r3"), sid("r3", "r4")]
    net.r1.configure(
        "segment-routing", "traffic-eng", "segment-list detour",
        *(f"index {place} mpls label {label}" for place, label in enumerate(segments, 1)), "exit",
        f"policy color 1 endpoint {loopback('r4')}", f"binding-sid {BINDING_SID}",
        "candidate-path preference 1 name detour explicit segment-list detour")
    detour = {"r1-r2": segments[1:], "r2-r3": segments[2:], "r3-r4": [], "r4-h2": []}

    with net.r1.configured(f"ip route {SERVICE}/32 {loopback('r4')} color 1"):
        net.expect_path(SERVICE, {"h1-r1": [], **detour})

    route = f"ip route {SERVICE}/32 {address('r1', 'r2')} label {BINDING_SID}"
    with net.r2.configured(route):
        net.expect_path(SERVICE, {"r2-r1": [BINDING_SID], **detour})


def test_isisd_replays_to_a_restarted_zebra(net):
    adjacency_sid(net.r2, "r3")
    net.expect_path(loopback("r4"), {"r1-r2": [sid("r2", "r4")], "r2-r4": []})
    before = net.r2.forwarding()["entries"]
    net.r2.kill("zebra")
    net.r2.start("zebra")
    net.r2.expect_forwarding(status="running", entries=before)
    net.r2.expect_labels_claimed()
    for version in (4, 6):
        net.expect_path(loopback("r4", version), {"r1-r2": [sid("r2", "r4", version)], "r2-r4": []})
