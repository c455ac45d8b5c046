# SPDX-License-Identifier: GPL-2.0-or-later
"""Next hops that come late, move and leave."""

import pytest

from harness import packets
from harness.bench import SOURCE, datagram
from harness.packets import Label

CONFIG = """
mpls context-label 100 label-space hops
mpls label-space hops lsp 16 lookup
"""


def add_entry(bench, label, address, state):
    bench.router.configure(f"mpls label-space hops lsp {label} via {address} out-label 200")
    expect_state(bench, label, state)


def expect_state(bench, label, state):
    bench.router.expect_entry(label, "hops", nextHops=[{"state": state}])


def check_forwarded(bench, label, port):
    bench.west.send([100, label], datagram(4))
    port.expect([Label(200, 63)], datagram(4))


def check_dropped(bench, label, counter):
    with bench.dropping(**{counter: 1}):
        bench.west.send([100, label], datagram(4))


@pytest.mark.parametrize("label, address", [(104, "10.0.3.9/24"), (106, "fd00:3::9/64")])
def test_neighbor_appears_late(bench, label, address):
    """It says nothing of itself, and no traffic is needed to find it."""
    add_entry(bench, label, address.split("/")[0], "unresolved")
    check_dropped(bench, label, "noNeighbor")
    bench.wire.ip(f"address add {address} dev south")
    expect_state(bench, label, "up")
    check_forwarded(bench, label, bench.south)


def test_subnet_comes_and_goes(bench):
    bench.wire.ip("address add 10.0.33.2/24 dev south")
    add_entry(bench, 110, "10.0.33.2", "down")
    for _ in range(2):
        check_dropped(bench, 110, "nextHopDown")
        bench.router.ip("address add 10.0.33.1/24 dev south")
        expect_state(bench, 110, "up")
        check_forwarded(bench, 110, bench.south)
        bench.router.ip("address delete 10.0.33.1/24 dev south")
        expect_state(bench, 110, "down")


def test_subnet_moves_to_another_port(bench):
    add_entry(bench, 111, "10.0.34.2", "down")
    for port in (bench.south, bench.east):
        for node, host in ((bench.wire, 2), (bench.router, 1)):
            node.ip(f"address add 10.0.34.{host}/24 dev {port.name}")
        bench.router.expect_entry(111, "hops", nextHops=[{"state": "up", "interface": port.name}])
        check_forwarded(bench, 111, port)
        for node, host in ((bench.router, 1), (bench.wire, 2)):
            node.ip(f"address delete 10.0.34.{host}/24 dev {port.name}")


@pytest.mark.parametrize("version", [4, 6])
def test_neighbor_announces_a_new_mac(bench, version):
    port = bench.add_port(f"moved{version}", 10 + version)
    family, prefix, destination = {4: ("ip", "172.16.0.0/24", "172.16.0.1"),
                                   6: ("ipv6", "2001:db8:16::/48", "2001:db8:16::1")}[version]
    label, neighbor = 120 + version, port.neighbor[version]
    bench.apply(f"{family} route {prefix} {neighbor} label 201")
    add_entry(bench, label, neighbor, "up")
    check_forwarded(bench, label, port)

    port.neighbor_mac = f"02:00:00:00:77:0{version}"
    bench.wire.sysctl(f"net/ipv4/conf/{port.name}/arp_notify", 1)
    bench.wire.sysctl(f"net/ipv6/conf/{port.name}/ndisc_notify", 1)
    bench.wire.ip(f"link set {port.name} address {port.neighbor_mac}")
    bench.router.expect_forwarding(nextHops=[{"address": neighbor, "mac": port.neighbor_mac}])
    check_forwarded(bench, label, port)
    bench.west.send([], packets.udp(SOURCE[version], destination))
    port.expect([Label(201, 63)], packets.udp(SOURCE[version], destination, ttl=63))


def test_silent_change_and_death_are_found(bench):
    """Switched frames pass the kernel's neighbour table by, yet it must go on probing."""
    port = bench.add_port("silent", 20)
    for key, value in (("base_reachable_time_ms", 500), ("delay_first_probe_time", 1),
                       ("retrans_time_ms", 200)):
        bench.router.sysctl(f"net/ipv4/neigh/silent/{key}", value)
    add_entry(bench, 130, "10.0.20.2", "up")

    port.neighbor_mac = "02:00:00:00:77:20"
    bench.wire.ip(f"link set silent address {port.neighbor_mac}")
    bench.router.expect_forwarding(
        nextHops=[{"address": "10.0.20.2", "mac": port.neighbor_mac, "state": "up"}])
    check_forwarded(bench, 130, port)

    bench.wire.ip("address delete 10.0.20.2/24 dev silent")
    expect_state(bench, 130, "unresolved")
    check_dropped(bench, 130, "noNeighbor")


def test_flushed_neighbor_is_resolved_again(bench):
    port = bench.add_port("flushed", 21)
    add_entry(bench, 131, "10.0.21.2", "up")
    port.neighbor_mac = "02:00:00:00:77:21"
    bench.wire.ip(f"link set flushed address {port.neighbor_mac}")
    bench.router.ip("neighbor delete 10.0.21.2 dev flushed")
    bench.router.expect_forwarding(
        nextHops=[{"address": "10.0.21.2", "mac": port.neighbor_mac, "state": "up"}])
    check_forwarded(bench, 131, port)


def test_static_neighbor_is_used_and_left_alone(bench):
    south = bench.south
    bench.router.ip(f"neighbor add 10.0.3.50 lladdr {south.neighbor_mac} dev south nud permanent")
    line = "mpls label-space hops lsp 132 via 10.0.3.50 out-label 200"
    with bench.router.configured(line):
        expect_state(bench, 132, "up")
        check_forwarded(bench, 132, south)
    bench.router.assert_consistent()
    assert bench.router.ip_json("neighbor show 10.0.3.50")[0]["state"] == ["PERMANENT"]


def test_multipath_skips_an_unresolved_path(bench):
    bench.router.configure("mpls label-space hops lsp 133 via 10.0.3.99 out-label 200",
                           "mpls label-space hops lsp 133 via 10.0.3.2 out-label 200")
    bench.router.expect_entry(133, "hops", nextHops=[{"state": "up"}, {"state": "unresolved"}])
    for flow in range(64):
        bench.west.send([100, 133], datagram(4, port=flow))
        bench.south.expect([Label(200, 63)], datagram(4, port=flow))
