# SPDX-License-Identifier: GPL-2.0-or-later
"""VRFs and VLANs on the taps of the DPDK forwarder."""

import pytest

from harness import dpdk, errors, packets, poll
from harness.bench import DESTINATION, DPDK, SOURCE, Port, datagram
from harness.packets import Label
from ports import test_linux_features as ebpf

pytestmark = pytest.mark.uml

MODE = DPDK
CONFIG = ebpf.CONFIG

vpn_route = ebpf.vpn_route
test_one_address_in_three_vrfs = ebpf.test_one_address_in_three_vrfs
test_frames_from_a_port_in_a_vrf = ebpf.test_frames_from_a_port_in_a_vrf
test_packet_too_big_returns = ebpf.test_packet_too_big_returns_to_the_vrf_that_a_route_leaves
test_router_learns_the_path_mtu = ebpf.test_router_learns_the_path_mtu_inside_a_vrf
test_labels_under_a_vpn_label = ebpf.test_labels_under_a_vpn_label

VLAN_LINES = """
mpls lsp 140 10.0.40.2 240
mpls label-space tagged lsp 101 via 10.0.40.2 out-label 301
ip route 172.16.40.0/24 10.0.40.2 label 241
ipv6 route 2001:db8:40::/48 fd00:40::2 label 242
interface south.40
 mpls enable
 mpls label-space tagged
exit
"""


@pytest.fixture(scope="module")
def vrfs(module_bench):
    """A device under a tap keeps the MTU that it was made with."""
    return ebpf.add_vrfs(module_bench, mtu=9000)


@pytest.mark.parametrize("version", [4, 6])
def test_error_is_the_kernels_in_the_vrf(bench, vrfs, version):
    red, expired = vrfs[201], datagram(version, ttl=1)
    bench.west.send([Label(110, 1), Label(201)], datagram(version))
    without_stack = {4: 11, 6: 3}[version], 0, bytes(4) + expired
    errors.assert_error(red.receive()[1], red.address[version], expired, without_stack)


def add_vlan(node, host):
    node.ip("link add link south name south.40 up type vlan id 40",
            f"address add 10.0.40.{host}/24 dev south.40",
            f"address add fd00:40::{host}/64 dev south.40 nodad")


def await_vlan(bench):
    bench.expect_port("south.40", mode="dpdk", labelSpace="tagged", imposes=True)
    bench.wait_for(VLAN_LINES)


@pytest.fixture(scope="module")
def vlan(module_bench):
    """Its frames are sent and read with their tags, on the port below."""
    add_vlan(module_bench.router, 1)
    add_vlan(module_bench.wire, 2)
    module_bench.apply(VLAN_LINES)
    await_vlan(module_bench)
    return Port(module_bench, "south.40", 40)


def expect_tagged(bench, vlan, labels, packet):
    vlan.expect(labels, packet)
    # The tap of the port below has seen it too.
    assert len(bench.south.tap.drain()) == 1


def test_vlan_has_its_own_label_space(bench, vlan):
    dpdk.expect_state(bench.router, ports=[{"interface": "south.40", "driver": "vlan"}])
    vlan.send([101], datagram(4))
    expect_tagged(bench, vlan, [Label(301, 63)], datagram(4))
    vlan.send([0], datagram(4))
    bench.east.expect([], datagram(4, ttl=63))
    with bench.dropping(unknownLabel=1):
        bench.south.send([101], datagram(4))
    bench.south.tap.send(ebpf.tagged(bench.south.inbound([100], datagram(4)), 41))


def test_labels_and_ip_leave_by_a_vlan(bench, vlan):
    bench.west.send([140], datagram(4, size=1496))
    expect_tagged(bench, vlan, [Label(240, 63)], datagram(4, size=1496))
    for destination, labels in (("172.16.40.1", [Label(241, 63)]), ("10.0.40.2", [])):
        bench.west.send([], packets.udp(SOURCE[4], destination))
        expect_tagged(bench, vlan, labels, packets.udp(SOURCE[4], destination, ttl=63))


@pytest.mark.parametrize("destination, size, label",
                         [("172.16.40.1", 100, 241), ("2001:db8:40::1", 1400, 242)])
def test_router_labels_its_own_packets_on_a_vlan(bench, vlan, destination, size, label):
    bench.router.status(f"ping -c 1 -W 0.1 -s {size} {destination}")
    assert [each.value for each in vlan.receive()[0]] == [label]
    assert len(bench.south.tap.drain()) == 1


def test_kernel_and_zebra_answer_on_a_vlan(bench, vlan):
    bench.wire.run("ping -c 1 -w 30 10.0.40.1")
    vlan.tap.drain()
    bench.drain()
    labels, packet = [Label(100, 1)], packets.udp(vlan.neighbor[4], DESTINATION[4])
    with bench.dropping(ttlExpired=1):
        vlan.send(labels, packet)
        errors.assert_error(vlan.receive()[1], vlan.address[4], packet,
                            errors.time_exceeded(labels, packet))
        bench.south.tap.drain()


def test_vlan_goes_and_comes(bench, vlan):
    def gone():
        assert "vlan" not in [port["driver"] for port in dpdk.state(bench.router)["ports"]]

    bench.router.ip("link delete south.40")
    poll(gone)
    vlan.send([0], datagram(4))
    bench.assert_quiet()

    bench.router.ip("link add link south name south.40 up type vlan protocol 802.1ad id 40")
    bench.expect_port("south.40", mode="none", note="it is no port of the DPDK forwarder")
    bench.router.ip("link delete south.40")
    add_vlan(bench.router, 1)
    await_vlan(bench)
    vlan.send([101], datagram(4))
    expect_tagged(bench, vlan, [Label(301, 63)], datagram(4))
