# SPDX-License-Identifier: GPL-2.0-or-later
"""What a daemon asks of zebra by message (frr-plugins/mplsx.proto) drives real packets."""

import contextlib
import random
from ipaddress import ip_address

import pytest

from harness import Network, packets, poll, trees, zapi
from harness.bench import DESTINATION, SOURCE, Bench, datagram
from harness.packets import Label

HIGHEST = 1048575
GROUP = {4: "232.1.1.1", 6: "ff3e::8000:1"}
PACKET = packets.udp(SOURCE[4], GROUP[4])
ROOT = "192.0.2.61"
CONFIG = f"""
mpls multicast lsp 500 branch via 10.0.2.2 out-label 5000 upstream-label {HIGHEST - 1}
mpls label-space typed root 192.0.2.62
mpls label-space typed lsp 100 via 10.0.2.2 out-label 5001
"""


def packed(address):
    return ip_address(address).packed


def via(address, *labels, **fields):
    return {"address": packed(address), "out_labels": labels, **fields}


def swap(space, label, *out):
    return {"label_space": space, "label": label,
            "forward": {"next_hops": [via("10.0.2.2", *out)]}}


def accepted(source, **fields):
    return {"gre": True, "source": packed(source), "destination": packed("10.0.1.1"),
            "upstream_labels": True, **fields}


def from_root(bench, root, label):
    bench.west.send([], trees.tunnelled("gre", root, "10.0.1.1", [label], PACKET))


def eventually(bench, send, tap, frame):
    """zebra brings links and tunnels up to date after it has replied."""
    def check():
        send()
        tap.expect(frame, timeout=1)

    poll(check)


def state(router):
    shown = {name: router.show(f"mpls {name}", "zebra") for name in (
        "multicast", "context-label", "tunnel", "upstream-labels", "label-space")}
    forwarding = router.forwarding()
    return shown, [forwarding[key] for key in ("entries", "slotsUsed", "ports", "nextHops")]


@pytest.fixture(scope="module")
def shared():
    with Network() as net:
        bench = Bench(net, config=CONFIG)
        yield bench, state(bench.router)


@pytest.fixture
def bench(shared):
    """Whatever a test's daemons have set goes when they disconnect."""
    bench, before = shared
    bench.drain()
    yield bench

    def check():
        assert state(bench.router) == before

    poll(check)
    bench.router.assert_consistent()


@pytest.fixture
def client(bench):
    with zapi.Client(bench.router) as client:
        yield client


def test_entries_of_each_kind(bench, client):
    forward, context, lookup = client.label_chunk(3)
    client.set(entries=[swap("", forward, 201, 202), swap("mine", 100, 203),
                        {"label": context, "context": "mine"}, {"label": lookup, "lookup": {}}])
    bench.router.expect_entry(forward, owner="sharp")
    for labels, out in (([forward], [201, 202]), ([context, 100], [203])):
        bench.west.send(labels, datagram(4))
        bench.east.expect([Label(label, 63) for label in out], datagram(4))
    bench.west.send([lookup], datagram(4))
    bench.east.expect([], datagram(4, ttl=63))

    client.set(entries=[{"label": forward}, {"label_space": "mine", "label": 100}])
    with bench.dropping(unknownLabel=1, unknownContextLabel=1):
        bench.west.send([forward], datagram(4))
        bench.west.send([context, 100], datagram(4))


def test_tree_with_each_kind_of_branch(bench, client):
    (label,), upstream = client.label_chunk(1), client.upstream_label()
    client.set(
        context_labels=[{"interface": "south"}],
        links=[{"interface": "south", "mac_label": 1}],
        tunnels=[{"name": "far", "source": packed("fd00:2::1"), "ttl": 5,
                  "destination": packed(DESTINATION[6]), "upstream_labels": True}],
        deliveries=[{"group": packed(GROUP[4]), "interfaces": ["west"],
                     "local_interfaces": ["east"]}],
        entries=[{"label": label, "replicate": {"lookup": True, "branches": [
            via("10.0.2.2", 201),
            {"kind": "LAN", "interface": "south", "upstream_label": upstream},
            {"kind": "TUNNEL", "tunnel": "far", "upstream_label": upstream}]}}])
    bench.router.expect_entry(label, branches=[{"type": kind, "state": "up"}
                                               for kind in ("via", "lan", "tunnel")])
    with trees.member(bench.router, "east", GROUP[4]) as member, bench.dropping():
        bench.west.send([label], PACKET)
        trees.expect_copies(bench.east.tap, [
            bench.east.outbound([Label(201, 63)], PACKET),
            bench.east.outbound([], trees.tunnelled("ip", "fd00:2::1", DESTINATION[6],
                                                    [Label(upstream, 63)], PACKET, ttl=5))])
        bench.south.tap.expect(trees.lan_frame(17, bench.south.mac,
                                               [Label(17, 63), Label(upstream, 63)], PACKET))
        bench.west.tap.expect(trees.group_frame(bench.west.mac,
                                                packets.udp(SOURCE[4], GROUP[4], ttl=63)))
        assert member.recv(2000) == trees.udp_data(PACKET)

    client.set(deliveries=[{"group": packed(GROUP[4])}],
               tunnels=[{"name": "far", "withdraw": True}],
               context_labels=[{"interface": "south", "withdraw": True}])
    bench.router.expect_entry(label, branches=[{"type": "lan", "state": "mismatch"},
                                               {"type": "tunnel", "state": "down"}])
    with bench.dropping(noReceiver=1, nextHopDown=1, assignmentMismatch=1):
        bench.west.send([label], PACKET)
        bench.east.expect([Label(201, 63)], PACKET)


@pytest.mark.parametrize("version", [4, 6])
def test_head_end(bench, client, version):
    route = {"source": packed(SOURCE[version]), "group": packed(GROUP[version])}
    frame = trees.group_frame(bench.west.neighbor_mac, packets.udp(SOURCE[version], GROUP[version]))
    client.set(routes=[{**route, "branches": [via("10.0.2.2", 201)]}])
    bench.west.tap.send(frame)
    bench.east.expect([Label(201, 63)], packets.udp(SOURCE[version], GROUP[version], ttl=63))
    client.set(routes=[route])
    with bench.dropping():
        bench.west.tap.send(frame)


def test_point_to_point_link(bench, client):
    (label,), upstream = client.label_chunk(1), client.upstream_label()
    link = {"interface": "south", "label_space": "root:10.0.3.2", "upstream_labels": True}
    client.set(links=[link], entries=[
        swap("root:10.0.3.2", 500, 204),
        {"label": label, "replicate": {"branches": [via("10.0.3.2", upstream_label=upstream)]}}])
    bench.router.expect_entry(label, branches=[{"state": "up"}])
    bench.expect_port("south", labelSpace="root:10.0.3.2")
    bench.west.send([label], PACKET)
    bench.south.expect([Label(upstream, 63)], PACKET)
    bench.south.send([500], PACKET)
    bench.east.expect([Label(204, 63)], PACKET)

    client.set(links=[{**link, "withdraw": True}])
    bench.router.expect_entry(label, branches=[{"state": "mismatch"}])


def test_lan_and_tunnel_share_the_space_of_a_root(bench, client):
    client.set(tunnels=[accepted(ROOT)], entries=[swap(f"root:{ROOT}", 100, 205)],
               context_labels=[{"interface": "south", "neighbor": packed("10.0.3.2"),
                                "label_space": f"root:{ROOT}"}])
    out = bench.east.outbound([Label(205, 63)], PACKET)
    eventually(bench, lambda: from_root(bench, ROOT, 100), bench.east.tap, out)
    frame = trees.lan_frame(100, bench.south.neighbor_mac, [18, 100], PACKET)
    eventually(bench, lambda: bench.south.tap.send(frame), bench.east.tap, out)


def test_root_names_the_configured_space(bench, client):
    reply = client.ask(tunnels=[accepted("192.0.2.62")],
                       entries=[swap("root:192.0.2.62", label, 206) for label in (100, 101)])
    assert [(refusal.index, refusal.label) for refusal in reply.refusals] == [(0, 100)]
    bench.router.expect_entry(101, "typed", owner="sharp")
    for label, out in ((100, 5001), (101, 206)):
        eventually(bench, lambda: from_root(bench, "192.0.2.62", label), bench.east.tap,
                   bench.east.outbound([Label(out, 63)], PACKET))


def test_root_that_is_configured_later(bench, client):
    """The daemon's entries go where its root's name leads, there and back."""
    (selector,) = client.label_chunk(1)
    space = f"root:{ROOT}"
    client.set(tunnels=[accepted(ROOT)], links=[{"interface": "south", "label_space": space}],
               entries=[swap(space, 100, 207), {"label": selector, "context": space}])

    def expect_everywhere(label, out):
        for send in (lambda: from_root(bench, ROOT, label),
                     lambda: bench.south.send([label], PACKET),
                     lambda: bench.west.send([selector, label], PACKET)):
            eventually(bench, send, bench.east.tap, bench.east.outbound([Label(out, 63)], PACKET))

    expect_everywhere(100, 207)
    with bench.router.configured(f"mpls label-space late root {ROOT}",
                                 "mpls label-space late lsp 101 via 10.0.2.2 out-label 208"):
        bench.router.expect_entry(100, "late", owner="sharp")
        expect_everywhere(100, 207)
        expect_everywhere(101, 208)
    expect_everywhere(100, 207)
    client.set(entries=[{"label_space": space, "label": 100}])
    # Linux has answered any tunnel packet that came too early.
    bench.drain()
    with bench.dropping(unknownContextLabel=1):
        from_root(bench, ROOT, 100)


def test_upstream_labels_are_apart_from_the_platform_space(bench, client):
    """500 is a platform label too, and each use keeps its meaning."""
    assert client.upstream_label(500) == 500
    (label,) = client.label_chunk(1)
    assert client.upstream_label(label) == label
    client.set(entries=[{"label": label, "replicate": {
        "branches": [via("10.0.2.2", 201, upstream_label=500)]}}])
    for incoming, out in ((label, [201, 500]), (500, [5000, HIGHEST - 1])):
        bench.west.send([incoming], PACKET)
        bench.east.expect([Label(each, 63) for each in out], PACKET)


def test_allocator_gives_no_label_twice():
    with Network() as net, contextlib.ExitStack() as clients:
        router = Bench(net, config=CONFIG).router
        one, other = (clients.enter_context(zapi.Client(router, number)) for number in (1, 2))
        assert one.set(upstream_labels=[{}] * 3).upstream_labels == [
            HIGHEST, HIGHEST - 2, HIGHEST - 3]
        assert other.upstream_label() == HIGHEST - 4
        router.expect("mpls upstream-labels", {"labels": [
            {"label": HIGHEST, "owner": "sharp"}, {"label": HIGHEST - 1, "owner": "config"}]})

        reply = other.ask(upstream_labels=[
            {"label": HIGHEST, "release": True},
            *({"label": label} for label in (HIGHEST, HIGHEST - 1, 15, HIGHEST + 1))])
        assert (reply.refused, reply.upstream_labels) == (4, [0] * 5)
        one.set(upstream_labels=[{"label": HIGHEST, "release": True}])
        assert other.upstream_label(HIGHEST) == HIGHEST

        assert len(set(one.set(upstream_labels=[{}] * 1024).upstream_labels)) == 1024
        assert "1024" in one.ask(upstream_labels=[{}] * 1025).error


def test_status_follows_the_context_label(bench, client):
    def expect_label(label):
        while [(each.interface, each.label)
               for each in client.next_status().context_labels] != [("south", label)]:
            pass

    assert list(client.set(subscribe=True).status.context_labels) == []
    client.set(context_labels=[{"interface": "south"}])
    expect_label(17)
    client.set(context_labels=[{"interface": "south", "neighbor": packed("10.0.3.2"), "label": 17,
                                "label_space": "rival"}])
    expect_label(0)
    client.set(context_labels=[{"interface": "south", "label": 900}])
    expect_label(900)


def tree(*branches, **fields):
    return {"label_space": "mine", "label": 100, "replicate": {"branches": branches, **fields}}


TUNNEL = {"name": "t", "source": packed("10.0.2.1"), "destination": packed("10.0.2.2")}
ROUTE = {"source": packed(SOURCE[4]), "group": packed(GROUP[4]), "branches": [via("10.0.2.2", 16)]}
REFUSED = [
    ("entries", swap("", 7000, 16), "label manager"),
    ("entries", swap("mine", 15, 16), "reserved"),
    ("entries", swap("mine", 100, 3), "reserved"),
    ("entries", swap("mine", 100, 1 << 20), "range"),
    ("entries", swap("mine", 100, *range(16, 33)), "16 labels"),
    ("entries", swap("no space", 100, 16), "name"),
    ("entries", swap("root:224.0.0.1", 100, 16), "multicast"),
    ("entries", swap("typed", 100, 16), "taken"),
    ("entries", {"label_space": "mine", "label": 100, "forward": {}}, "next hop"),
    ("entries", {"label_space": "mine", "label": 100, "forward": {"next_hops": [
        {"kind": "LAN", "interface": "south", "out_labels": [16]}]}}, "branch"),
    ("entries", tree(), "branch"),
    ("entries", tree({"address": b"abc", "out_labels": [16]}), "4 or 16"),
    ("entries", tree({"kind": 9, "out_labels": [16]}), "kind"),
    ("entries", tree({"kind": "LAN", "interface": "south"}), "needs a label"),
    ("entries", tree(via("10.0.2.2", upstream_label=777)), "not allocated"),
    ("entries", tree(via("10.0.2.2", upstream_label=HIGHEST - 1)), "upstream label"),
    ("entries", tree(*[via("10.0.2.2", label) for label in range(16, 273)]), "256"),
    ("entries", tree(lookup=True, context="typed"), "either"),
    ("routes", {**ROUTE, "group": packed("10.0.0.1")}, "group"),
    ("routes", {**ROUTE, "group": packed(GROUP[6])}, "family"),
    ("routes", {**ROUTE, "source": b""}, "interface"),
    ("deliveries", {"group": b"", "interfaces": ["east"]}, "group"),
    ("deliveries", {"group": packed(GROUP[4]), "interfaces": ["x" * 16]}, "15"),
    ("tunnels", {**TUNNEL, "destination": packed("fd00::1")}, "family"),
    ("tunnels", {**TUNNEL, "destination": packed(GROUP[4])}, "interface"),
    ("tunnels", {**TUNNEL, "ttl": 256}, "range"),
    ("context_labels", {"interface": "south", "label": 3}, "reserved"),
    ("context_labels", {"interface": "south", "neighbor": packed("10.0.3.2")}, "name"),
    ("links", {"interface": "south", "mac_label": 18}, "label"),
]


def test_refusals_name_their_item_and_cause(bench, client):
    before, wrong = state(bench.router), []
    for field, item, cause in REFUSED:
        refusals = [(each.field, each.index, cause in each.reason)
                    for each in client.ask(**{field: [item]}).refusals]
        if refusals != [(field, 0, True)]:
            wrong.append((str(item)[:200], cause, client.ask(**{field: [item]})))
    assert wrong == []
    poll(lambda: assert_same(state(bench.router), before))


def assert_same(actual, expected):
    assert actual == expected


def test_refused_items_leave_the_others_alone(bench, client):
    (label,) = client.label_chunk(1)
    reply = client.ask(entries=[swap("mine", 15, 16)] * 70 + [swap("", label, 209)])
    assert (reply.refused, [each.index for each in reply.refusals]) == (70, list(range(64)))
    bench.west.send([label], PACKET)
    bench.east.expect([Label(209, 63)], PACKET)


def test_one_daemon_cannot_change_what_another_has_set(bench, client):
    items = {"entries": [swap("mine", 100, 16)], "routes": [ROUTE], "tunnels": [TUNNEL],
             "deliveries": [{"group": packed(GROUP[4]), "interfaces": ["east"]}],
             "context_labels": [{"interface": "south", "label": 900}],
             "links": [{"interface": "south", "zero_mac": True}]}
    client.set(**items)
    bench.router.expect("mpls context-label", {"interfaces": [{"contextLabel": 900}]}, "zebra")
    before = state(bench.router)
    with zapi.Client(bench.router, 1) as other:
        assert sorted(each.field for each in other.ask(**items).refusals) == sorted(items)
        other.ask(entries=[{"label_space": "mine", "label": 100}],
                  routes=[{**ROUTE, "branches": []}], tunnels=[{**TUNNEL, "withdraw": True}],
                  deliveries=[{"group": packed(GROUP[4])}],
                  context_labels=[{"interface": "south", "withdraw": True}])
        assert state(bench.router) == before


def test_garbage(bench, client):
    """Octets that do not parse draw an error, and damaged requests a reply."""
    for data in (b"\xff" * 40, b"\x12\x7f\x01", b"\x08"):
        assert "parse" in client.exchange(data).error
    good = zapi.messages().Request(
        sequence=1, entries=[tree(via("10.0.2.2", 16), lookup=True), swap(f"root:{ROOT}", 16, 17)],
        routes=[ROUTE], tunnels=[TUNNEL, accepted(ROOT)], upstream_labels=[{"label": 600}],
        deliveries=[{"group": packed(GROUP[6]), "local_interfaces": ["east"]}],
        context_labels=[{"interface": "south"}]).SerializeToString()
    dice = random.Random(5331)
    for _ in range(500):
        data = bytearray(good)
        data[dice.randrange(2, len(data))] = dice.randrange(256)
        client.exchange(bytes(data))
    client.send(zapi.OPAQUE_MESSAGE, b"MPLX")
    assert client.receive(zapi.OPAQUE_MESSAGE).startswith(b"MPLX")
    bench.assert_quiet()


def test_disconnecting_ends_the_forwarding(bench):
    frame = trees.group_frame(bench.west.neighbor_mac, PACKET)
    with zapi.Client(bench.router) as client:
        (label,) = client.label_chunk(1)
        client.set(entries=[swap("", label, 201)], routes=[ROUTE])
        bench.west.send([label], PACKET)
        bench.east.expect([Label(201, 63)], PACKET)
        bench.west.tap.send(frame)
        assert bench.east.receive()[0] == [Label(16, 63)]
    poll(lambda: assert_same(bench.router.entry(label), None))
    with bench.dropping(unknownLabel=1):
        bench.west.send([label], PACKET)
        bench.west.tap.send(frame)
