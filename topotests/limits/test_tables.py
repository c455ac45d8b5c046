# SPDX-License-Identifier: GPL-2.0-or-later
"""zebra and its back ends are taken to the limits in docs/limits.md, and one item beyond."""

from ipaddress import ip_address

import pytest

from harness import Network, errors, packets, poll, trees, wait_for, zapi
from harness.bench import DPDK, SOURCE, Bench, Mode, datagram
from harness.packets import Label

CONFIG = """
mpls label-space first lsp 16 via 10.0.2.2 out-label 17
mpls context-label 500 label-space first
mpls source-label process
interface big
 mpls enable
exit
"""
BATCH = 100
SLI, FIRST_SOURCE = 12, 100_000
EAST = {"address": ip_address("10.0.2.2").packed, "out_labels": [200]}


@pytest.fixture(scope="module", params=[Mode(), DPDK], ids=["ebpf", "dpdk"])
def roomy(request):
    with Network() as net:
        yield Bench(net, request.param, CONFIG, [("big", 4, 10400)], slots=140_000)


@pytest.fixture
def bench(roomy):
    """All that a test has set goes with its daemon, and what was there forwards as before."""
    def sizes():
        state = roomy.router.forwarding()
        return state["entries"], state["slotsUsed"], len(state["nextHops"])

    def check():
        assert sizes() == before

    before = sizes()
    yield roomy
    poll(check)
    roomy.router.assert_consistent()
    roomy.assert_quiet()


@pytest.fixture
def daemon(bench):
    with zapi.Client(bench.router) as client:
        yield client


def fill(daemon, field, item, count):
    for start in range(0, count, BATCH):
        daemon.set(**{field: map(item, range(start, min(start + BATCH, count)))})


def assert_refused(daemon, field, item, cause):
    assert [refusal.reason for refusal in daemon.ask(**{field: [item]}).refusals] == [cause]


def expect_swap(bench, labels, label):
    def check():
        bench.west.send(labels, datagram(4))
        bench.east.tap.expect(bench.east.outbound([Label(label, 63)], datagram(4)), timeout=5)

    poll(check)
    bench.assert_quiet()


def nowhere(number):
    return (ip_address("100.64.0.1") + number).packed


def test_label_spaces(bench, daemon):
    def entry(number):
        return {"label_space": f"s{number}", "label": 16, "forward": {"next_hops": [EAST]}}

    room = 65535 - 1
    fill(daemon, "entries", entry, room)
    assert_refused(daemon, "entries", entry(room), "there are too many label spaces")
    daemon.set(entries=[{"label_space": "first", "label": 18, "context": f"s{room - 1}"}])
    expect_swap(bench, [500, 18, 16], 200)

    daemon.set(entries=[{"label_space": "s0", "label": 16}, entry(room),
                        {"label_space": "first", "label": 19, "context": f"s{room}"}])
    expect_swap(bench, [500, 19, 16], 200)


def test_next_hops(bench, daemon):
    def entry(number):
        return {"label_space": "first", "label": 100 + number,
                "forward": {"next_hops": [{"address": nowhere(number), "out_labels": [200]}]}}

    room = 16383 - len(bench.router.forwarding()["nextHops"])
    fill(daemon, "entries", entry, room)
    assert_refused(daemon, "entries", entry(room), "there are too many next hops")
    with bench.dropping(nextHopDown=1, unknownContextLabel=1):
        bench.west.send([500, 100 + room - 1], datagram(4))
        bench.west.send([500, 100 + room], datagram(4))

    daemon.set(entries=[{**entry(room), "forward": {"next_hops": [EAST]}}])
    expect_swap(bench, [500, 100 + room], 200)


def test_multicast_routes(bench, daemon):
    def group(number):
        return ip_address("232.0.0.1") + number

    def route(number):
        return {"source": ip_address(SOURCE[4]).packed, "group": group(number).packed,
                "interface": "west", "branches": [EAST]}

    def last_is_forwarded():
        packet = packets.udp(SOURCE[4], str(group(room - 1)))
        bench.west.tap.send(trees.group_frame(bench.west.neighbor_mac, packet))
        assert packets.split(bench.east.tap.receive(timeout=5)[0])[0] == [Label(200, 63)]

    room = 65535
    fill(daemon, "routes", route, room)
    assert_refused(daemon, "routes", route(room), "there are too many groups and tunnels")
    poll(last_is_forwarded)

    (west,) = bench.router.ip_json("maddress show dev west")
    joined = {each.get("address", "") for each in west["maddr"]}
    assert {each for each in joined if each.startswith("232.")} == {
        str(group(number)) for number in range(512)}
    assert f"Cannot join {group(512)}," in bench.router.log("zebra")


def test_bypasses(bench, daemon):
    def bypass(number):
        return {"name": f"b{number}", "neighbor": nowhere(number), "next_hop": EAST}

    fill(daemon, "bypasses", bypass, 1024)
    assert_refused(daemon, "bypasses", bypass(1024), "there are too many bypasses")
    assert len(bench.router.forwarding()["bypasses"]) == 1024
    expect_swap(bench, [500, 16], 17)

    daemon.set(bypasses=[{**bypass(0), "withdraw": True}, bypass(1024)])


def test_paths_tried(bench, daemon):
    """Of 17 paths with one that works, the flows of the path after it never get there."""
    def lost_with(dead):
        hops = [{"address": nowhere(number), "out_labels": [200]} for number in range(dead)]
        daemon.set(entries=[{"label_space": "first", "label": 100 + dead,
                             "forward": {"next_hops": [EAST, *hops]}}])
        bench.router.assert_consistent()
        before, arrived = bench.router.drops(), []
        bench.west.tap.send(*(bench.west.inbound([500, 100 + dead], packet) for packet in flows))

        def all_accounted_for():
            arrived.extend(bench.east.tap.drain())
            lost = bench.router.drops_since(before)
            assert len(arrived) + sum(lost.values()) == len(flows)
            return lost

        return poll(all_accounted_for)

    # Chance gives one path of 17 none of them once in 10^10 runs.
    flows = [datagram(4, port=port) for port in range(1, 401)]
    assert lost_with(15) == {}
    lost = lost_with(16)
    assert lost.keys() == {"nextHopDown"} and lost["nextHopDown"] < len(flows) / 4


def test_packet_to_fragment(bench):
    """The limit counts the labels."""
    bench.expect_port("big", mode=bench.mode.port)
    longest, too_long = (datagram(4, size=size - 8, fragment=0) for size in (10240, 10241))
    with bench.dropping(tooBig=1):
        bench.big.send([500, 16], too_long)
        bench.big.send([500, 16], longest)
        for fragment in errors.fragments(longest, 1500 - 4):
            bench.east.expect([Label(17, 63)], fragment)


def binding(number):
    return {"label": FIRST_SOURCE + number, "address": nowhere(number)}


def deliver_from(bench, number, *labels):
    bench.west.send([*labels, SLI, FIRST_SOURCE + number], datagram(4))
    bench.east.expect([], datagram(4, ttl=63))


@pytest.mark.parametrize("roomy", [Mode()], ids=["ebpf"], indirect=True)
def test_pairs_of_source_and_lsp(bench, daemon):
    """DPDK's table has no exact limit."""
    def entry(number):
        return {"label_space": "first", "label": 100 + number, "lookup": {}}

    def matrix():
        return bench.router.show("mpls traffic-matrix lsp", "zebra")["sources"]

    def rows_made():
        """A first packet makes no row if the kernel has no memory at hand, so those go again."""
        for source, labels in missing.items():
            pair = packets.stack([SLI, source])
            bench.west.tap.send(*(heads[label] + pair + bytes(20) for label in labels))
        deliver_from(bench, 0, 500, 100)
        for source in matrix():
            missing[source["sourceLabel"]] -= {lsp["label"] for lsp in source["lsps"]}
        assert sum(map(len, missing.values())) == 0

    side = 512
    fill(daemon, "entries", entry, side + 1)
    fill(daemon, "source_bindings", binding, side)
    heads = {label: packets.ethernet(bench.west.mac, bench.west.neighbor_mac, packets.MPLS,
                                     packets.stack([500, label], bottom=False))
             for label in range(100, 100 + side)}
    missing = {FIRST_SOURCE + number: set(heads) for number in range(side)}
    poll(rows_made)

    def last_source():
        return bench.router.show("mpls traffic-matrix", "zebra")["sources"][-1]["packets"]

    before = last_source()
    deliver_from(bench, side - 1, 500, 100 + side)
    last = matrix()[-1]
    assert last["packets"] == before + 1
    assert {lsp["label"] for lsp in last["lsps"]} == heads.keys()
    bench.router.vtysh("clear mpls traffic-matrix")


def test_sources(bench, daemon):
    """The daemons take all that they may, and the configuration the rest."""
    router, room = bench.router, 65536
    fill(daemon, "source_bindings", binding, 65024)
    router.load("\n".join(f"mpls source-label map {FIRST_SOURCE + number} 192.0.2.1"
                          for number in range(65024, room)))
    router.configure(f"mpls source-label map {FIRST_SOURCE + room} 192.0.2.1")
    refusal = f"Source label {FIRST_SOURCE + room} is not counted: there are too many sources"
    wait_for(lambda: refusal in router.log("zebra"), "the refusal")
    for number in (0, room - 1, room):
        deliver_from(bench, number)
    shown = router.show("mpls traffic-matrix", "zebra")
    assert (len(shown["sources"]), shown["unknownSources"]["packets"]) == (room, 1)
    assert {source["sourceLabel"] - FIRST_SOURCE
            for source in shown["sources"] if source["packets"]} == {0, room - 1}
