# SPDX-License-Identifier: GPL-2.0-or-later
"""Forwarding state outlives zebra. h1 and h3 send labelled frames through r1 to h2."""

import signal
import time

import pytest

from harness import poll
from harness.leftovers import assert_freed, bpf_objects, expect_kernel_state, kernel_state
from harness.protocols import ebpf
from harness.routed import RoutedNetwork, address
from harness.stream import Stream, labelled

H2 = address("h2", "r1")
LINES = {
    "swap": f"mpls lsp 100 {H2} 1001",
    "pop": f"mpls lsp 101 {H2} implicit-null",
    "IPv6 next hop": f"mpls lsp 102 {address('h2', 'r1', 6)} 1002",
    "context": f"mpls label-space red lsp 100 via {H2} out-label 2001",
    "nested": f"mpls label-space green lsp 100 via {H2} out-label 3001",
    "lookup": "mpls label-space red lsp 101 lookup",
    "multipath": "\n".join(
        f"mpls label-space red lsp 102 via {address('h2', 'r1', version)} out-label 2002"
        for version in (4, 6)),
    "interface": f"mpls label-space blue lsp 100 via {H2} out-label 4001",
}
SELECTORS = """
mpls context-label 900 label-space red
mpls label-space red context-label 901 label-space green
interface to-h3
 mpls label-space blue
exit
"""
# The sender, its labels, the space of the last of them, and the labels that h2 gets.
FLOWS = {
    "swap": ("h1", [100], None, [1001]),
    "pop": ("h1", [101], None, []),
    "IPv6 next hop": ("h1", [102], None, [1002]),
    "context": ("h1", [900, 100], "red", [2001]),
    "nested": ("h1", [900, 901, 100], "green", [3001]),
    "lookup": ("h1", [900, 101], "red", []),
    "multipath": ("h1", [900, 102], "red", [2002]),
    "interface": ("h3", [100], "blue", [4001]),
}
ALL = ("mgmtd", "zebra", "staticd")
SHORT_HOLD = 10


def config(hold_time=3600, without=()):
    lines = [line for name, line in LINES.items() if name not in without]
    return "\n".join([f"mpls forwarding hold-time {hold_time}", ebpf("h1", "h3"), *lines,
                      SELECTORS])


def entry(net, flow):
    _, labels, space, _ = FLOWS[flow]
    return net.r1.entry(labels[-1], space)


def stream(net, *names):
    return Stream(net, {
        name: (labelled(net, f"{sender}-r1", labels, address(sender, "r1"), H2), "r1-h2", out)
        for name, (sender, labels, _, out) in FLOWS.items() if name in (names or FLOWS)})


def turn_on(net, **options):
    net.r1.config_file.write_text(config(**options))
    net.r1.boot()
    for name, (_, labels, space, _) in FLOWS.items():
        hops = {} if name == "lookup" else {"nextHops": [{"state": "up"}]}
        net.r1.expect_entry(labels[-1], space, **hops)
    net.r1.expect_forwarding(status="running", nextHops=[
        {"address": address("h2", "r1", version), "state": "up"} for version in (4, 6)])


@pytest.fixture
def net():
    with RoutedNetwork() as net:
        net.router("r1")
        net.connect("h1", "r1", "h2")
        net.connect("h3", "r1")
        net.start()
        yield net
        net.assert_consistent()


@pytest.mark.parametrize("daemons", [("zebra",), ("mgmtd",), ("staticd",), ALL], ids="+".join)
def test_kill_loses_no_packet_and_no_count(net, daemons):
    turn_on(net)
    before = net.r1.forwarding()
    with net.r1.dropping(unknownLabel=1):
        labelled(net, "h1-r1", [999], address("h1", "r1"), H2)(b"")
    with net.r1.dropping(), stream(net) as traffic:
        for _ in range(2):
            net.r1.kill(*daemons)
            traffic.expect_flowing()
            net.r1.start(*daemons)
            net.r1.expect_forwarding(status="running", staleEntries=0, entries=before["entries"],
                                     slotsUsed=before["slotsUsed"])
    traffic.assert_no_loss()
    assert {name: entry(net, name)["packets"] for name in FLOWS} == dict.fromkeys(
        FLOWS, traffic.sent)
    assert net.r1.drops()["unknownLabel"] == 1


def test_adopted_entries_are_stale_until_claimed(net):
    turn_on(net)
    count = net.r1.forwarding()["entries"]
    with stream(net) as traffic:
        net.r1.kill()
        net.r1.start(boot=False)
        net.r1.expect_forwarding(status="held", staleEntries=count)
        assert [name for name in FLOWS if not entry(net, name)["stale"]] == []
        net.assert_consistent()

        net.r1.config_file.write_text(config(without=("pop", "multipath")))
        net.r1.boot()
        net.r1.expect_forwarding(status="running", staleEntries=2)
        assert [name for name in FLOWS if entry(net, name).get("stale")] == ["pop", "multipath"]
    traffic.assert_no_loss()


def test_changed_line_replaces_what_was_adopted(net):
    turn_on(net)
    net.r1.kill()
    changed = config().replace(" 1001\n", " 1111\n").replace(" 2001\n", " 2222\n")
    net.r1.config_file.write_text(changed)
    net.r1.start()
    net.r1.expect_forwarding(status="running", staleEntries=0)
    with Stream(net, {
        out: (labelled(net, "h1-r1", labels, address("h1", "r1"), H2), "r1-h2", [out])
        for labels, out in (([100], 1111), ([900, 100], 2222))
    }) as traffic:
        pass
    traffic.assert_no_loss()


def test_unclaimed_entries_are_swept_after_the_hold_time(net):
    unclaimed = ("pop", "multipath")
    turn_on(net, hold_time=SHORT_HOLD)
    slots = net.r1.forwarding()["slotsUsed"]
    with stream(net, *(name for name in FLOWS if name not in unclaimed)) as traffic:
        net.r1.kill()
        net.r1.config_file.write_text(config(SHORT_HOLD, without=unclaimed))
        restarted = time.monotonic()
        net.r1.start()
        net.r1.expect_forwarding(status="running", staleEntries=0)
        assert time.monotonic() - restarted >= SHORT_HOLD
    traffic.assert_no_loss()

    assert [entry(net, name) for name in unclaimed] == [None, None]
    assert net.r1.forwarding()["slotsUsed"] == slots - 1 - 3
    with net.r1.dropping(unknownLabel=1, unknownContextLabel=1):
        for name in unclaimed:
            labelled(net, "h1-r1", FLOWS[name][1], address("h1", "r1"), H2)(b"")


def test_turns_off_at_the_hold_time_if_no_longer_configured(net):
    before = kernel_state(net.r1)
    turn_on(net, hold_time=SHORT_HOLD)
    objects = bpf_objects(net.r1)
    net.r1.kill()
    net.r1.config_file.write_text("")
    restarted = time.monotonic()
    net.r1.start()
    net.r1.expect_forwarding(backEnd="linux", status="off")
    assert time.monotonic() - restarted >= SHORT_HOLD
    expect_kernel_state(net.r1, before)
    assert_freed(net.r1, objects)


def test_deliberate_stop_removes_everything(net):
    before = kernel_state(net.r1)
    turn_on(net)
    objects = bpf_objects(net.r1)
    net.r1.stop(how=signal.SIGTERM)
    expect_kernel_state(net.r1, before)
    assert_freed(net.r1, objects)


def test_deliberate_stop_with_retain_keeps_forwarding(net):
    net.r1.stop()
    net.r1.daemons["zebra"].options += " --retain"
    net.r1.start()
    turn_on(net)
    with stream(net) as traffic:
        net.r1.stop(how=signal.SIGTERM)
        traffic.expect_flowing()
        net.r1.start()
        net.r1.expect_forwarding(status="running", staleEntries=0)
    traffic.assert_no_loss()
    assert entry(net, "swap")["packets"] == traffic.sent


def test_next_hop_that_changed_meanwhile_is_learnt(net):
    turn_on(net)
    net.r1.kill("zebra")
    mac = "02:00:00:00:ff:02"
    net.h2.sysctl("net/ipv4/conf/to-r1/arp_notify", 1)
    net.h2.ip(f"link set to-r1 address {mac}")
    net.r1.start("zebra")
    send = labelled(net, "h1-r1", [100], address("h1", "r1"), H2)

    def check():
        send(b"to the new address")
        assert mac in [frame[:6].hex(":") for link, frame in net.frames()
                       if link == "r1-h2" and frame.endswith(b"to the new address")]

    poll(check)
