# SPDX-License-Identifier: GPL-2.0-or-later
"""rsvpd is taken to each limit of docs/limits.md, and one Path beyond it."""

from ipaddress import ip_address

import pytest

from harness import errors, packets, poll, rsvp_wire as wire, zapi
from harness.rsvp_bench import HEAD, R1, SOURCE, TAIL
from harness.rsvp_peer import Lsp, Tree
from harness.rsvp_wire import Object

SYSTEM_ERROR = 23
MTU = 1500


@pytest.fixture(autouse=True)
def bystander(bench):
    _, resv = bench.through(Lsp(HEAD, TAIL), 500)
    yield
    bench.expect_switching([resv.label], {"east": [500]})


def expect_refusal(bench, peer, lsp, *changes, **options):
    with bench.counting("dropped", stateLimit=1):
        peer.path(lsp, *changes, **options)
    peer.expect(wire.PATH_ERR, lsp, lambda error: error[wire.ERROR_SPEC].body[5] == SYSTEM_ERROR)


def send_long_path(peer, lsp, objects):
    packet = packets.ip(lsp.sender, lsp.destination, wire.PROTOCOL,
                        wire.message(wire.PATH, objects), ttl=255, fragment=0,
                        options=wire.ROUTER_ALERT)
    for fragment in errors.fragments(packet, MTU, wire.ROUTER_ALERT):
        peer.send_packet([], fragment)


def addresses(first, count):
    return [str(ip_address(first) + number) for number in range(count)]


def route(bench, prefix, *gateways):
    bench.r1.ip(f"route replace {prefix} " + " ".join(f"nexthop via {each}" for each in gateways))
    bench.r1.expect("ip route", {prefix: [
        {"selected": True, "nexthops": [{"ip": each} for each in gateways]}]}, "zebra")


@pytest.fixture
def far_leaves(bench, east, east2):
    """257, half of them behind east and the others behind east2."""
    route(bench, "100.66.0.0/25", east.address)
    route(bench, "100.66.0.0/16", east2.address)
    yield addresses("100.66.0.0", 257)
    bench.r1.ip("route delete 100.66.0.0/25", "route delete 100.66.0.0/16")


def with_words(peer, lsp, count):
    objects = peer.path_objects(lsp)
    return [*objects, Object(0, 0, bytes(4 * count - len(wire.message(wire.PATH, objects)) - 4))]


def with_hops(peer, lsp, count):
    return peer.path_objects(lsp, wire.explicit_route(*[peer.router_address] * count))


def with_objects_to_pass_on(peer, lsp, count):
    return [*peer.path_objects(lsp), *[Object(0b1111_1110, 1, b"")] * count]


@pytest.mark.parametrize("objects, limit", [
    (with_words, 16384 // 4), (with_hops, 256), (with_objects_to_pass_on, 32)])
def test_contents_of_a_path(bench, west, objects, limit):
    lsp = Lsp(HEAD, R1)
    with bench.counting("dropped", malformed=1):
        send_long_path(west, lsp, objects(west, lsp, limit + 1))
    assert bench.lsps(lsp) == []

    send_long_path(west, lsp, objects(west, lsp, limit))
    west.expect(wire.RESV, lsp)
    west.path_tear(lsp)


def test_leaves_of_a_path(bench, west, east, east2, far_leaves):
    tree = Tree(HEAD, far_leaves[0])
    objects = [*west.path_objects(tree), *map(wire.leaf, far_leaves[1:])]
    with bench.counting("dropped", malformed=1):
        send_long_path(west, tree, objects)
    assert bench.lsps(tree) == []

    send_long_path(west, tree, objects[:-1])
    east.expect(wire.PATH, tree, lambda path: set(path.leaves) == set(far_leaves[:128]))
    east2.expect(wire.PATH, tree, lambda path: set(path.leaves) == set(far_leaves[128:256]))
    west.path_tear(tree, sub_lsps=[])
    bench.expect_no_lsp(tree)


def test_path_that_does_not_fit_the_next_link(bench, west, east):
    def failures():
        return bench.show("counters")["dropped"]["sendFailed"]

    def has_failed():
        assert failures() > before

    def path_of(size):
        send_long_path(west, lsp, [*west.path_objects(lsp, wire.record_route(west.address)),
                                   Object(0b1111_1110, 1, bytes(size - 4))])

    lsp, before = Lsp(HEAD, TAIL), failures()
    west.path(lsp)
    first = east.expect(wire.PATH, lsp)
    room = MTU - (len(first.frame) - packets.ETHERNET_SIZE)
    path_of(room + 4)
    poll(has_failed)
    assert {path.data for path in east.take(wire.PATH, lsp)} <= {first.data}

    path_of(room)
    path = east.expect(wire.PATH, lsp)
    assert len(path.frame) == packets.ETHERNET_SIZE + MTU and wire.RECORD_ROUTE not in path
    east.resv(path, 600)
    bench.expect_switching([west.expect(wire.RESV, lsp).label], {"east": [600]})


def test_nested_secondary_routes(bench, west, east):
    """Each leaf's route branches off at the leaf before."""
    leaves = [TAIL, *addresses("100.66.0.1", 33)]
    tree = Tree(HEAD, leaves[0])
    west.path(tree, wire.explicit_route(west.router_address, east.address, leaves[0]),
              more=[each for hops in zip(leaves, leaves[1:])
                    for each in (wire.leaf(hops[1]), wire.secondary_route(*hops))])
    error = west.expect(wire.PATH_ERR, tree)
    assert (error.error, error.leaves) == (wire.BAD_INITIAL, leaves[-1:])
    east.expect(wire.PATH, tree, lambda path: set(path.leaves) == set(leaves[:-1]))


def test_next_hops_of_the_igp(bench, west, east):
    """Only the last is on a port with RSVP."""
    others = addresses("10.0.0.2", 16)
    bench.r1.ip("address add 10.0.0.1/24 dev plain")
    route(bench, "100.67.0.0/24", *others[:15], east.address)
    route(bench, "100.67.1.0/24", *others, east.address)
    within, beyond = Lsp(HEAD, "100.67.0.1"), Lsp(HEAD, "100.67.1.1")
    bench.through(within, 600)
    west.path(beyond)
    assert west.expect(wire.PATH_ERR, beyond).error == wire.NO_ROUTE
    for lsp in (within, beyond):
        west.path_tear(lsp)
        bench.expect_no_lsp(lsp)
    bench.r1.ip("route delete 100.67.0.0/24", "route delete 100.67.1.0/24",
                "address delete 10.0.0.1/24 dev plain")


def test_tunnels_that_share_a_prefix(bench, east, plain):
    def expect_labels(numbers):
        """Chance leaves one of 16 tunnels without any of 400 flows once in 10^10 runs."""
        flows = [packets.udp(SOURCE, each) for each in addresses("198.18.0.1", 400)]

        def check():
            east.data.drain()
            for packet in flows:
                plain.send_packet([], packet)
            assert {packets.split(frame)[0][0].value for frame in east.data.receive(len(flows), 5)
                    if packets.ethertype(frame) == packets.MPLS} == {600 + n for n in numbers}

        poll(check)

    bench.configure(*(f"mpls rsvp tunnel t{number:02} {setting}" for number in range(1, 18)
                      for setting in (f"id {number}", "steer 198.18.0.0/15", f"to {TAIL}")))
    for number in range(1, 18):
        east.resv(east.expect(wire.PATH, Lsp(R1, TAIL, number)), 600 + number)
    bench.expect("tunnel", tunnels=[
        {"name": f"t{number:02}", "state": "up", "steered": [{"active": number <= 16}]}
        for number in range(1, 18)])
    expect_labels(range(1, 17))

    bench.configure("mpls rsvp tunnel t01 shutdown")
    expect_labels(range(2, 18))


def test_lans_whose_context_label_is_told(bench, west, east):
    """zebra tells them by the order of their names, and counts those that do not exist yet."""
    def expect_path(context_label):
        bench.expect("interface", interfaces=[{"name": "east", "contextLabel": context_label}])
        tree = Tree(HEAD, TAIL)
        west.path(tree)
        return tree, east.expect(wire.PATH, tree)

    bench.configure("mpls rsvp upstream-labels", port="east")
    east.greet(wire.UPSTREAM_CAPABLE)
    bench.r1.ip("link add a127 type veth peer name a126")
    lans = [{"interface": f"a{number}", "label": 77} for number in range(128)]
    with zapi.Client(bench.r1) as daemon:
        daemon.set(context_labels=lans[:127])
        assert len(daemon.set(subscribe=True).status.context_labels) == 128
        assert wire.UPSTREAM_LABEL in expect_path(17)[1]

        daemon.set(context_labels=lans[127:])
        tree, path = expect_path(None)
        assert wire.UPSTREAM_LABEL not in path
        assert "only 128 LANs: not that of east" in bench.r1.log("zebra")
        east.resv(path, 600)
        bench.expect_switching([west.expect(wire.RESV, tree).label], {"east": [600]})
    bench.r1.ip("link delete a127")


def test_lsps_of_a_session(bench, west):
    first = Lsp(HEAD, R1)
    lsps = [Lsp(HEAD, R1, first.tunnel_id, lsp_id) for lsp_id in range(1, 258)]
    for lsp in lsps[:256]:
        west.path(lsp)
    bench.expect("", lspsUp=1 + 256)
    expect_refusal(bench, west, lsps[256])

    west.path_tear(lsps[0])
    bench.expect_no_lsp(lsps[0])
    west.path(lsps[256])
    bench.expect_lsp(lsps[256], state="up")


def test_leaves_of_an_lsp(bench, west, east):
    first = Tree(HEAD, TAIL)
    with bench.r1.configured(f"ip route 100.64.0.0/16 {east.address}"):
        bench.r1.expect("ip route", {"100.64.0.0/16": [{"installed": True}]}, "zebra")
        leaves = addresses("100.64.0.1", 4097)
        for group in range(64):
            own, *others = leaves[64 * group:64 * (group + 1)]
            west.path(Tree(HEAD, own, first.tunnel_id, sub_group=group + 1),
                      more=[wire.leaf(leaf) for leaf in others])
            east.expect(wire.PATH, first, lambda path: others[-1] in path.leaves)
        expect_refusal(bench, west, Tree(HEAD, leaves[-1], first.tunnel_id, sub_group=65))
        bench.expect("interface", interfaces=[{"name": "west", "states": 1 + 4096}])
        for group in range(64):
            west.path_tear(Tree(HEAD, TAIL, first.tunnel_id, sub_group=group + 1), sub_lsps=[])
        bench.expect_no_lsp(first)


def test_neighbours_of_a_port(bench, south):
    """The strangers claim addresses of the port's subnet, and the test's own peer is the last."""
    def count():
        return sum(each.get("interface") == "south" for each in bench.show("neighbor")["neighbors"])

    bench.r1.ip("address add 100.65.0.1/16 dev south")
    bench.r1.expect("ip route", {"100.65.0.0/16": [{"installed": True}]}, "zebra")
    bench.settle()
    hello = wire.Object(wire.HELLO_OBJECT, wire.HELLO_REQUEST, wire.words(1, 0))
    for number in range(1024 - count()):
        south.send(wire.HELLO, [hello], ttl=1, source=str(ip_address("100.65.0.2") + number))
        if number % 100 == 0:
            bench.settle()
    bench.settle()
    assert count() == 1024
    expect_refusal(bench, south, Lsp(HEAD, R1))
    bench.r1.ip("address delete 100.65.0.1/16 dev south")
