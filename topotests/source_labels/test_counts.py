# SPDX-License-Identifier: GPL-2.0-or-later
"""The matrix is exact on every CPU, with GSO and with a full table. h1 - r1 - r2 - h2."""

import contextlib
import ctypes
import os
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from harness import Network, bulk, packets, poll, wait_for, zapi
from harness.bench import DPDK, Bench, datagram, out_labels, pushing_route
from harness.protocols import ebpf
from harness.routed import RoutedNetwork, address, subnet
from harness.stream import TRAILER, Stream, datagrams

H1, H2 = address("h1", "r1"), address("h2", "r2")
LABEL, SLI, SOURCE_LABEL = 300, 12, 5001
HEADERS = 20 + 8
BURSTS, BURST, SIZE = 20, 32, 1000
# What zebra leaves to the routing protocols.
SOURCES = 65024
PTRACE_DETACH, PTRACE_SEIZE, PTRACE_INTERRUPT, WAIT_FOR_THREADS = 17, 0x4206, 0x4207, 0x40000000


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


def counted(router):
    shown = router.show("mpls traffic-matrix", daemon="zebra")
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
    assert counted(net.r2) == {SOURCE_LABEL: (sent, sent * (HEADERS + SIZE))}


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


@contextlib.contextmanager
def dataplane_held_up(router):
    """zebra goes on, but no update reaches the kernel: as behind a long queue of routes."""
    def ptrace(request):
        libc = ctypes.CDLL(None, use_errno=True)
        assert libc.ptrace(request, thread, None, None) == 0, os.strerror(ctypes.get_errno())

    (thread,) = [int(task.name) for task in Path(f"/proc/{router.pid('zebra')}/task").iterdir()
                 if (task / "comm").read_text() == "zebra_dplane\n"]
    ptrace(PTRACE_SEIZE)
    ptrace(PTRACE_INTERRUPT)
    os.waitpid(thread, WAIT_FOR_THREADS)
    try:
        yield
    finally:
        ptrace(PTRACE_DETACH)


def test_an_old_stack_stays_until_the_kernel_has_the_new_one(net):
    def impositions():
        return net.r1.forwarding()["impositions"]

    # A route with an IPv6 gateway changes its stack only through the kernel.
    far, prefix = address("h2", "r2", 6), subnet("r2", "h2", 6)
    with net.r1.configured(f"mpls source-label capable {prefix}",
                           f"ipv6 route {prefix} {address('r2', 'r1', 6)} label {LABEL}"):
        net.expect_path(far, {"h1-r1": [], "r1-r2": [LABEL, SLI, SOURCE_LABEL], "r2-h2": []})
        before = impositions()
        with Stream(net, {"flow": (datagrams(net.h1, far), "r2-h2", [])}) as stream:
            with dataplane_held_up(net.r1):
                net.r1.configure("mpls source-label 5009")
                expiry = time.monotonic() + 6.5
                wait_for(lambda: time.monotonic() > expiry, "three collections")
                stream.expect_flowing()
        stream.assert_no_loss()
        net.expect_path(far, {"h1-r1": [], "r1-r2": [LABEL, SLI, 5009], "r2-h2": []})
        wait_for(lambda: impositions() == before, "the old stack to go")
    net.r1.configure(f"mpls source-label {SOURCE_LABEL}")


def expect_pushed(net, destination, labels):
    def check():
        send(b"pushed")
        assert labels in [[label.value for label in packets.split(frame)[0]]
                          for link, frame in net.frames()
                          if link == "r1-r2" and frame.endswith(b"pushed")]

    send = datagrams(net.h1, destination)
    net.frames()
    poll(check)


def test_the_pair_needs_room_among_16_labels(net):
    for depth, pair in ((14, [SLI, SOURCE_LABEL]), (15, [])):
        lines = pushing_route("192.0.2.0/24", depth).replace("10.0.2.2", address("r2", "r1"))
        with net.r1.configured("mpls source-label capable 192.0.2.0/24", *lines.splitlines()):
            expect_pushed(net, "192.0.2.1", out_labels(depth) + pair)


def test_four_layers_of_routes_are_searched_for_a_capable_egress(net):
    gateways = [H2, *(f"198.51.100.{layer}" for layer in range(2, 6))]
    with net.r1.configured(*(f"ip route {above}/32 {below} label {400 + number}" for number,
                             (below, above) in enumerate(zip(gateways, gateways[1:])))):
        expect_pushed(net, gateways[3], [LABEL, SLI, SOURCE_LABEL, 400, 401, 402])
        expect_pushed(net, gateways[4], [LABEL, 400, 401, 402, 403])


def test_32_routers_can_claim_one_label(net):
    routers = [f"192.0.2.{host}" for host in range(1, 34)]
    with zapi.Client(net.r1) as client:
        reply = client.ask(source_bindings=[{"label": 6000, "address": socket.inet_aton(router)}
                                            for router in routers])
        assert [refusal.reason for refusal in reply.refusals] == [
            "too many routers claim the label"]
        assert [row["conflict"] for row in net.r1.show("mpls traffic-matrix", "zebra")["sources"]
                if row["sourceLabel"] == 6000] == [routers[:32]]


def bind(client, labels, **how):
    return client.ask(source_bindings=[
        {"label": label, "address": label.to_bytes(4, "big"), **how} for label in labels])


def test_full_table(net):
    def send(*sources):
        for source in sources:
            tap.send(packets.frame(net.r2.mac("to-r1"), net.r1.mac("to-r2"), [LABEL, SLI, source],
                                   packets.udp(H1, H2, to_port=port)))
            receiver.recv(2000)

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
            assert not bind(client, known[start:start + 500]).refused
        assert bind(client, [known.stop]).refused == 1
        net.r2.configure("mpls source-label map 5002 10.255.0.9")
        net.r2.expect("mpls traffic-matrix", {"sources": [{"sourceLabel": 5002}]}, "zebra")
        send(known[0], known[-1], known.stop, 5002)
        assert {key: count for key, (count, _) in counted(net.r2).items()} == {
            known[0]: 1, known[-1]: 1, 5002: 1, "unknown": 21}

        # What was refused takes the place of those that go, unless it has gone itself.
        assert bind(client, [known.stop + 1]).refused == 1
        assert not bind(client, [known.stop], withdraw=True).refused
        assert not bind(client, known[1:4], withdraw=True).refused

        def counted_at_last():
            send(known.stop, known.stop + 1)
            assert known.stop + 1 in counted(net.r2)

        poll(counted_at_last)
        assert known.stop not in counted(net.r2)


def test_full_table_with_dpdk():
    known = range(100000, 100000 + SOURCES)
    with Network() as net:
        bench = Bench(net, DPDK, "mpls source-label process\n")
        with zapi.Client(bench.router) as client:
            for start in range(0, len(known), 500):
                assert not bind(client, known[start:start + 500]).refused
            assert bind(client, [known.stop]).refused == 1
            bench.router.assert_consistent()
            for source in (known[0], known[-1], known.stop):
                bench.west.send([SLI, source], datagram(4))
                assert bench.east.receive()[0] == []
            assert counted(bench.router) == dict.fromkeys(
                (known[0], known[-1], "unknown"), (1, len(datagram(4))))
