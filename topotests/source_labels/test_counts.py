# SPDX-License-Identifier: GPL-2.0-or-later
"""The matrix is exact on every CPU, with GSO and with a full table. h1 - r1 - r2 - h2."""

import os
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import bulk, packets, poll, zapi
from harness.protocols import ebpf
from harness.routed import RoutedNetwork, address, subnet
from harness.stream import TRAILER, Stream, datagrams

H1, H2 = address("h1", "r1"), address("h2", "r2")
LABEL, SLI, SOURCE_LABEL = 300, 12, 5001
HEADERS = 20 + 8
BURSTS, BURST, SIZE = 20, 32, 1000
# What zebra leaves to the routing protocols.
SOURCES = 65024


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        net.router("r1", ebpf("r2"), f"mpls source-label {SOURCE_LABEL}",
                   "mpls source-label impose", f"mpls source-label capable {subnet('r2', 'h2')}",
                   f"ip route {subnet('r2', 'h2')} {address('r2', 'r1')} label {LABEL}")
        net.router("r2", ebpf(), "mpls source-label process",
                   f"mpls source-label map {SOURCE_LABEL} 10.255.0.1",
                   f"mpls label-space edge lsp {LABEL} lookup",
                   "interface to-r1\n mpls enable\n mpls label-space edge\nexit",
                   f"ip route {subnet('r1', 'h1')} {address('r1', 'r2')}")
        net.connect("h1", "r1", "r2", "h2")
        net.start()
        net.expect_path(H2, {"h1-r1": [], "r1-r2": [LABEL, SLI, SOURCE_LABEL], "r2-h2": []})
        yield net
        net.assert_consistent()


def counted(net):
    shown = net.r2.show("mpls traffic-matrix", daemon="zebra")
    rows = {row["sourceLabel"]: row for row in shown["sources"]}
    rows["unknown"] = shown["unknownSources"]
    return {key: (row["packets"], row["bytes"]) for key, row in rows.items() if row["packets"]}


@pytest.mark.parametrize("gso", [False, True], ids=["datagrams", "gso"])
@pytest.mark.parametrize("sender", ["h1", "r1"])
def test_senders_on_every_cpu_at_once(net, sender, gso):
    def send_on(cpu):
        # A veth device receives on the CPU that sent.
        os.sched_setaffinity(0, {cpu})
        bulk.udp(getattr(net, sender), net.h2, H2, SIZE, BURSTS, BURST, gso)

    cpus = sorted(os.sched_getaffinity(0))[:8]
    net.r2.vtysh("clear mpls traffic-matrix")
    with ThreadPoolExecutor(len(cpus)) as pool:
        list(pool.map(send_on, cpus))
    sent = len(cpus) * BURSTS * BURST
    assert counted(net) == {SOURCE_LABEL: (sent, sent * (HEADERS + SIZE))}


def test_the_rate_is_that_of_the_sender(net):
    with Stream(net, {"flow": (datagrams(net.h1, H2), "r2-h2", [])}) as stream:
        history = []

        def check():
            history.append((time.monotonic(), stream.sent))
            (then, before), (now, sent) = history[-5:][0], history[-1]
            assert now - then > 1
            row = net.r2.show("mpls traffic-matrix", "zebra")["sources"][0]
            assert row["packetsPerSecond"] == pytest.approx((sent - before) / (now - then), 0.25)
            assert row["bitsPerSecond"] == pytest.approx(
                row["packetsPerSecond"] * (HEADERS + TRAILER.size) * 8, 0.05)

        poll(check)


def test_full_table(net):
    def send(*sources):
        for source in sources:
            tap.send(packets.frame(net.r2.mac("to-r1"), net.r1.mac("to-r2"), [LABEL, SLI, source],
                                   packets.udp(H1, H2, to_port=port)))
            receiver.recv(2000)

    def bind(labels, **how):
        return client.ask(source_bindings=[
            {"label": label, "address": label.to_bytes(4, "big"), **how} for label in labels])

    known = range(100000, 100000 + SOURCES - 1)
    with zapi.Client(net.r2) as client, net.r1.tap("to-r2") as tap, \
            net.h2.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
        receiver.bind((H2, 0))
        receiver.settimeout(10)
        port = receiver.getsockname()[1]
        net.r2.vtysh("clear mpls traffic-matrix")
        # Labels that nobody has announced take no room.
        send(*range(200000, 200020))
        for start in range(0, len(known), 500):
            assert not bind(known[start:start + 500]).refused
        assert bind([known.stop]).refused == 1
        net.r2.configure("mpls source-label map 5002 10.255.0.9")
        net.r2.expect("mpls traffic-matrix", {"sources": [{"sourceLabel": 5002}]}, "zebra")
        send(known[0], known[-1], known.stop, 5002)
        assert {key: count for key, (count, _) in counted(net).items()} == {
            known[0]: 1, known[-1]: 1, 5002: 1, "unknown": 21}

        # What was refused takes the place of those that go, unless it has gone itself.
        assert bind([known.stop + 1]).refused == 1
        assert not bind([known.stop], withdraw=True).refused
        assert not bind(known[1:4], withdraw=True).refused

        def counted_at_last():
            send(known.stop, known.stop + 1)
            assert known.stop + 1 in counted(net)

        poll(counted_at_last)
        assert known.stop not in counted(net)
