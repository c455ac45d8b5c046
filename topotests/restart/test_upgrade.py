# SPDX-License-Identifier: GPL-2.0-or-later
"""Today's zebra takes over from an earlier release's, under traffic. h1 - r1 - h2."""

import os
from pathlib import Path

import pytest

from harness import oam_wire, packets, poll
from harness.packets import Label
from harness.protocols import ebpf
from harness.routed import RoutedNetwork, address
from harness.router import MODULE
from harness.stream import Stream, datagrams, labelled

EARLIER = os.environ.get("MPLSX_EARLIER")
pytestmark = pytest.mark.skipif(not EARLIER, reason="the earlier release is not in git's history")

H1, H2 = address("h1", "r1"), address("h2", "r1")
CONFIG = f"""
mpls forwarding hold-time 3600
mpls lsp 100 {H2} 200
mpls context-label 900 label-space red
mpls label-space red lsp 100 via {H2} out-label 300/301
mpls label-space red lsp 101 lookup
mpls source-label 5001
mpls source-label impose
mpls source-label process
mpls source-label count-transit
mpls source-label map 5002 192.0.2.2
mpls source-label capable 198.51.100.1/32
ip route 198.51.100.1/32 {H2} label 400
"""


@pytest.fixture(params=["ebpf", "dpdk"])
def net(request):
    (modules,) = Path(EARLIER).glob("usr/lib/*/frr/modules")
    with RoutedNetwork() as net:
        net.router("r1", ebpf("h1"), CONFIG, daemons={
            name: f"-M {modules}/{name}_mplsctx.so" for name in ("mgmtd", "zebra")})
        net.connect("h1", "r1", "h2")
        if request.param == "dpdk":
            net.r1.use_dpdk()
            net.r1.forwarder.program = f"{EARLIER}{net.r1.forwarder.program}"
        net.start()
        yield net


def expect_echo_request_heard(net):
    request = oam_wire.echo_request(H1, oam_wire.tlv(oam_wire.FEC_STACK, oam_wire.NIL_FEC))
    frame = packets.frame(net.r1.mac("to-h1"), net.h1.mac("to-r1"), [Label(100, ttl=1)], request)

    def check():
        with net.h1.tap("to-r1") as tap:
            tap.send(frame)
        assert net.r1.show("mpls oam", "zebra")["echo"]["requests"]

    poll(check)


def test_no_packet_and_no_count_is_lost(net):
    r1 = net.r1
    flows = {name: (labelled(net, "h1-r1", entering, H1, H2), "r1-h2", leaving)
             for name, entering, leaving in (("swap", [100, 12, 5002], [200, 12, 5002]),
                                             ("context", [900, 100], [300, 301]),
                                             ("lookup", [900, 101], []))}
    with Stream(net, {**flows, "pushed": (datagrams(net.h1, "198.51.100.1"), "r1-h2",
                                          [400, 12, 5001])}):
        r1.assert_consistent()
    assert "oamRateLimited" not in r1.drops(), "this is today's module"
    r1.vtysh("clear mpls forwarding counters", "clear mpls traffic-matrix")

    with Stream(net, flows) as traffic:
        r1.kill("mgmtd", "zebra", "staticd")
        for name in ("mgmtd", "zebra"):
            r1.daemons[name].options = MODULE
        r1.start("mgmtd", "zebra", "staticd", boot=False)
        r1.expect_forwarding(status="held", formatVersion=1)
        traffic.expect_flowing()
        r1.boot()
        r1.expect_forwarding(status="running")
        r1.expect_labels_claimed()
    traffic.assert_no_loss()
    for key in ((100,), (100, "red"), (101, "red")):
        r1.expect_entry(*key, packets=traffic.sent)
    r1.expect("mpls traffic-matrix", {"sources": [{"sourceLabel": 5002, "packets": traffic.sent}]})
    with Stream(net, {"pushed": (datagrams(net.h1, "198.51.100.1"), "r1-h2", [400, 12, 5001])}):
        r1.assert_consistent()

    if "dpdk" in r1.daemons:
        assert "need a restart of the DPDK forwarder" in r1.log("zebra")
        assert "forwarder is lost" not in r1.log("zebra")
        r1.stop("dpdk")
        r1.forwarder.program = r1.forwarder.program.removeprefix(EARLIER)
        r1.start("dpdk", boot=False)
    expect_echo_request_heard(net)
