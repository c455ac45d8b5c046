# SPDX-License-Identifier: GPL-2.0-or-later
"""Another program's XDP or TC attachment keeps running, while we forward and after."""

import contextlib
import json

import pytest

from harness import foreign, packets
from harness.bench import SOURCE, datagram
from harness.packets import Label
from harness.polling import wait_for

CONFIG = "mpls lsp 100 10.0.2.2 200"


def attachments(bench, name):
    def tc(*words):
        return json.loads(bench.router.run(["tc", "-json", *words]))

    return {"xdp": bench.router.ip_json(f"link show {name}")[0].get("xdp"),
            "qdiscs": [qdisc["kind"] for qdisc in tc("qdisc", "show", "dev", name)],
            **{side: tc("filter", "show", "dev", name, side) for side in ("ingress", "egress")}}


def attach_xdp(bench, name, mode):
    bench.router.run(["ip", "link", "set", name, mode, "object",
                      foreign.compiled(bench.network.logs), "section", "xdp"])


def attach_tc(bench, name, *options):
    bench.router.run(["tc", "filter", "add", "dev", name, "ingress", *options, "bpf",
                      "direct-action", "object-file", foreign.compiled(bench.network.logs),
                      "section", "tc"])


def check_foreign_runs(port):
    frame = packets.ethernet(port.mac, port.neighbor_mac, foreign.REFLECTED, bytes(60))
    port.tap.send(frame)
    port.tap.expect(frame)


def check_coexistence(bench, port, number, **expected):
    """Through `mpls enable` and a labelled route, and through the back end's turning off."""
    before = attachments(bench, port.name)
    check_foreign_runs(port)
    bench.apply(f"ip route 172.16.{number}.0/24 10.0.{number}.2 label 201\n"
                f"interface {port.name}\n mpls enable\nexit")
    bench.expect_port(port.name, imposes=True, **expected)
    port.send([100], datagram(4))
    bench.east.expect([Label(200, 63)], datagram(4))
    bench.west.send([], packets.udp(SOURCE[4], f"172.16.{number}.1"))
    port.expect([Label(201, 63)], packets.udp(SOURCE[4], f"172.16.{number}.1", ttl=63))
    check_foreign_runs(port)

    with turned_off(bench):
        assert attachments(bench, port.name) == before
        check_foreign_runs(port)


@contextlib.contextmanager
def turned_off(bench):
    bench.router.configure("no mpls forwarding ebpf")
    try:
        bench.router.expect_forwarding(status="off")
        yield
    finally:
        bench.router.configure("mpls forwarding ebpf")
        bench.wait_for(CONFIG)
        bench.assert_mode()


@pytest.mark.parametrize("number, mode", [(10, "xdpdrv"), (11, "xdpgeneric")])
def test_foreign_xdp_program(bench, number, mode):
    port = bench.add_port(f"held{number}", number)
    # The far end of a veth must poll, to get what a native program sends back.
    bench.wire.run(f"ethtool -K {port.name} gro on")
    attach_xdp(bench, port.name, mode)
    check_coexistence(bench, port, number, mode="tc", note="another program holds the XDP hook")


@pytest.mark.parametrize("number, protocol", [(12, "all"), (13, hex(foreign.REFLECTED))])
def test_foreign_tc_filter_at_our_priority(bench, number, protocol):
    port = bench.add_port(f"filter{number}", number)
    bench.router.run(f"tc qdisc add dev {port.name} clsact")
    attach_tc(bench, port.name, "priority", "1", "protocol", protocol)
    check_coexistence(bench, port, number, mode="native")


def test_filter_added_to_our_qdisc_outlives_us(bench):
    port = bench.add_port("later", 14)
    bench.router.configure("interface later", "mpls enable")
    bench.expect_port("later", mode="native")
    attach_tc(bench, "later")
    with turned_off(bench):
        check_foreign_runs(port)
        assert "mplsx" not in json.dumps(attachments(bench, "later"))


@pytest.mark.parametrize("number, qdisc, options", [
    (15, "clsact", ["priority", "1", "handle", "0x8847"]), (16, "ingress", [])])
def test_place_that_is_taken_is_reported(bench, number, qdisc, options):
    port = bench.add_port(qdisc, number)
    bench.router.run(f"tc qdisc add dev {qdisc} {qdisc}")
    attach_tc(bench, qdisc, *options)
    before = attachments(bench, qdisc)
    bench.router.configure(f"interface {qdisc}", "mpls enable")
    bench.expect_port(qdisc, mode="none", note="*")
    assert attachments(bench, qdisc) == before
    check_foreign_runs(port)
    with bench.dropping(portDisabled=1):
        port.send([100], datagram(4))
    bench.router.configure(f"interface {qdisc}", "no mpls enable")
    bench.router.assert_consistent()
    assert attachments(bench, qdisc) == before


def test_route_leaves_while_its_egress_filter_cannot_be_restored(bench):
    """Without the filter, its packets would leave unlabelled."""
    port, prefix = bench.add_port("lost", 17), "172.16.17.0/24"
    bench.apply(f"ip route {prefix} 10.0.17.2 label 201")

    def expect_installed(installed):
        wait_for(lambda: bool(bench.router.ip_json(f"route show {prefix}")) == installed, prefix)

    bench.router.run(["sh", "-c", "printf 'qdisc del dev lost clsact\\nqdisc add dev lost ingress' "
                      "| tc -batch -"])
    expect_installed(False)
    bench.router.run("tc qdisc del dev lost ingress")
    expect_installed(True)
    bench.west.send([], packets.udp(SOURCE[4], "172.16.17.1"))
    port.expect([Label(201, 63)], packets.udp(SOURCE[4], "172.16.17.1", ttl=63))
