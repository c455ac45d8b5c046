# SPDX-License-Identifier: GPL-2.0-or-later
"""Messages of the Cisco routers P3 and P7, replayed at an rsvpd in the place of one of them."""

import contextlib

import pytest

from harness import Network, packets, rsvp_wire as wire
from harness.captures import frames, needs_captures
from harness.rsvp_bench import assert_well_formed
from harness.rsvp_peer import Lsp, Peer

P3, P7, P7_ID, P1_ID = "172.16.150.9", "172.16.150.10", "10.255.0.7", "10.255.0.1"
# P3's link to the next router of P7's tunnel 20.
P3_FAR, BEYOND = "172.16.150.6", "172.16.150.5"

pytestmark = needs_captures


@pytest.fixture(scope="module")
def captured():
    """By Wireshark's frame number."""
    return {number: wire.Message(frame)
            for number, frame in enumerate(frames("rsvp-te-frr-cisco.pcap"), 1)
            if wire.is_rsvp(frame)}


@contextlib.contextmanager
def router_at(own, cisco_address, config, far=("192.0.2.1", "192.0.2.2")):
    """Yields r1, the Cisco router's place, and a neighbour on r1's other side."""
    with Network() as net:
        r1 = net.router("r1", "\n".join([
            "mpls forwarding ebpf", *config,
            *(f"interface {port}\n mpls enable\n mpls rsvp\nexit" for port in ("near", "far"))]),
            daemons=["rsvpd"])
        peers = []
        for port, ours, theirs in (("near", own, cisco_address), ("far", *far)):
            net.host(port)
            net.link(f"r1:{port} {ours}/30", f"{port}:eth0 {theirs}/30")
            peers.append(Peer(net[port], "eth0", theirs, ours, r1.mac(port)))
        net.start()
        r1.expect("mpls rsvp interface", {"interfaces": [{"name": port, "state": "up"}
                                                         for port in ("near", "far")]})
        r1.expect("ip route", {f"{P1_ID}/32": [{"installed": True}]})
        yield r1, *peers
        assert r1.show("mpls rsvp counters")["dropped"]["malformed"] == 0
        assert_well_formed([message for peer in peers for message in peer.heard])


def replay(peer, message):
    peer.send_packet([], message.frame[packets.ETHERNET_SIZE:])


def test_in_the_place_of_p7(captured):
    """rsvpd's answers are those of the real P7, object for object."""
    config = [f"interface lo\n ip address {P7_ID}/32\nexit", f"mpls rsvp router-id {P7_ID}",
              "mpls rsvp explicit-null", f"ip route {P1_ID}/32 {P3}"]
    with router_at(P7, P3, config) as (r1, p3, _):
        for question, answer in ((30, 31), (32, 33)):
            replay(p3, captured[question])
            assert p3.expect(wire.RESV).objects == captured[answer].objects
        r1.expect("mpls rsvp lsp", {"lsps": [{"name": "P1_t50", "role": "tail", "state": "up",
                                              "bandwidth": 2000, "holdPriority": 2, "lspId": 138}]})

        r1.configure("mpls rsvp tunnel P7_t20 id 20", f"mpls rsvp tunnel P7_t20 to {P1_ID}")
        path = p3.expect(wire.PATH, captured[53])
        own_filter = path[wire.SENDER_TEMPLATE]._replace(number=wire.FILTER_SPEC)
        p3.send(wire.RESV, [own_filter if each.number == wire.FILTER_SPEC else each
                            for each in captured[55].objects])
        r1.expect("mpls rsvp lsp P7_t20", {"lsps": [{"state": "up", "outLabel": 59}]})

        # A Resv for an LSP that is gone.
        replay(p3, captured[346])
        error = p3.expect(wire.RESV_ERR)
        assert (error.classes, error.error) == (captured[347].classes, captured[347].error)
        assert error.objects[3:] == captured[347].objects[3:]


def test_in_the_place_of_p3(captured):
    with router_at(P3, P7, [f"ip route {P1_ID}/32 {BEYOND}"], (P3_FAR, BEYOND)) as (r1, p7, beyond):
        original = captured[53]
        replay(p7, original)
        path = beyond.expect(wire.PATH)
        assert path.classes == original.classes
        assert path.route(wire.EXPLICIT_ROUTE) == original.route(wire.EXPLICIT_ROUTE)[2:]
        assert path.route(wire.RECORD_ROUTE) == [P3_FAR, P7]
        for number in (wire.SESSION, wire.SESSION_ATTRIBUTE, wire.SENDER_TSPEC):
            assert path[number] == original[number]
        beyond.resv(path, 19, wire.record_route(BEYOND))
        resv = p7.expect(wire.RESV)
        assert resv.classes == captured[55].classes
        assert resv.objects[:6] == captured[55].objects[:6]


def test_upstream_of_p3(captured):
    """P3's Resv, with node ids and labels in its recorded route, and its ResvTear."""
    with router_at(P7, P3, [f"ip route {P1_ID}/32 {P3}"]) as (r1, p3, head):
        lsp = Lsp(P7_ID, P1_ID, 20, 13, kbps=2000)
        head.path(lsp, wire.record_route(head.address))
        p3.expect(wire.PATH, lsp)
        replay(p3, captured[6])
        resv = head.expect(wire.RESV, lsp)
        assert resv[wire.RECORD_ROUTE].body.endswith(captured[6][wire.RECORD_ROUTE].body)
        r1.expect_entry(resv.label, nextHops=[{"state": "up"}])
        packet = packets.udp(P7_ID, P1_ID)
        head.send_packet([resv.label], packet)
        p3.data.expect(p3.frame_from_router([packets.Label(19, 63)], packet))
        replay(p3, captured[348])
        head.expect(wire.RESV_TEAR, lsp)

        # Its checksum is wrong, and its flags are RFC 5063's, which do not include U.
        hello = frames("rsvp-hello-capability.pcap")[0][38:]
        p3.send_raw(hello, ttl=1)
        r1.expect("mpls rsvp counters", {"dropped": {"badChecksum": 1}})
        p3.send_raw(packets.with_checksum(hello[:2] + bytes(2) + hello[4:], 2), ttl=1)
        p3.expect(wire.HELLO, where=lambda m: m[wire.HELLO_OBJECT].body[4:] == hello[12:16])
        r1.expect("mpls rsvp neighbor", {"neighbors": [{"address": P3, "upstreamLabels": False}]})
