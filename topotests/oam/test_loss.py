# SPDX-License-Identifier: GPL-2.0-or-later
"""Loss measurement on LSPs that merge. r2 forwards by DPDK; the egress by each back end in turn.

h1 - r1 -+
h2 - r2 -+- r4 -+- r5 - h5      the peer
h3 - r3 -+      +- r6 - h6
"""

import contextlib
import socket

import pytest

from harness import metrics, oam_wire as wire, poll
from harness.ldp_routers import (DISCARD_PORT, add_router, deliver, expect_lsp, only_to_hosts,
                                 pair)
from harness.protocols import ldp_label
from harness.routed import CONVERGENCE, RoutedNetwork, address, loopback, values
from harness.stream import Stream, datagrams

INGRESSES = ("r1", "r2", "r3")
CHAINS = [("h1", "r1", "r4", "r5", "h5"), ("h2", "r2", "r4", "r6", "h6"), ("h3", "r3", "r4")]
LINKS = [ends for chain in CHAINS for ends in zip(chain, chain[1:])]
PEER = loopback("r5")
MEASURE = f"mpls loss-measurement peer {PEER} interval 100"
H5, H6 = address("h5", "r5"), address("h6", "r6")


def host(ingress):
    return ingress.replace("r", "h")


def expect_lsps(net, ingresses=INGRESSES):
    for ingress in ingresses:
        for far in (("r5", "h5"), ("r6", "h6")):
            expect_lsp(net, (host(ingress), ingress, "r4", *far), pair(ingress))


@pytest.fixture(scope="module", params=["ebpf", "dpdk"])
def network(request):
    with RoutedNetwork() as net:
        for name in (f"r{number}" for number in range(1, 7)):
            peers = [end for ends in LINKS if name in ends for end in ends if end != name]
            add_router(net, name, peers, only_to_hosts(), MEASURE if name in INGRESSES else "")
        for chain in CHAINS:
            net.connect(*chain)
        for router in [net.r2] + [net.r5] * (request.param == "dpdk"):
            router.use_dpdk()
            router.let_resets_pass_gtsm()
        net.start_with_own_labels()
        yield net
        net.assert_consistent()


def measure_anew(net):
    for ingress in INGRESSES:
        net[ingress].vtysh("clear mpls loss-measurement")
        settled(net[ingress])


@pytest.fixture
def net(network):
    expect_lsps(network)
    measure_anew(network)
    return network


def expect_peer(router, address=PEER, **expected):
    shown = router.expect("mpls loss-measurement", {"peers": [{"peer": address, **expected}]},
                          "zebra", CONVERGENCE)
    return next(peer for peer in shown["peers"] if peer["peer"] == address)


def settled(router):
    """It has a base, and has booked all that was sent before this call."""
    def samples():
        return expect_peer(router, state="up").get("delay", {}).get("samples", 0)

    wanted = samples() + 5

    def check():
        assert samples() >= wanted

    poll(check)
    return expect_peer(router)


def expect_counts(router, sent, lost=0):
    counts = {"txPackets": sent, "rxPackets": sent - lost, "lostPackets": lost}
    return expect_peer(router, **counts, recent=counts)


def lose(net, ingress, count, destination=H5):
    """The link to r4 takes the small packet that follows them, but not these."""
    net.wire.ip(f"link set r4-{ingress} mtu 1000")
    try:
        with net[host(ingress)].socket(socket.AF_INET, socket.SOCK_DGRAM) as out:
            for _ in range(count):
                out.sendto(bytes(1200), (destination, DISCARD_PORT))
        deliver(net, host(ingress), "h6" if destination == H6 else "h5", destination, [100])
    finally:
        net.wire.ip(f"link set r4-{ingress} mtu 1500")


@pytest.mark.parametrize("loser", ["r1", "r2"])
def test_loss_is_exact_for_one_ingress_and_zero_for_the_others(net, loser):
    sent = {"r1": 40, "r2": 50, "r3": 60}
    for ingress, count in sent.items():
        deliver(net, host(ingress), "h5", H5, [200] * count)
        deliver(net, host(ingress), "h6", H6, [200] * 9)
    lose(net, loser, 17)
    lose(net, "r3", 5, H6)

    for ingress, count in sent.items():
        peer = expect_counts(net[ingress], *((count + 18, 17) if ingress == loser else (count,)))
        assert 0 < peer["oneWayDelay"]["minUs"] < peer["delay"]["minUs"] <= peer["delay"]["maxUs"]
    total = sent[loser] + 18
    assert net[loser].vtysh("show mpls loss-measurement").splitlines()[1].split()[:7] == [
        PEER, "up", str(total), str(total - 17), "17", str(total), "17"]
    state = net[loser].vtysh("show mgmt get-data /frr-zebra:zebra/frr-mplsx:mplsx/state"
                             "/loss-measurement")
    assert '"lost-packets": "17"' in state


def test_loss_is_exported(net):
    deliver(net, "h1", "h5", H5, [200] * 14)
    lose(net, "r1", 5)
    expect_counts(net.r1, 20, 5)
    read = metrics.once(net.r1)
    for name, value in (("peer_up", 1), ("sent_packets_total", 20), ("received_packets_total", 15),
                        ("lost_packets", 5), ("recent_ratio", 0.25), ("gaps_total", 0)):
        assert read.by(f"loss_{name}", "peer") == {PEER: value}
    least = read.value("round_trip_seconds", statistic="min")
    assert 0 < read.value("one_way_seconds", statistic="min") < least < 1
    assert metrics.once(net.r5).value("oam_messages_total", responder="measurement",
                                      event="responses") >= read.value("loss_responses_total") > 0


def test_lost_queries_hide_no_loss_and_make_none(net):
    with net.r5.configured("mpls oam rate-limit 0"):
        expect_peer(net.r1, state="noReply")
        deliver(net, "h3", "h5", H5, [200] * 30)
        lose(net, "r1", 4)
    expect_counts(net.r3, 30)
    assert expect_counts(net.r1, 5, 4)["gaps"] == 0


@contextlib.contextmanager
def no_false_loss(net):
    """Traffic flows, and no ingress counts a loss afterwards. Then a real one is counted."""
    flows = {name: (datagrams(net[host(name)], H5), "r5-h5", []) for name in INGRESSES}
    with Stream(net, flows) as stream:
        yield stream
        for ingress in INGRESSES:
            settled(net[ingress])
    peers = {name: settled(net[name]) for name in INGRESSES}
    for name, peer in peers.items():
        really_lost = stream.sent - len(stream.numbers[name])
        assert peer["txPackets"] > 0 and peer["lostPackets"] <= really_lost, peer
    lose(net, "r3", 3)
    expect_peer(net.r3, txPackets=peers["r3"]["txPackets"] + 4,
                rxPackets=peers["r3"]["rxPackets"] + 1)


def test_cleared_counters_make_no_loss(net):
    with no_false_loss(net) as stream:
        for router in net.routers:
            router.vtysh("clear mpls traffic-matrix", "clear mpls forwarding counters")
        net.r1.vtysh("clear mpls loss-measurement")
    stream.assert_no_loss()
    expect_peer(net.r2, txPackets=stream.sent, gaps=0)


@pytest.mark.parametrize("name", ["r5", "r1", "r2"])
def test_a_restart_makes_no_loss(net, name):
    for daemon in ["zebra"] + ["dpdk"] * ("dpdk" in net[name].daemons):
        with no_false_loss(net):
            net[name].kill(daemon)
            net[name].start(daemon)
            expect_lsps(net)
        measure_anew(net)


def assert_has_gap(router):
    assert expect_peer(router)["gaps"]


def test_traffic_that_moves_to_another_egress_is_not_lost(net):
    """The ingress's label for the prefix stays the same."""
    anycast = "10.99.0.1/24"

    def arrive(at):
        """Returns how many packets it took."""
        tries = []

        def check():
            tries.append(at)
            assert values(net.trace("h1", at, "10.99.0.2"))["r1-r4"][1:] == pair("r1")

        poll(check, CONVERGENCE)
        return len(tries)

    def has_one_path():
        """Until then, another flow than the probe's may still go to r5."""
        entry = net.r4.entry(ldp_label(net.r4, "10.99.0.0/24"))
        assert entry and [hop["address"] for hop in entry["nextHops"]] == [address("r6", "r4")]

    for name in ("h5", "h6"):
        net[name].ip(f"address add 10.99.0.2/24 dev to-{name.replace('h', 'r')}")
    net.r5.ip(f"address add {anycast} dev to-h5")
    arrive("h5")
    net.r1.vtysh("clear mpls loss-measurement")
    settled(net.r1)
    deliver(net, "h1", "h5", "10.99.0.2", [200] * 10)
    expect_counts(net.r1, 10)

    net.r6.ip(f"address add {anycast} dev to-h6")
    net.r4.expect("ip route 10.99.0.0/24",
                  {"10.99.0.0/24": [{"nexthops": [{"ip": address("r6", "r4"), "labels": [3]}]}]},
                  "zebra", CONVERGENCE)
    net.r5.ip(f"address delete {anycast} dev to-h5")
    tries = arrive("h6")
    poll(has_one_path, CONVERGENCE)
    deliver(net, "h1", "h6", "10.99.0.2", [200] * 10)
    poll(lambda: assert_has_gap(net.r1))
    before = settled(net.r1)
    assert before["lostPackets"] < tries
    deliver(net, "h1", "h6", "10.99.0.2", [200] * 10)
    assert settled(net.r1)["txPackets"] == before["txPackets"]


@contextlib.contextmanager
def without_probes(net):
    """r1's link to r4 drops delay queries: their channel header follows four labels."""
    header = int.from_bytes(wire.in_channel(wire.DELAY, b""), "big")
    # Classic BPF: load the word at 30; if it is the header, drop; else pass.
    program = f"4,32 0 0 30,21 0 1 {header},6 0 0 2,6 0 0 0"
    net.wire.run("tc qdisc add dev r1-r4 clsact")
    try:
        net.wire.run([*"tc filter add dev r1-r4 ingress bpf da bytecode".split(), program])
        yield
    finally:
        net.wire.run("tc qdisc delete dev r1-r4 clsact")


def test_a_stack_that_is_answered_for_late_makes_no_loss(net):
    def arrive():
        assert values(net.trace("h1", "h5", "10.98.0.2"))["r1-r4"][1:] == pair("r1")

    with without_probes(net):
        net.h5.ip("address add 10.98.0.2/24 dev to-r5")
        net.r5.ip("address add 10.98.0.1/24 dev to-h5")
        poll(arrive, CONVERGENCE)
        deliver(net, "h1", "h5", "10.98.0.2", [200] * 10)
        poll(lambda: assert_has_gap(net.r1))
        assert net.r1.show("mpls loss-measurement", "zebra")["unattributedPackets"] > 10
    net.r1.expect("mpls loss-measurement", {"unattributedPackets": 0}, "zebra")
    before = settled(net.r1)
    lose(net, "r1", 3, "10.98.0.2")
    expect_peer(net.r1, rxPackets=before["rxPackets"] + 1, lostPackets=3)


def test_why_a_peer_is_not_up(net):
    for peer, state, reason in (("192.0.2.9", "noPath", "no route"),
                                (address("h1", "r1"), "noPath", "no label"),
                                (H5, "refused", "does not have the address")):
        with net.r1.configured(f"mpls loss-measurement peer {peer}"):
            assert reason in expect_peer(net.r1, peer, state=state)["reason"]
            assert reason in net.r1.vtysh("show mpls loss-measurement")
    with net.r1.configured(f"mpls loss-measurement peer {loopback('r6')}"):
        expect_peer(net.r1, loopback("r6"), state="up")
        net.r6.configure("no mpls source-label process")
        try:
            expect_peer(net.r1, loopback("r6"), state="noSourceLabel")
        finally:
            net.r6.configure("mpls source-label process")
    net.r1.refuse("mpls loss-measurement peer 224.0.0.1", cause="peer")
