# SPDX-License-Identifier: GPL-2.0-or-later
"""Several workers, and tables that change under their traffic."""

import collections
import socket
import threading

from harness import dpdk, packets, trees, zapi
from harness.bench import SOURCE, datagram

SENDERS = [f"192.0.2.{host}" for host in range(100, 132)]
CONFIG = "".join(f"mpls tunnel-accept ip source {sender} destination 10.0.1.1\n"
                 for sender in SENDERS) + """
mpls context-label 110 label-space red
mpls source-label process
mpls source-label map 7000 192.0.2.7
ip route 172.16.0.0/16 10.0.2.2 label 400
"""
WORKERS = 3
ROUNDS = 60


def tunnelled(bench, labels):
    """The kernel spreads packets over the queues by their IP addresses, and not by labels."""
    return [bench.west.inbound([], trees.tunnelled("ip", sender, "10.0.1.1", labels, datagram(4)))
            for sender in SENDERS]


def swap(label, *out):
    hops = [{"address": socket.inet_aton("10.0.2.2"), "out_labels": list(stack)} for stack in out]
    return {"label_space": "red", "label": label, "forward": {"next_hops": hops}}


def test_every_worker_forwards_and_their_counts_add_up(bench):
    router = bench.router
    router.stop("dpdk")
    router.forwarder.workers = WORKERS
    router.start("dpdk", boot=False)
    bench.assert_mode()
    bench.wait_for(CONFIG)
    dpdk.expect_state(router, ipv4RoutedBy="forwarder")

    with zapi.Client(router) as client:
        client.set(entries=[swap(20, [500])])
        router.assert_consistent()
        before = [worker["packets"] for worker in dpdk.state(router)["workers"]]
        bench.west.tap.send(*tunnelled(bench, [110, 12, 7000, 20]) * 3)
        assert {packets.split(frame)[0][0].value for frame in bench.east.tap.receive(96)} == {500}
        after = [worker["packets"] for worker in dpdk.state(router)["workers"]]
        assert [new > old for old, new in zip(before, after)] == [True] * WORKERS
        router.expect_entry(20, "red", packets=96, bytes=96 * 104)
    router.expect("mpls traffic-matrix", {"sources": [{"sourceLabel": 7000, "packets": 96}]})


def test_a_worker_too_many(bench):
    forwarder = dpdk.Forwarder(bench.router)
    forwarder.workers = 65
    status, output = bench.router.status(forwarder.command())
    assert status == 1 and "a main lcore and 1 to 64 more" in output


def test_no_packet_sees_half_a_change(bench):
    """An entry and a route keep changing, and so do their neighbours in the tables."""
    router, stop = bench.router, threading.Event()
    shapes = [[[501]], [[502, 503]], [[504], [505, 506]]]
    routed = [bench.west.inbound([], packets.udp(SOURCE[4], f"172.16.0.{host}"))
              for host in range(32)]
    seen = collections.Counter()

    def churn(client):
        turn = 0
        while not stop.is_set():
            turn += 1
            client.set(entries=[swap(20, *shapes[turn % 3])])
            with zapi.Client(router, 1 + turn % 1000) as passing:
                passing.set(entries=[swap(1000 + turn % 50, [600])])
            router.ip("route add 172.16.0.0/28 via 10.0.2.2", "route delete 172.16.0.0/28",
                      "route add 172.16.1.16/28 via 10.0.3.2", "route delete 172.16.1.16/28")

    with zapi.Client(router) as client, bench.dropping():
        client.set(entries=[swap(20, [501])])
        router.assert_consistent()
        thread = threading.Thread(target=churn, args=[client])
        thread.start()
        rounds = 0
        try:
            while rounds < ROUNDS or (len(set(seen) - {()}) < 5 and rounds < 50 * ROUNDS):
                rounds += 1
                direct = [bench.west.inbound([110, 20], datagram(4, port=port))
                          for port in range(2000, 2032)]
                bench.west.tap.send(*tunnelled(bench, [110, 20]), *direct, *routed)
                seen.update(tuple(label.value for label in packets.split(frame)[0])
                            for frame in bench.east.tap.receive(96))
        finally:
            stop.set()
            thread.join()
        assert set(seen) - {()} == {(400,), (501,), (502, 503), (504,), (505, 506)}
        router.expect_entry(20, "red", packets=64 * rounds)
