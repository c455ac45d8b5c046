# SPDX-License-Identifier: GPL-2.0-or-later
"""Each of zebra's tables is filled to the limit in docs/limits.md, and one item beyond it."""

from ipaddress import ip_address

import pytest

from harness import Network, packets, poll, trees, zapi
from harness.bench import DPDK, SOURCE, Bench, Mode, datagram
from harness.packets import Label

CONFIG = """
mpls label-space first lsp 16 via 10.0.2.2 out-label 17
mpls context-label 500 label-space first
"""
BATCH = 100
EAST = {"address": ip_address("10.0.2.2").packed, "out_labels": [200]}


@pytest.fixture(scope="module", params=[Mode(), DPDK], ids=["ebpf", "dpdk"])
def roomy(request):
    with Network() as net:
        yield Bench(net, request.param, CONFIG, slots=140_000)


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
    assert "Cannot join 232." in bench.router.log("zebra")


def test_bypasses(bench, daemon):
    def bypass(number):
        return {"name": f"b{number}", "neighbor": nowhere(number), "next_hop": EAST}

    fill(daemon, "bypasses", bypass, 1024)
    assert_refused(daemon, "bypasses", bypass(1024), "there are too many bypasses")
    assert len(bench.router.forwarding()["bypasses"]) == 1024
    expect_swap(bench, [500, 16], 17)

    daemon.set(bypasses=[{**bypass(0), "withdraw": True}, bypass(1024)])
