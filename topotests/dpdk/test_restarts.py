# SPDX-License-Identifier: GPL-2.0-or-later
"""Either side restarts, and the two come to agree again."""

import re
import signal

import pytest

from harness import dpdk, packets, poll, wait_for
from harness.bench import SOURCE, datagram
from harness.packets import Label

CONFIG = """
mpls lsp 100 10.0.2.2 200
mpls context-label 110 label-space red
mpls label-space red lsp 100 via 10.0.3.2 out-label 300
ip route 172.16.0.0/24 10.0.2.2 label 400/401
"""
DAEMONS = ("mgmtd", "zebra", "staticd")


def check_forwarding(bench, timeout=30, routes=True):
    pushed = SOURCE[4], "172.16.0.1"
    for labels, packet, port, out, wanted in (
            ([100], datagram(4), bench.east, [200], datagram(4)),
            ([110, 100], datagram(4), bench.south, [300], datagram(4)),
            ([], packets.udp(*pushed), bench.east, [400, 401], packets.udp(*pushed, ttl=63)),
            ([], datagram(6), bench.east, [], datagram(6, ttl=63))):
        if not labels and not routes:
            continue
        bench.drain()
        bench.west.send(labels, packet)
        port.tap.expect(port.outbound([Label(label, 63) for label in out], wanted), timeout=timeout)


def await_forwarding(bench):
    bench.assert_mode()
    poll(lambda: check_forwarding(bench, 1))
    dpdk.expect_state(bench.router, ipv4RoutedBy="forwarder", ipv6RoutedBy="forwarder")
    bench.router.assert_consistent()


def test_it_forwards_while_zebra_is_away_and_is_adopted(bench):
    router = bench.router
    await_forwarding(bench)
    before = router.entry(100, "red")["packets"]
    router.kill("zebra")
    check_forwarding(bench)

    router.start("zebra", boot=False)
    # Without -K, zebra sweeps the routes until staticd has sent them again.
    check_forwarding(bench, routes=False)
    router.boot()
    router.expect_labels_claimed()
    await_forwarding(bench)
    assert router.entry(100, "red")["packets"] >= before + 3


def test_adopted_state_that_nobody_claims_is_removed(bench):
    router = bench.router
    router.configure("mpls forwarding hold-time 3", "mpls label-space red lsp 101 lookup")
    router.expect_entry(101, "red")
    router.kill(*DAEMONS)
    router.start(*DAEMONS)
    router.configure("mpls forwarding hold-time 1")

    def gone():
        assert router.entry(101, "red") is None

    poll(gone)
    router.configure("no mpls forwarding hold-time")
    await_forwarding(bench)
    with bench.dropping(unknownContextLabel=1):
        bench.west.send([110, 101], datagram(4))


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM], ids=["killed", "stopped"])
def test_restarted_forwarder_gets_everything_and_what_changed_meanwhile(bench, how):
    router, line = bench.router, "mpls label-space red lsp 102 via 10.0.2.2 out-label 302"
    router.stop("dpdk", how=how)
    router.expect_forwarding(status="failed", error="cannot reach frr-mplsx-dpdk at "
                                                    f"/run/frr/{dpdk.SOCKET}: it is not running")
    assert router.entry(100, "red")["installed"] is False
    (tap,) = router.ip_json("address show east")
    assert "NO-CARRIER" in tap["flags"]
    assert "10.0.2.1" in [address["local"] for address in tap["addr_info"]]

    with router.configured(line):
        router.start("dpdk", boot=False)
        await_forwarding(bench)
        bench.west.send([110, 102], datagram(4))
        bench.east.expect([Label(302, 63)], datagram(4))


def test_zebra_that_stops_takes_its_tables_along(bench):
    bench.router.stop(*reversed(DAEMONS))
    bench.drain()
    bench.west.send([100], datagram(4))
    # The ports stay the kernel's.
    packet = SOURCE[4], bench.east.neighbor[4]
    bench.west.send([], packets.udp(*packet))
    bench.east.expect([], packets.udp(*packet, ttl=63))
    bench.router.start(*DAEMONS)
    await_forwarding(bench)


def test_label_that_is_deleted_and_made_anew_before_the_forwarder_answers(bench):
    """The late answer about one LSP must not be taken for that of the next with its label."""
    router = bench.router
    old = {label: f"mpls lsp {label} 10.0.2.2 {label + 100}" for label in (120, 121, 122)}
    new = {label: f"mpls lsp {label} 10.0.3.2 {label + 200}" for label in old}
    bench.apply(f"{old[120]}\n{old[122]}")

    def next_hops(label):
        """Whether each out label is installed."""
        hops = router.show(f"mpls table {label}", "zebra").get("nexthops", [])
        return {hop["outLabel"]: hop.get("installed", False) for hop in hops}

    def step(lines, label, out_label):
        router.configure(*lines)
        wait_for(lambda: out_label in next_hops(label), "zebra to take the change")
        assert not next_hops(label)[out_label]

    with router.paused("dpdk"):
        step([old[121]], 121, 221)
        router.configure(*(f"no {line}" for line in old.values()))
        for label in old:
            step([new[label]], label, label + 200)
        router.configure(f"no {new[122]}")

    def settled():
        assert [next_hops(label) for label in old] == [{320: True}, {321: True}, {}]

    poll(settled)
    bench.wait_for(f"{new[120]}\n{new[121]}")
    for label in (120, 121):
        bench.west.send([label], datagram(4))
        bench.south.expect([Label(label + 200, 63)], datagram(4))
    with bench.dropping(unknownLabel=1):
        bench.west.send([122], datagram(4))
    router.configure(f"no {new[120]}", f"no {new[121]}")


def test_next_hop_that_is_removed_before_the_forwarder_answers(bench):
    router = bench.router
    stays, goes = "mpls lsp 120 10.0.2.2 220", "mpls lsp 120 10.0.3.2 320"

    def updates():
        return re.search(r"LSP updates: +(\d+)", router.vtysh("show zebra dplane"))[1]

    bench.apply(stays)
    before = updates()
    with router.paused("dpdk"):
        router.configure(goes)
        wait_for(lambda: updates() != before, "zebra to send the change")
        router.configure(f"no {goes}")
    bench.wait_for(stays)
    for port in range(1, 21):
        bench.west.send([120], datagram(4, port=port))
        bench.east.expect([Label(220, 63)], datagram(4, port=port))
    router.configure(f"no {stays}")


def test_back_end_is_saved_booted_and_reloaded(bench):
    router = bench.router
    router.config_file.write_text("")
    router.vtysh("write memory")
    saved = router.config_file.read_text()
    assert "\nmpls forwarding dpdk\n" in saved
    router.stop(*reversed(DAEMONS))
    router.start(*DAEMONS)
    await_forwarding(bench)

    for back_end in ("ebpf", "dpdk"):
        router.path("/run/frr/new.conf").write_text(
            saved.replace("forwarding dpdk", f"forwarding {back_end}"))
        router.run(["/usr/lib/frr/frr-reload.py", "--reload", "--stdout", "/run/frr/new.conf"])
        assert re.findall("^mpls forwarding (.*)", router.running_config(), re.M) == [back_end]
        router.expect_forwarding(backEnd=back_end, status="running")
        poll(lambda: check_forwarding(bench, 1))
    await_forwarding(bench)


def test_change_of_back_end_and_back(bench):
    """eBPF can serve the taps, as any interface."""
    router = bench.router
    router.configure("mpls forwarding ebpf")
    router.expect_forwarding(backEnd="ebpf", status="running")
    assert dpdk.state(router) == {}
    poll(lambda: check_forwarding(bench, 1))

    router.configure("no mpls forwarding dpdk")
    assert "mpls forwarding ebpf" in router.running_config()
    router.configure("mpls forwarding dpdk")
    assert "mpls forwarding dpdk" in router.running_config()
    await_forwarding(bench)

    router.configure("no mpls forwarding dpdk")
    router.expect_forwarding(backEnd="linux", status="off")
    router.configure("mpls forwarding dpdk")
    await_forwarding(bench)
