# SPDX-License-Identifier: GPL-2.0-or-later
"""Context labels, tunnels and ports follow the addresses, the routes and the configuration."""

import pytest

from harness import Network, leftovers, packets, poll, trees, wait_for
from harness.bench import SOURCE, STRANGER, Bench, Mode
from harness.packets import Label

GROUP = "232.1.1.1"
PACKET = packets.udp(SOURCE[4], GROUP)
CONFIG = f"""
mpls multicast lsp 100 branch lan lan upstream-label 500
mpls label-space near lsp 500 via 10.0.2.2 out-label 201
mpls label-space far lsp 500 via 10.0.2.2 out-label 202
mpls tunnel roaming gre source 10.0.1.1 destination 172.16.0.1
mpls multicast lsp 101 branch tunnel roaming out-label 600
mpls multicast route {STRANGER[4]} {GROUP} branch via 10.0.2.2 out-label 203
interface lan
 mpls enable
 mpls context-label auto
 mpls upstream-neighbor 10.0.8.2 context-label auto label-space near
 mpls upstream-neighbor 10.0.8.3 context-label 116 label-space far
exit
"""


@pytest.fixture(scope="module")
def shared():
    with Network() as net:
        bench = Bench(net, ports=[("lan", 8, 1500)])
        assert "% " not in bench.router.load(CONFIG)
        for space in ("near", "far"):
            bench.router.expect_entry(500, space, nextHops=[{"state": "up"}])
        yield bench


@pytest.fixture
def bench(shared):
    yield shared
    shared.assert_quiet()
    shared.router.assert_consistent()


def readdress(bench, *addresses):
    bench.router.ip("address flush dev lan to 0.0.0.0/0",
                    *(f"address add {address} dev lan" for address in addresses))


def expect_lan(bench, **expected):
    return bench.router.expect("mpls context-label", {"interfaces": [expected]},
                               "zebra")["interfaces"][0]


def expect_sent(bench, context):
    expect_lan(bench, contextLabel=context, error=None)
    bench.router.expect_entry(100, branches=[{"state": "up"}])
    bench.west.send([100], PACKET)
    bench.lan.tap.expect(trees.lan_frame(500, bench.lan.mac, [Label(context, 63), Label(500, 63)],
                                         PACKET))


def expect_not_sent(bench, cause):
    def check():
        assert cause in expect_lan(bench, contextLabel=None)["error"]

    poll(check)
    bench.router.expect_entry(100, branches=[{"state": "mismatch"}])
    with bench.dropping(assignmentMismatch=1):
        bench.west.send([100], PACKET)


def send(bench, context):
    bench.lan.tap.send(trees.lan_frame(500, bench.lan.neighbor_mac, [context, 500], PACKET))


def expect_accepted(bench, neighbor, context, out):
    expect_lan(bench, neighbors=[{"address": neighbor, "contextLabel": context}])
    bench.router.assert_consistent()
    send(bench, context)
    bench.east.expect([Label(out, 63)], PACKET)


@pytest.mark.parametrize("address, label", [
    ("10.0.8.77/24", 77 + 16), ("10.0.8.1/16", 0x801 + 16), ("10.16.0.0/31", 16),
    ("10.31.255.239/12", 0xFFFFF)])
def test_automatic_label_follows_the_address(bench, address, label):
    readdress(bench, address)
    expect_sent(bench, label)


def test_only_the_primary_address_counts(bench):
    bench.router.sysctl("net/ipv4/conf/lan/promote_secondaries", 1)
    readdress(bench, "10.0.8.9/24", "10.0.8.5/24", "10.0.7.7/24")
    expect_sent(bench, 9 + 16)
    bench.router.ip("address delete 10.0.7.7/24 dev lan", "address delete 10.0.8.9/24 dev lan")
    expect_sent(bench, 5 + 16)


@pytest.mark.parametrize("addresses, cause", [
    (["10.32.0.1/11"], "shorter than /12"), (["10.31.255.240/12"], "over 0xFFFEF"),
    ([], "no IPv4 address")])
def test_no_automatic_label(bench, addresses, cause):
    readdress(bench, *addresses)
    expect_not_sent(bench, cause)
    assert cause in bench.router.vtysh("show mpls context-label")


def test_label_of_a_neighbor_follows_our_mask(bench):
    readdress(bench, "10.0.8.1/24")
    expect_accepted(bench, "10.0.8.2", 18, 201)
    readdress(bench, "10.0.8.1/20")
    expect_accepted(bench, "10.0.8.2", 0x802 + 16, 201)
    with bench.dropping(unknownLanContext=1):
        send(bench, 18)

    readdress(bench)
    expect_lan(bench, neighbors=[{"address": "10.0.8.2", "contextLabel": None}])
    expect_accepted(bench, "10.0.8.3", 116, 202)
    with bench.dropping(unknownLanContext=1):
        send(bench, 0x802 + 16)


def test_clash_is_reported_and_heals(bench):
    readdress(bench, "10.0.8.100/24")
    expect_not_sent(bench, "clashes with that of 10.0.8.3")
    expect_lan(bench, neighbors=[{"address": "10.0.8.3", "contextLabel": None,
                                  "error": "label 116 clashes with our own"}])
    assert "label 116 clashes" in bench.router.log("zebra")
    with bench.dropping(unknownLanContext=1):
        send(bench, 116)
    expect_accepted(bench, "10.0.8.2", 18, 201)

    readdress(bench, "10.0.8.1/24")
    expect_sent(bench, 17)
    expect_accepted(bench, "10.0.8.3", 116, 202)


def test_typed_clash_is_refused(bench):
    for line in ("mpls context-label 116",
                 "mpls upstream-neighbor 10.0.8.4 context-label 116 label-space near"):
        bench.router.refuse("interface lan", line, cause="116")


def test_tunnel_follows_the_route(bench):
    def expect_by(port, mtu):
        bench.router.expect("mpls tunnel", {"tunnels": [
            {"state": "up", "interface": port.name, "mtu": mtu}]}, "zebra")
        bench.west.send([101], PACKET)
        port.expect([], trees.tunnelled("gre", "10.0.1.1", "172.16.0.1", [Label(600, 63)], PACKET))

    def expect_down():
        bench.router.expect("mpls tunnel", {"tunnels": [{"state": "down"}]}, "zebra")
        with bench.dropping(nextHopDown=1):
            bench.west.send([101], PACKET)

    expect_down()
    with bench.router.configured("ip route 172.16.0.0/16 10.0.2.2"):
        expect_by(bench.east, 1476)
        bench.router.ip("route add 172.16.0.0/24 via 10.0.3.2 mtu 1200")
        expect_by(bench.south, 1176)
        bench.router.ip("route delete 172.16.0.0/24")
        expect_by(bench.east, 1476)
    expect_down()


def test_head_end_follows_the_route_to_its_source(bench):
    packet = packets.udp(STRANGER[4], GROUP)
    for right, wrong in ((bench.west, bench.south), (bench.south, bench.west)):
        with bench.router.configured(f"ip route {STRANGER[4]}/32 {right.neighbor[4]}"):
            bench.router.expect("mpls multicast", {"routes": [{"interface": right.name}]}, "zebra")
            with bench.dropping(wrongInterface=1):
                for port in (wrong, right):
                    port.tap.send(trees.group_frame(port.neighbor_mac, packet))
                bench.east.expect([Label(203, 63)], packets.udp(STRANGER[4], GROUP, ttl=63))


def all_multicast(router, name):
    return "ALLMULTI" in router.ip_json(f"link show {name}")[0]["flags"]


def test_ports_that_filter_multicast_are_opened_and_closed():
    """A macvlan device filters as a NIC does. south was opened by the operator, and stays so."""
    with Network() as net:
        bench = Bench(net, Mode(port="generic"))
        router, west = bench.router, bench.west
        router.ip("link set south allmulticast on")
        frame = trees.lan_frame(100, west.neighbor_mac, [100], PACKET, packets.MPLS)
        assert not all_multicast(router, "west")

        with router.configured("mpls multicast lsp 100 branch via 10.0.2.2 out-label 201"):
            wait_for(lambda: all_multicast(router, "west"), "all-multicast")
            west.tap.send(frame)
            bench.east.expect([Label(201, 63)], PACKET)
            router.kill("zebra")
            router.start("zebra")
            router.expect_entry(100, stale=False)
            assert all_multicast(router, "west")
        wait_for(lambda: not all_multicast(router, "west"), "the filter")
        assert all_multicast(router, "south")


EVERYTHING = [
    "mpls label-space up root 10.0.1.2",
    "mpls label-space up lsp 500 branch lan east upstream-label 501",
    "mpls label-space up lsp 500 branch lookup",
    "mpls tunnel out ip source 10.0.2.1 destination 10.0.2.2",
    "mpls tunnel-accept gre source 10.0.1.2 destination 232.9.9.9 interface west upstream-labels",
    f"mpls multicast route any {GROUP} interface studio",
    f"mpls multicast route any {GROUP} branch tunnel out out-label 600",
    f"mpls multicast deliver {GROUP} local east",
]
INTERFACES = {
    "west": ["mpls enable", "mpls upstream-neighbor 10.0.1.2 context-label auto label-space up"],
    "east": ["mpls context-label auto", "mpls multicast mac-label zero"],
}


def test_turning_it_off_leaves_nothing():
    def interface_lines(prefix):
        return [line for name, lines in INTERFACES.items()
                for line in (f"interface {name}", *(prefix + each for each in lines), "exit")]

    def turn_on():
        router.configure("mpls forwarding ebpf")
        router.expect("mpls multicast", {"routes": [{"branches": [{"state": "up"}]}]}, "zebra")
        router.expect_entry(500, "up", branches=[{"state": "up"}])
        wait_for(lambda: all_multicast(router, "studio"), "all-multicast")
        with wire.tap("studio") as studio, wire.tap("east") as east:
            studio.send(trees.group_frame(wire.mac("studio"), PACKET))
            assert east.receive()[0].endswith(trees.udp_data(PACKET))
        assert GROUP in router.run("ip maddress") and "232.9.9.9" in router.run("ip maddress")

    def assert_no_groups():
        assert "232." not in router.run("ip maddress")

    with Network() as net:
        router, wire = net.router("router"), net.host("wire")
        for number, name in enumerate(("west", "east", "studio"), 1):
            net.link(f"router:{name} 10.0.{number}.1/24", f"wire:{name} 10.0.{number}.2/24")
        net.start()
        wait_for(lambda: router.run("ip -6 route show table local").count("local fe80") == 3,
                 "link-local addresses")
        before, config = leftovers.kernel_state(router), router.running_config()

        router.configure(*EVERYTHING, *interface_lines(""))
        turn_on()
        objects = leftovers.bpf_objects(router)
        router.configure("no mpls forwarding ebpf")
        leftovers.expect_kernel_state(router, before)
        leftovers.assert_freed(router, objects)
        assert_no_groups()

        turn_on()
        router.configure(*interface_lines("no "), *(f"no {line}" for line in reversed(EVERYTHING)))
        router.expect_forwarding(entries=0, slotsUsed=0, labelSpaces=0)
        poll(assert_no_groups)
        wait_for(lambda: not router.forwarding()["nextHops"], "the next hops to go")
        assert router.show("mpls upstream-labels", "zebra")["labels"] == []
        router.configure("no mpls forwarding ebpf")
        leftovers.expect_kernel_state(router, before)
        assert router.running_config() == config
