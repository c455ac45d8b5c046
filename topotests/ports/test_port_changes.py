# SPDX-License-Identifier: GPL-2.0-or-later
"""Ports that come, change and go under a running router."""

import pytest

from harness import errors, packets, poll, wait_for
from harness.bench import SOURCE, datagram, kernel_tells_xdp_features
from harness.packets import Label

CONFIG = """
mpls lsp 100 10.0.2.2 200
ip route 172.16.2.0/24 10.0.2.2 label 202
"""


def configure_port(bench, name, number):
    """It accepts frames, label 100+number leaves by it, and so does a labelled route."""
    lines = (f"mpls lsp {100 + number} 10.0.{number}.2 200\n"
             f"ip route 172.16.{number}.0/24 10.0.{number}.2 label 201/202\n")
    bench.router.load(f"{lines}interface {name}\n mpls enable\nexit")
    return lines


def check_receives(bench, port):
    port.send([100], datagram(4))
    bench.east.expect([Label(200, 63)], datagram(4))


def check_sends(bench, port, number, size=100):
    # Linux drops the routes of a port that goes down, and zebra hears of it later.
    wait_for(lambda: bench.router.ip_json(f"route show 172.16.{number}.0/24"), "the kernel's route")
    bench.west.send([100 + number], datagram(4, size=size + 4))
    port.expect([Label(200, 63)], datagram(4, size=size + 4))
    bench.west.send([], packets.udp(SOURCE[4], f"172.16.{number}.1", size))
    port.expect([Label(201, 63), Label(202, 63)],
                packets.udp(SOURCE[4], f"172.16.{number}.1", size, ttl=63))


def check_works(bench, port, number, lines, name=None):
    bench.expect_port(name or port.name, mode="native", imposes=True)
    bench.wait_for(lines)
    check_receives(bench, port)
    check_sends(bench, port, number)


def new_port(bench, name, number):
    port = bench.add_port(name, number)
    lines = configure_port(bench, name, number)
    check_works(bench, port, number, lines)
    return port, lines


def port_names(bench):
    return {port["interface"] for port in bench.router.forwarding()["ports"]}


def test_port_appears_late_and_is_created_anew(bench):
    lines = configure_port(bench, "late", 10)
    for _ in range(3):
        check_works(bench, bench.add_port("late", 10), 10, lines)
        bench.remove_port("late")
        wait_for(lambda: "late" not in port_names(bench), "the port to go")
        bench.router.assert_consistent()


def test_lsp_comes_up_with_the_subnet_of_its_next_hop(bench):
    """Nothing else changes meanwhile, which would have zebra look at its LSPs anyway."""
    bench.wire.ip("address add 10.0.29.2/24 dev south")
    bench.router.configure("mpls lsp 129 10.0.29.2 200")
    bench.apply("mpls lsp 130 10.0.2.2 200")
    assert not bench.router.entry(129)
    bench.router.ip("address add 10.0.29.1/24 dev south")
    bench.wait_for("mpls lsp 129")
    bench.west.send([129], datagram(4))
    bench.south.expect([Label(200, 63)], datagram(4))


def test_port_is_replaced_while_zebra_is_busy(bench):
    _, lines = new_port(bench, "swapped", 11)
    with bench.router.paused("zebra"):
        bench.remove_port("swapped")
        port = bench.add_port("swapped", 11)
    bench.router.expect_forwarding(nextHops=[{"address": "10.0.11.2", "mac": port.neighbor_mac}])
    check_works(bench, port, 11, lines)


def test_port_goes_down_and_up(bench):
    port, lines = new_port(bench, "flap", 12)
    for node in (bench.router, bench.wire):
        node.ip("link set flap down")
        bench.router.expect("ip route", {"172.16.12.0/24": None}, "zebra")
        node.ip("link set flap up")
        check_works(bench, port, 12, lines)


def test_configuration_follows_the_name(bench):
    def rename(old, new):
        bench.router.ip(f"link set {old} down")
        # zebra can lose any static route if the port is back before it has withdrawn the route.
        bench.router.expect("ip route", {"172.16.13.0/24": None}, "zebra")
        bench.router.ip(f"link set {old} name {new}", f"link set {new} up")

    port, lines = new_port(bench, "before", 13)
    rename("before", "after")
    bench.expect_port("after", mode="none", imposes=True)
    bench.wait_for(lines)
    check_sends(bench, port, 13)
    with bench.dropping(portDisabled=1):
        port.send([100], datagram(4))

    rename("after", "before")
    check_works(bench, port, 13, lines)


def test_own_mac_changes(bench):
    port, lines = new_port(bench, "renumbered", 14)
    to_old_mac = port.inbound([100], datagram(4))
    port.mac = "02:00:00:00:77:14"
    bench.router.ip(f"link set renumbered address {port.mac}")
    bench.router.expect("interface renumbered", {"renumbered": {"hardwareAddress": port.mac}})
    check_works(bench, port, 14, lines)
    port.tap.send(to_old_mac)


def test_mtu_changes(bench):
    port, lines = new_port(bench, "resized", 15)
    for mtu in (1300, 1900, 1500):
        for node in (bench.wire, bench.router):
            node.ip(f"link set resized mtu {mtu}")

        def route_has_followed():
            assert bench.router.ip_json("route show 172.16.15.0/24")[0]["metrics"] == [
                {"mtu": mtu - 8}]

        poll(route_has_followed)
        check_works(bench, port, 15, lines)
        check_sends(bench, port, 15, mtu - 8)
        packet = datagram(4, size=mtu - 3)
        bench.west.send([115], packet)
        errors.assert_error(bench.west.receive()[1], bench.west.address[4], packet,
                            errors.too_big([115], packet, mtu - 4))


def test_transmit_follows_the_peer(bench):
    """A native redirect into a veth whose peer does not poll would be lost without a trace."""
    port, _ = new_port(bench, "peer", 16)
    for gro in ("on", "off", "on"):
        bench.wire.run(f"ethtool -K peer gro {gro}")
        transmit = "xdp" if gro == "on" and kernel_tells_xdp_features() else "tc"
        bench.router.expect_forwarding(nextHops=[{"address": "10.0.16.2", "transmit": transmit}])
        check_sends(bench, port, 16)


@pytest.mark.parametrize("number, off", [(17, "no mpls enable"), (18, "mpls disable")])
def test_mpls_enable_on_and_off(bench, number, off):
    name = f"toggle{number}"
    port, lines = new_port(bench, name, number)
    for _ in range(2):
        bench.router.configure(f"interface {name}", off)
        bench.expect_port(name, mode="none")
        assert "xdp" not in bench.router.ip_json(f"link show {name}")[0]
        with bench.dropping(portDisabled=1):
            port.send([100], datagram(4))
        check_sends(bench, port, number)

        bench.router.configure(f"interface {name}", "mpls enable")
        check_works(bench, port, number, lines)


def test_bridge_as_a_port(bench):
    port = bench.add_port("member", 19)
    bench.router.ip(f"link add bridge0 address {port.mac} type bridge mcast_snooping 0",
                    "address flush dev member", "link set member master bridge0",
                    "address add 10.0.19.1/24 dev bridge0", "link set bridge0 up")
    lines = configure_port(bench, "bridge0", 19)
    bench.expect_port("bridge0", mode="generic", imposes=True)
    bench.wait_for(lines)
    check_receives(bench, port)
    check_sends(bench, port, 19)


@pytest.mark.parametrize("damage", ["delete mplsx0", "set mplsx0 down", "set mplsx1 down"])
def test_internal_veth_is_repaired(bench, damage):
    def repaired():
        links = {link["ifname"]: link for link in bench.router.ip_json("link show")}
        assert {"mplsx0", "mplsx1"} <= links.keys()
        assert all("LOWER_UP" in links[name]["flags"] for name in ("mplsx0", "mplsx1"))

    bench.router.ip(f"link {damage}")
    poll(repaired)
    bench.wait_for(CONFIG)
    check_receives(bench, bench.west)
    bench.west.send([], packets.udp(SOURCE[4], "172.16.2.1"))
    bench.east.expect([Label(202, 63)], packets.udp(SOURCE[4], "172.16.2.1", ttl=63))
    bench.west.send([Label(100, 1), 555], datagram(4))
    assert [label.value for label in bench.east.receive()[0]] == [200, 555]
