# SPDX-License-Identifier: GPL-2.0-or-later
"""VRFs, VLANs and Linux's own MPLS, which not every kernel has."""

import socket
import struct

import pytest

from harness import errors, oam_wire, packets, poll, wait_for
from harness.bench import DESTINATION, SOURCE, Port, datagram
from harness.packets import Label

pytestmark = pytest.mark.uml

CONFIG = """
mpls lsp 100 10.0.2.2 200
mpls context-label 110 label-space vpn
mpls label-space vpn lsp 16 lookup
mpls label-space tagged lsp 100 via 10.0.3.2 out-label 300
"""


def add_vrf(bench, name, number, mtu=1500):
    """With one port, behind which lie both SOURCE and DESTINATION."""
    port = bench.add_port(f"{name}0", number, mtu)
    routes = [f"route add {addresses[version]} via {port.neighbor[version]} vrf {name}"
              for addresses in (SOURCE, DESTINATION) for version in (4, 6)]
    bench.router.ip(f"link add {name} up type vrf table {number}",
                    f"link set {port.name} master {name}", *routes)
    return port


def expect_vrf(bench, name, state):
    bench.router.expect(f"interface {name}", {name: {"operationalStatus": state}}, "zebra")
    bench.router.assert_consistent()


def add_vrfs(bench, mtu=1500):
    ports = {201: add_vrf(bench, "red", 21, mtu), 202: add_vrf(bench, "blue", 22, mtu)}
    bench.apply("mpls label-space vpn lsp 201 lookup vrf red\n"
                "mpls label-space vpn lsp 202 lookup vrf blue\n"
                "interface red0\n mpls enable\nexit")
    return ports


@pytest.fixture(scope="module")
def vrfs(module_bench):
    return add_vrfs(module_bench)


@pytest.mark.parametrize("version", [4, 6])
def test_one_address_in_three_vrfs(bench, vrfs, version):
    for label, port in (*vrfs.items(), (16, bench.east)):
        bench.west.send([Label(110, 9), label], datagram(version))
        port.expect([], datagram(version, ttl=8))


@pytest.mark.parametrize("version", [4, 6])
def test_frames_from_a_port_in_a_vrf(bench, vrfs, version):
    """Explicit null stays in the port's VRF, and a label may lead out of it."""
    red = vrfs[201]
    for labels, port in (([{4: 0, 6: 2}[version]], red), ([110, 202], vrfs[202]),
                         ([110, 16], bench.east)):
        red.send(labels, datagram(version))
        port.expect([], datagram(version, ttl=63))


def test_no_responder_answers_for_a_vrf(bench, vrfs):
    red = vrfs[201]
    request = oam_wire.echo_request(SOURCE[4], oam_wire.tlv(oam_wire.FEC_STACK, oam_wire.NIL_FEC))
    query = oam_wire.in_channel(oam_wire.DELAY, oam_wire.measurement(
        4, 1, 0x3000, [0] * 4, oam_wire.way_back(SOURCE[4])))
    with bench.router.configured("mpls source-label process"), bench.dropping():
        bench.router.assert_consistent()
        red.send([], request)
        bench.west.send([110, 201], request)
        red.send([12, 5000, oam_wire.GAL], query)
        bench.router.expect("mpls oam", {"echo": {"inVrf": 2}, "measurement": {"inVrf": 1}})


@pytest.mark.parametrize("version", [4, 6])
def test_error_is_routed_in_the_vrf(bench, vrfs, version):
    red, labels, packet = vrfs[201], [Label(110, 1), Label(201)], datagram(version)
    with bench.dropping(ttlExpired=1):
        bench.west.send(labels, packet)
        errors.assert_error(red.receive()[1], red.address[version], packet,
                            errors.time_exceeded(labels, packet))


@pytest.fixture
def vpn_route(bench, vrfs):
    """From red and from blue, through east, with room for 1492 octets. Returns a destination."""
    bench.router.ip("link set red0 mtu 9000")
    bench.wire.ip("link set red0 mtu 9000")
    for vrf in ("red", "blue"):
        bench.router.configure(f"ipv6 route 2001:db8:9::/48 {bench.east.neighbor[6]} "
                               f"label 601/602 vrf {vrf} nexthop-vrf default")
        bench.router.expect(f"ipv6 route vrf {vrf}", {"2001:db8:9::/48": [{"installed": True}]},
                            "zebra")
    bench.wait_for_neighbors(bench.east)
    return "2001:db8:9::1"


def test_packet_too_big_returns_to_the_vrf_that_a_route_leaves(bench, vrfs, vpn_route):
    red, blue = vrfs.values()
    for port, size in ((red, 1493), (blue, 1493), (red, 9000)):
        with bench.dropping(tooBig=1):
            port.send([], packets.udp(SOURCE[6], vpn_route, size=size))
            routed = packets.udp(SOURCE[6], vpn_route, size=size, ttl=63)
            errors.assert_error(port.receive()[1], port.address[6], routed,
                                errors.too_big([], routed, 1492))
    red.send([], packets.udp(SOURCE[6], vpn_route, size=1492))
    bench.east.expect([Label(601, 63), Label(602, 63)],
                      packets.udp(SOURCE[6], vpn_route, size=1492, ttl=63))


def test_router_learns_the_path_mtu_inside_a_vrf(bench, vpn_route):
    def told():
        assert " mtu lock 1492 " in bench.router.run(f"ip route get {vpn_route} oif red")

    with bench.router.socket(socket.AF_INET6, socket.SOCK_DGRAM) as sender:
        sender.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"red")
        with bench.dropping(tooBig=1):
            sender.sendto(bytes(2000), (vpn_route, 9))
            poll(told)
        sender.sendto(bytes(2000), (vpn_route, 9))
        # 2008 octets of UDP, each part behind 48 of headers.
        assert [len(bench.east.receive()[1]) for _ in range(2)] == [48 + 1440, 48 + 568]


def test_labels_under_a_vpn_label(bench, vrfs):
    with bench.dropping(labelUnderVpn=1):
        bench.west.send([110, 201, 100], datagram(4))


def test_vrf_comes_late_and_goes(bench):
    """While it is absent, its packets do not stray into the default VRF."""
    bench.apply("mpls label-space vpn lsp 203 lookup vrf late")
    for _ in range(2):
        with bench.dropping(nextHopDown=1):
            bench.west.send([110, 203], datagram(4))
        port = add_vrf(bench, "late", 23)
        expect_vrf(bench, "late", "up")
        bench.west.send([110, 203], datagram(4))
        port.expect([], datagram(4, ttl=63))

        bench.remove_port(port.name)
        bench.router.ip("link delete late")
        wait_for(lambda: "late" not in bench.router.show("interface vrf all brief", "zebra"),
                 "the VRF to go")
        bench.router.assert_consistent()


def tagged(frame, vlan):
    return frame[:12] + struct.pack("!HH", packets.VLAN, vlan) + frame[12:]


def test_vlans_have_their_own_label_spaces(bench):
    trunk = bench.add_port("trunk", 30)
    bench.router.configure("interface trunk", "mpls enable", "interface trunk.10", "mpls enable",
                           "mpls label-space tagged")
    bench.expect_port("trunk", mode="native")
    frame = trunk.inbound([100], datagram(4))
    # There is no device for this tag yet.
    trunk.tap.send(tagged(frame, 10))
    bench.assert_quiet()

    bench.router.ip(*(f"link add link trunk name trunk.{vlan} up type vlan id {vlan}"
                      for vlan in (10, 20)))
    bench.expect_port("trunk", mode="tc")
    bench.expect_port("trunk.10", mode="generic", labelSpace="tagged")
    trunk.tap.send(tagged(frame, 10))
    bench.south.expect([Label(300, 63)], datagram(4))
    trunk.tap.send(frame)
    bench.east.expect([Label(200, 63)], datagram(4))
    with bench.dropping(portDisabled=1):
        trunk.tap.send(tagged(frame, 30), tagged(frame, 20))

    bench.router.ip("link delete trunk.10", "link delete trunk.20")
    bench.expect_port("trunk", mode="native")


def test_traffic_between_vlan_devices(bench):
    """Linux's VLAN device takes the tag out of the frame, as a NIC does."""
    bench.add_port("uplink", 31)
    for node, host in ((bench.router, 1), (bench.wire, 2)):
        node.ip("link add link uplink name uplink.40 up type vlan id 40",
                f"address add 10.0.40.{host}/24 dev uplink.40")
    bench.apply("mpls lsp 140 10.0.40.2 240\nip route 172.16.40.0/24 10.0.40.2 label 241\n"
                "interface uplink\n mpls enable\nexit\n"
                "interface uplink.40\n mpls enable\n mpls label-space tagged\nexit")
    vlan = Port(bench, "uplink.40", 40)
    vlan.send([100], datagram(4))
    bench.south.expect([Label(300, 63)], datagram(4))
    vlan.send([0], datagram(4))
    bench.east.expect([], datagram(4, ttl=63))
    bench.west.send([140], datagram(4))
    vlan.expect([Label(240, 63)], datagram(4))
    bench.west.send([], packets.udp(SOURCE[4], "172.16.40.1"))
    vlan.expect([Label(241, 63)], packets.udp(SOURCE[4], "172.16.40.1", ttl=63))
    # The parent's tap has seen them too.
    assert len(bench.uplink.tap.drain()) == 2


def test_linux_input_setting_opens_a_port(bench):
    port = bench.add_port("sysctl", 32)
    for _ in range(2):
        with bench.dropping(portDisabled=1):
            port.send([110, 16], datagram(4))
        bench.router.sysctl("net/mpls/conf/sysctl/input", 1)
        bench.expect_port("sysctl", mode="native")
        port.send([110, 16], datagram(4))
        bench.east.expect([], datagram(4, ttl=63))

        bench.router.sysctl("net/mpls/conf/sysctl/input", 0)
        wait_for(lambda: "sysctl" not in str(bench.router.forwarding()["ports"]), "it to close")


def test_linux_holds_no_labels(bench):
    assert bench.router.entry(100)["installed"]
    assert bench.router.ip_json("-family mpls route show") == []
