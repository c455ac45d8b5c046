# SPDX-License-Identifier: GPL-2.0-or-later
"""The forwarder routes IP as the kernel would, and leaves to the kernel what it cannot."""

import collections
import re

import pytest

from harness import dpdk, errors, packets, poll, wait_for
from harness.bench import DESTINATION, SOURCE, datagram
from harness.packets import Label

CONFIG = """
ip route 172.16.0.0/24 10.0.2.2 label 400
ipv6 route 2001:db8:16::/48 fd00:2::2 label 400
"""
BATCH = 50


@pytest.fixture(params=[4, 6], ids=["ipv4", "ipv6"])
def version(request):
    return request.param


def expect_routed(bench, destination, port, labels=(), by="forwarder"):
    """Poll until a batch comes out there, and the kernel has seen all of it, or next to none."""
    addresses = SOURCE[6 if ":" in destination else 4], destination
    wanted = port.outbound([Label(label, 63) for label in labels], packets.udp(*addresses, ttl=63))

    def check():
        before = dpdk.given_to_kernel(bench.router, "west")
        bench.drain()
        bench.west.tap.send(*[bench.west.inbound([], packets.udp(*addresses))] * BATCH)
        port.tap.expect(*[wanted] * BATCH, timeout=2)
        seen = dpdk.given_to_kernel(bench.router, "west") - before
        assert seen >= BATCH if by == "kernel" else seen < 5

    poll(check)


def test_plain_labelled_and_connected_routes(bench, version):
    expect_routed(bench, DESTINATION[version], bench.east)
    expect_routed(bench, {4: "172.16.0.1", 6: "2001:db8:16::1"}[version], bench.east, [400])
    expect_routed(bench, bench.south.neighbor[version], bench.south)


def test_longest_prefix_and_lowest_metric(bench, version):
    default, middle, host, target = {
        4: ("0.0.0.0/0", "100.64.0.0/25", "100.64.0.1/32", "100.64.0.1"),
        6: ("::/0", "2001:db8:64::/47", "2001:db8:64::1/128", "2001:db8:64::1")}[version]
    routes = [(f"{prefix} via {port.neighbor[version]} metric {metric}", port)
              for prefix, metric, port in ((default, 9, bench.east), (middle, 9, bench.south),
                                           (host, 9, bench.east), (host, 5, bench.south))]
    for route, port in routes:
        bench.router.ip(f"route add {route}")
        expect_routed(bench, target, port)
    while routes:
        bench.router.ip(f"route delete {routes.pop()[0]}")
        if routes:
            expect_routed(bench, target, routes[-1][1])

    def unreachable():
        bench.west.send([], packets.udp(SOURCE[version], target))
        (frame,) = bench.west.tap.receive(timeout=1)
        assert frame[14 + {4: 20, 6: 40}[version]] == {4: 3, 6: 1}[version]

    poll(unreachable)


def test_flows_keep_their_path_and_follow_the_weights(bench, version):
    prefix, target = {4: ("100.65.0.0/24", "100.65.0.1"),
                      6: ("2001:db8:65::/48", "2001:db8:65::1")}[version]
    east, south = (f"via {port.neighbor[version]}" for port in (bench.east, bench.south))
    bench.router.ip(f"route add {prefix} nexthop {east} weight 3 nexthop {south} weight 1")

    def paths():
        bench.drain()
        taken = []
        for port in range(2000, 2200):
            bench.west.send([], packets.udp(SOURCE[version], target, port=port))
            taken.append(bench.next_frame(bench.east, bench.south)[0].name)
        return taken

    def check():
        first = paths()
        assert 20 < collections.Counter(first)["south"] < 85
        assert paths() == first

    poll(check)
    if version == 6:
        bench.router.ip(f"route delete {prefix} {east}")
        expect_routed(bench, target, bench.south, by="kernel")
    bench.router.ip(f"route delete {prefix}")


def test_ipv6_hops_that_come_and_go_one_by_one(bench):
    target = "2001:db8:66::1"
    east, south = (f"{target} via {port.neighbor[6]}" for port in (bench.east, bench.south))
    bench.router.ip(f"route add {east}", f"route append {south}", f"route delete {east}")
    expect_routed(bench, target, bench.south, by="kernel")
    bench.router.ip(f"route delete {south}")


def test_sender_is_told_where_the_routes_mtu_is_no_guard(bench):
    """zebra gives an IPv6 route that leaves its VRF such an MTU."""
    router, target = bench.router, "2001:db8:17::1"
    mark = re.search(r"encap +ip +id \d+ src \S+ dst \S+",
                     router.run("ip -6 route show 2001:db8:16::/48"))[0]
    router.ip(f"route add {target} {mark} via fd00:2::2 dev east mtu 65520")
    expect_routed(bench, target, bench.east, [400])

    def sized(size, ttl=64):
        return packets.udp(SOURCE[6], target, size=size, ttl=ttl)

    with bench.dropping(tooBig=1):
        bench.west.send([], sized(1497))
        errors.assert_error(bench.west.receive()[1], bench.west.address[6], sized(1497, 63),
                            errors.too_big([], sized(1497, 63), 1496))

    # The router's own: one that just fits, and one that no buffer holds.
    ping = f"ping -c 1 -W 0.5 -M do {target} -s"
    router.status(f"{ping} 1448")
    labels, packet = bench.east.receive()
    assert (labels, len(packet)) == ([Label(400, 64)], 1496)

    def learnt():
        router.status(f"{ping} 20000")
        assert " 1496 " in router.run(f"ip route get {target}")

    poll(learnt)
    router.ip(f"route delete {target}")


def test_neighbor_that_changes(bench, version):
    address, own = bench.east.neighbor[version], bench.east.neighbor_mac
    bench.east.neighbor_mac = "02:00:00:00:77:77"
    try:
        bench.router.ip(f"neighbor replace {address} lladdr {bench.east.neighbor_mac} dev east")
        expect_routed(bench, DESTINATION[version], bench.east)
    finally:
        bench.east.neighbor_mac = own
        bench.router.ip(f"neighbor delete {address} dev east")
    expect_routed(bench, DESTINATION[version], bench.east)


def test_route_that_the_kernel_removes_in_silence(bench):
    bench.router.ip("address add 100.66.0.1/24 dev south",
                    f"neighbor add 100.66.0.2 lladdr {bench.south.neighbor_mac} dev south",
                    f"route add {DESTINATION[4]} via 100.66.0.2")
    expect_routed(bench, DESTINATION[4], bench.south)
    bench.router.ip("nexthop add id 9000 via 100.66.0.2 dev south",
                    f"route replace {DESTINATION[4]} nhid 9000", "nexthop delete id 9000")
    expect_routed(bench, DESTINATION[4], bench.east)
    bench.router.ip("address delete 100.66.0.1/24 dev south")


def test_a_rule_leaves_routing_to_the_kernel(bench):
    rule = f"from {SOURCE[4]} table 77"
    bench.router.ip("route add default via 10.0.3.2 table 77", f"rule add {rule}")
    expect_routed(bench, DESTINATION[4], bench.south, by="kernel")
    dpdk.expect_state(bench.router, ipv4RoutedBy="kernel", ipv6RoutedBy="forwarder")
    bench.router.ip(f"rule delete {rule}")
    expect_routed(bench, DESTINATION[4], bench.east)


@pytest.mark.parametrize("switch", ["ip_forward", "conf/west/forwarding"])
def test_nothing_is_routed_with_forwarding_off(bench, switch):
    bench.router.sysctl(f"net/ipv4/{switch}", 0)
    try:
        dpdk.expect_state(bench.router, ipv4RoutedBy="kernel")
        bench.west.send([], datagram(4))
        bench.assert_quiet()
    finally:
        bench.router.sysctl(f"net/ipv4/{switch}", 1)
    expect_routed(bench, DESTINATION[4], bench.east)


def test_full_table_leaves_routing_to_the_kernel(bench):
    last = "100.67.19.255"
    bench.router.ip(*(f"route add 100.67.{index // 256}.{index % 256} via 10.0.3.2 proto 99"
                      for index in range(5120)))
    dpdk.expect_state(bench.router, routesOverflowed=True, ipv6RoutedBy="forwarder")
    expect_routed(bench, last, bench.south, by="kernel")
    assert "the pool of IP prefixes is used up" in bench.router.log("dpdk")
    bench.router.ip("route flush proto 99")
    expect_routed(bench, DESTINATION[4], bench.east)


def scattered(version, count):
    """Host addresses that no shorter prefix covers, and that share no block."""
    return [f"100.{80 + index // 256}.{index % 256}.1" if version == 4
            else f"{0x2800 + index:x}::1" for index in range(count)]


def add_routes(bench, version, prefixes):
    gateway = bench.south.neighbor[version]
    bench.router.ip(*(f"route add {prefix} via {gateway} proto 99" for prefix in prefixes))


def flush_routes(bench, version):
    bench.router.run(f"ip -{version} route flush proto 99")
    dpdk.expect_state(bench.router, routesOverflowed=False)
    expect_routed(bench, DESTINATION[version], bench.east)


@pytest.mark.parametrize("version, pool, blocks_each", [(4, 1024, 1), (6, 2048, 13)])
def test_family_without_blocks_is_the_kernels_alone(bench, version, pool, blocks_each):
    """The bench's own prefixes take less than 3/16 of the pool."""
    hosts, other = scattered(version, pool // blocks_each + 1), 10 - version
    fitting = len(hosts) * 13 // 16
    add_routes(bench, version, hosts[:fitting])
    expect_routed(bench, hosts[fitting - 1], bench.south)

    add_routes(bench, version, hosts[fitting:])
    dpdk.expect_state(bench.router, routesOverflowed=True)
    expect_routed(bench, hosts[-1], bench.south, by="kernel")
    expect_routed(bench, DESTINATION[other], bench.east)
    assert f"the pool of IPv{version} blocks is used up" in bench.router.log("dpdk")
    flush_routes(bench, version)


def test_a_quarter_of_the_prefixes_may_be_ipv6(bench):
    """These are too short to take blocks."""
    networks = [f"{0x3000 + index:x}::" for index in range(2100)]
    add_routes(bench, 6, [f"{network}/24" for network in networks[:990]])
    expect_routed(bench, f"{networks[989]}1", bench.south)

    add_routes(bench, 6, [f"{network}/24" for network in networks[990:]])
    dpdk.expect_state(bench.router, routesOverflowed=True, ipv4RoutedBy="forwarder")
    expect_routed(bench, f"{networks[-1]}1", bench.south, by="kernel")
    assert "the pool of IPv6 prefixes is used up" in bench.router.log("dpdk")
    flush_routes(bench, 6)


def test_ipv6_route_that_flaps_uses_nothing_up(bench):
    """DPDK 22.11 loses 13 of the 2,048 blocks each time. Other routes forward all the while."""
    router, (host,) = bench.router, scattered(6, 1)
    route = f"{host} via {bench.south.neighbor[6]}"
    expect_routed(bench, DESTINATION[6], bench.east)
    complaints, before = router.log("dpdk").count("--routes"), dpdk.given_to_kernel(router, "west")
    for _ in range(5):
        router.ip(*[f"route add {route}", f"route delete {route}"] * 100)
        bench.west.tap.send(*[bench.west.inbound([], datagram(6))] * BATCH)
        bench.east.tap.expect(*[bench.east.outbound([], datagram(6, ttl=63))] * BATCH)
    assert dpdk.given_to_kernel(router, "west") - before < BATCH
    router.ip(f"route add {route}")
    expect_routed(bench, host, bench.south)
    expect_routed(bench, "2001:db8:16::1", bench.east, [400])
    assert router.log("dpdk").count("--routes") == complaints
    router.ip(f"route delete {route}")


@pytest.mark.parametrize("paths, by", [(64, "forwarder"), (65, "kernel")])
def test_most_paths(bench, paths, by):
    gateways, target = [f"10.0.3.{100 + index}" for index in range(paths)], "100.69.0.1"
    bench.router.ip(*(f"neighbor replace {gateway} lladdr {bench.south.neighbor_mac} dev south"
                      for gateway in gateways))
    bench.router.run(f"ip route add {target} "
                     + " ".join(f"nexthop via {gateway}" for gateway in gateways))
    # The forwarder has the route by the time that it has a later one.
    bench.router.ip("route add 100.69.0.2 via 10.0.3.2")
    expect_routed(bench, "100.69.0.2", bench.south)
    expect_routed(bench, target, bench.south, by=by)
    bench.router.ip(f"route delete {target}", "route delete 100.69.0.2",
                    *(f"neighbor delete {gateway} dev south" for gateway in gateways))


def test_unsound_packets_are_not_routed(bench):
    good = datagram(4)
    for packet in (good[:10] + bytes([good[10] ^ 1]) + good[11:], good[:-1], datagram(6)[:-1],
                   packets.udp("127.0.0.1", DESTINATION[4]),
                   packets.udp("ff02::1", DESTINATION[6])):
        bench.west.send([], packet)
    bench.west.send([], good + bytes(6))
    bench.east.expect([], datagram(4, ttl=63))
    bench.assert_quiet()


def test_expiry_is_the_kernels_to_tell(bench, version):
    bench.west.send([], datagram(version, ttl=1))
    assert bench.west.receive()[1][{4: 20, 6: 40}[version]] == {4: 11, 6: 3}[version]


def test_show_as_text(bench):
    text = bench.router.vtysh("show mpls forwarding dpdk")
    assert "IPv4 routed by     forwarder" in text and "net_af_packet" in text


def test_neighbor_too_many_is_the_kernels(bench):
    """It comes last, since the table stays full."""
    router, most, step = bench.router, 65536, 4096
    hosts = [f"100.70.{index // 256}.{index % 256}" for index in range(most)]
    router.ip("route add 100.70.0.0/16 dev south")
    # In steps, or zebra's own netlink socket would overflow.
    for start in range(0, most, step):
        router.ip(*(f"neighbor add {host} lladdr {bench.south.neighbor_mac} dev south"
                    for host in hosts[start:start + step]))
        wait_for(lambda: dpdk.state(router)["neighbors"] > start + step - 20, "the neighbours")
    expect_routed(bench, hosts[-20], bench.south)
    expect_routed(bench, hosts[-1], bench.south, by="kernel")
    expect_routed(bench, DESTINATION[4], bench.east)
