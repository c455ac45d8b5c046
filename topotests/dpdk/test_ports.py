# SPDX-License-Identifier: GPL-2.0-or-later
"""Ports that come, go and change; interfaces that are the kernel's; other drivers."""

import contextlib

import pytest

from harness import dpdk, errors, packets, poll, trees
from harness.bench import SOURCE, Port, datagram
from harness.packets import Label

CONFIG = """
mpls lsp 100 10.0.2.2 200
mpls lsp 101 10.0.3.2 201
mpls multicast lsp 103 branch via 10.0.3.2 out-label 203
ip route 172.16.0.0/24 10.0.2.2 label 400
mpls tunnel-accept gre source 192.0.2.1 destination 10.0.1.1
"""


def await_swap(bench, into, label, out):
    def check():
        bench.drain()
        into.send([label], datagram(4))
        out.tap.expect(out.outbound([Label(label + 100, 63)], datagram(4)), timeout=1)

    poll(check)


@contextlib.contextmanager
def further_ports(bench, *lines):
    """Gives whether all are in force."""
    path = bench.router.path(dpdk.PORT_FILE)
    good = path.read_text()
    path.write_text(good + "\n".join(lines) + "\n")
    try:
        yield bench.router.forwarder.reload()
    finally:
        path.write_text(good)
        assert bench.router.forwarder.reload()


def expect_mtu(bench, name, mtu):
    def check():
        assert bench.router.ip_json(f"link show {name}")[0]["mtu"] == mtu

    poll(check)


@pytest.mark.parametrize("line, complaint", [
    ("lonely", "a line is NAME DEVICE"),
    ("east net_null7", "an earlier line has this name"),
    ("a-name-that-is-too-long net_null7", "no interface can have this name"),
    ("extra net_nonesuch0", "DPDK cannot open net_nonesuch0"),
    ("lo net_null7", "lo: cannot make it a tap"),
])
def test_bad_line_harms_no_port(bench, line, complaint):
    with further_ports(bench, "# A comment", "", line) as in_force:
        assert not in_force
        assert complaint in bench.router.log("dpdk")
    bench.assert_quiet()


@pytest.mark.parametrize("options, complaint", [
    (["--slots", "0"], "--slots takes a number"), (["--sleep", "1x"], "--sleep takes a number"),
    (["stray"], "stray is no option"), (["-N", "../x"], "a pathspace has no dot")])
def test_bad_option(bench, options, complaint):
    status, output = bench.router.status(["frr-mplsx-dpdk", *options])
    assert status == 2 and complaint in output


def test_tap_comes_and_goes_with_its_line(bench):
    with further_ports(bench, "fresh net_null7,no-rx=1") as in_force:
        assert in_force
        dpdk.expect_state(bench.router, ports=[{"interface": "fresh", "state": "up"}])
        assert "LOWER_UP" in bench.router.ip_json("link show fresh")[0]["flags"]
    assert bench.router.status("ip link show fresh")[0] != 0


def test_most_devices(bench):
    lines = [f"null{index} net_null{index},no-rx=1" for index in range(30)]
    with further_ports(bench, *lines[:29]) as in_force:
        assert in_force
        with further_ports(bench, lines[29]) as in_force:
            assert not in_force
            assert ":33: there are too many ports" in bench.router.log("dpdk")
            assert len(dpdk.state(bench.router)["ports"]) == 32
            await_swap(bench, bench.west, 100, bench.east)


def test_mtu_beyond_the_frame_size_is_set_back(bench):
    bench.router.ip(f"link set east mtu {dpdk.JUMBO_FRAME - 18}")
    expect_mtu(bench, "east", 1500)
    assert "needs a larger --frame-size, so it goes back to 1500" in bench.router.log("dpdk")
    packet = datagram(6, size=1600)

    def sender_is_told():
        bench.drain()
        bench.west.send([100], packet)
        (frame,) = bench.west.tap.receive(timeout=1)
        errors.assert_error(packets.split(frame)[1], bench.west.address[6], packet,
                            errors.too_big([], packet, 1496))

    poll(sender_is_told)
    await_swap(bench, bench.west, 100, bench.east)


def test_mtu_that_the_device_refuses_is_set_back(bench):
    """net_ring keeps its 1500, which is no harm to a tap with less."""
    with further_ports(bench, "ring net_ring7") as in_force:
        assert in_force
        bench.router.ip("link set ring mtu 1400", "link set ring down")
        dpdk.expect_state(bench.router, ports=[{"interface": "ring", "state": "down"}])
        bench.router.ip("link set ring mtu 1501")
        expect_mtu(bench, "ring", 1400)
        assert "ring: the device refuses an MTU of 1501" in bench.router.log("dpdk")


def test_tap_that_is_shut_neither_receives_nor_sends(bench):
    bench.router.ip("link set south down")
    dpdk.expect_state(bench.router, ports=[{"interface": "south", "state": "down"}])
    bench.south.send([100], datagram(4))
    bench.assert_quiet()
    bench.router.ip("link set south up")
    await_swap(bench, bench.south, 100, bench.east)
    await_swap(bench, bench.west, 101, bench.south)


def test_port_follows_the_address_of_its_tap(bench):
    bench.south.mac = "02:00:00:00:55:55"
    bench.router.ip(f"link set south address {bench.south.mac}")
    await_swap(bench, bench.south, 100, bench.east)
    await_swap(bench, bench.west, 101, bench.south)


def test_deleted_tap_is_made_anew(bench):
    bench.router.ip("link delete south")
    poll(lambda: bench.router.ip_json("link show south"))
    bench.router.ip(f"link set south address {bench.south.mac}",
                    "address add 10.0.3.1/24 dev south")
    await_swap(bench, bench.south, 100, bench.east)
    await_swap(bench, bench.west, 103, bench.south)
    await_swap(bench, bench.west, 101, bench.south)


def test_filter_of_a_tap_is_put_back(bench):
    def labelled():
        bench.drain()
        bench.router.status("ping -c 1 -W 0.1 172.16.0.1")
        assert [label.value for label in bench.east.receive()[0]] == [400]

    bench.router.run("tc qdisc delete dev east clsact")
    poll(labelled)


def test_marks_from_the_wire_do_not_reach_the_kernel(bench):
    packet = packets.udp(SOURCE[4], bench.west.address[4])
    with bench.dropping(notUnicast=1):
        bench.west.tap.send(packets.frame(bench.west.mac, "03:88:01:00:00:00", [], packet))


def test_interface_of_the_kernel_sends_but_accepts_no_labels(bench):
    router = bench.router
    bench.network.link("router:plain 10.0.9.1/24", "wire:plain 10.0.9.2/24")
    plain = Port(bench, "plain", 9)
    bench.apply("mpls lsp 102 10.0.9.2 202\ninterface plain\n mpls enable\nexit")
    bench.expect_port("plain", mode="none", note="it is no port of the DPDK forwarder")
    router.expect_forwarding(nextHops=[{"address": "10.0.9.2", "transmit": "kernel"}])
    await_swap(bench, bench.west, 102, plain)

    router.run("tc qdisc add dev plain root pfifo limit 0")
    with bench.dropping(queueFull=1):
        bench.west.send([102], datagram(4))
    bench.wire.ip("link delete plain")


def test_start_with_too_large_an_mtu_and_a_device_that_the_eal_opened(bench, monkeypatch):
    router, command = bench.router, bench.router.forwarder.command()
    router.stop("dpdk")
    router.ip(f"link set east mtu {dpdk.JUMBO_FRAME}")
    monkeypatch.setattr(router.forwarder, "command", lambda: [*command, "--vdev", "net_ring8"])
    router.start("dpdk", boot=False)
    expect_mtu(bench, "east", 1500)
    with further_ports(bench, "early net_ring8,key=value") as in_force:
        assert in_force
        assert "early: its arguments are ignored" in router.log("dpdk")
    await_swap(bench, bench.west, 100, bench.east)


def test_af_xdp(bench):
    bench.router.stop("dpdk")
    bench.router.forwarder.driver = "af_xdp"
    bench.router.forwarder.options = "--frame-size 2048 --buffers 32767"
    bench.router.start("dpdk", boot=False)
    bench.assert_mode()
    dpdk.expect_state(bench.router, ports=[{"interface": "west", "driver": "net_af_xdp"}])
    await_swap(bench, bench.west, 100, bench.east)
    bench.wire.run("ping -c 1 -w 30 10.0.2.1")
    bench.drain()
    with bench.dropping(badTunnelPacket=2):
        for fragment in (packets.MORE_FRAGMENTS, 100):
            bench.west.send([], trees.tunnelled("gre", SOURCE[4], bench.west.address[4], [100],
                                                datagram(4), fragment=fragment))
