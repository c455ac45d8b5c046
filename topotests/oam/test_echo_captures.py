# SPDX-License-Identifier: GPL-2.0-or-later
"""Another vendor's echo requests, replayed at a router in the place of their egress."""

import pytest

from harness import Network, oam_wire as wire, packets, poll, rsvp_wire
from harness.captures import frames, needs_captures
from harness.rsvp_peer import Lsp, Peer

SENDER, EGRESS = "12.4.4.4", "12.1.1.1"
PPP_HEADER = 4

pytestmark = needs_captures


@pytest.fixture(scope="module", params=["ebpf", "dpdk"])
def net(request):
    with Network() as net:
        r1 = net.router("r1", f"""
            mpls forwarding ebpf
            ip route {SENDER}/32 10.20.0.2
            mpls lsp 100688 10.20.0.2 16
            interface eth0
             mpls enable
             mpls rsvp
            exit
            mpls ldp
             address-family ipv4
              discovery transport-address {EGRESS}
            """, daemons={"ldpd": "-M ext", "rsvpd": ""})
        r1.ip(f"address add {EGRESS}/32 dev lo")
        net.host("far")
        net.link("r1:eth0 10.20.0.1/24", "far:eth0 10.20.0.2/24")
        if request.param == "dpdk":
            r1.use_dpdk()
        net.start()
        r1.expect_forwarding(backEnd=request.param, status="running")
        r1.expect_entry(100688)
        yield net


def conversation(name):
    """Each request's labels and packet, and the reply that the real egress gave."""
    echoes = []
    for frame in frames(name):
        is_labelled = frame[2:PPP_HEADER] == b"\x02\x81"
        labels, packet = packets.split(bytes(12) + (b"\x88\x47" if is_labelled else b"\x08\0")
                                       + frame[PPP_HEADER:])
        if packet[9] == packets.UDP:
            echoes.append((labels, packet))
    assert len(echoes) == 10
    return [(*request, wire.out_of_udp(reply))
            for request, (_, reply) in zip(echoes[::2], echoes[1::2])]


def reply_to(net, labels, packet):
    with net.far.tap("eth0", keep=lambda frame: frame[34:36] == b"\x0d\xaf") as tap:
        tap.send(packets.frame(net.r1.mac("eth0"), net.far.mac("eth0"), labels, packet))
        return wire.out_of_udp(packets.split(tap.receive(timeout=2)[0])[1])


def expect_the_real_replies(net, name):
    """But for the time, and for the subcode, which RFC 8029 has since defined."""
    for _, packet, real in conversation(name):
        def check():
            ours = reply_to(net, [], packet)
            assert (ours.destination, ours.port, ours.to_port) == (SENDER, real.port, real.to_port)
            assert ours.payload[:24] == real.payload[:7] + b"\1" + real.payload[8:24]
            assert len(ours.payload) == len(real.payload)

        poll(check)


def test_ldp(net):
    expect_the_real_replies(net, "lspping-fec-ldp.pcap")
    (label,), packet, _ = conversation("lspping-fec-ldp.pcap")[0]
    assert reply_to(net, [label._replace(ttl=1)], packet).payload[6:8] == bytes([8, 1])


def test_rsvp(net):
    packet = conversation("lspping-fec-rsvp.pcap")[0][1]
    assert poll(lambda: reply_to(net, [], packet)).payload[6:8] == bytes([4, 1])

    net.r1.expect("mpls rsvp interface", {"interfaces": [{"state": "up"}]})
    head, lsp = Peer(net.far, "eth0", "10.20.0.2", "10.20.0.1", net.r1.mac("eth0")), Lsp(
        SENDER, EGRESS, tunnel_id=0x5372, lsp_id=16)
    head.path(lsp)
    head.expect(rsvp_wire.RESV, lsp)
    expect_the_real_replies(net, "lspping-fec-rsvp.pcap")
