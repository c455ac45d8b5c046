# SPDX-License-Identifier: GPL-2.0-or-later
"""Frames that need r1's CPU flood the very link on which its sessions with r2 run."""

import itertools
import time

import pytest

from harness import ladder, oam_wire as oam, packets, poll, rsvp_wire
from harness.ldp_routers import SLI, add_router, pair, sessions
from harness.packets import Label
from harness.routed import CONVERGENCE, RoutedNetwork, address, loopback
from harness.rsvp_routers import lsp, rsvp

# Twice the time after which OSPF, LDP, BGP and RSVP give up here.
HOLD_SECONDS, FLOOD_SECONDS = 6, 12
MAX_FRAMES = 2_000_000
# Of each kind of frame. The limiters let this many through at once.
LEAST_SERVED = 100
LABEL = 500


def build(net, back_end):
    for name, other in (("r1", "r2"), ("r2", "r1")):
        router = add_router(
            net, name, [other, f"h{name[1]}"],
            f"interface to-{other}\n ip ospf dead-interval {HOLD_SECONDS}\nexit",
            f"mpls ldp\n discovery hello holdtime {HOLD_SECONDS}\nexit",
            f"mpls lsp {LABEL} {address(f'h{name[1]}', name)} {LABEL}")
        router.add_daemon("bgpd", "-M slc", ladder.labelled_unicast(name, other).replace(
            "timers 3 15", f"timers 1 {HOLD_SECONDS}"))
        router.add_daemon("rsvpd", config="\n".join([
            rsvp(name, f"to-{other}"), "mpls rsvp hello-interval 1700",
            f"mpls rsvp tunnel from-{name} to {loopback(other)}"]))
    net.connect("h1", "r1", "r2", "h2")
    net.r1.ip("link set to-h1 mtu 1280")
    if back_end == "dpdk":
        net.r1.use_dpdk()
    net.start_with_own_labels()


def costly_frames(net):
    far, near, host = address("h2", "r2"), address("r1", "r2"), address("h1", "r1")
    macs = net.r1.mac("to-r2"), net.r2.mac("to-r1")
    query = oam.measurement(0, 1, 0x8300, [0] * 5, oam.way_back(far))
    return [
        packets.frame(*macs, [Label(LABEL, 1)], packets.udp(far, host)),
        packets.frame(*macs, [LABEL], packets.udp(far, host, size=1400)),
        packets.frame(*macs, [LABEL], packets.udp(far, host, size=1400, fragment=0)),
        packets.frame(*macs, [Label(LABEL, 1)],
                      oam.echo_request(far, oam.tlv(oam.FEC_STACK, oam.ldp_fec(loopback("r1"))))),
        packets.ethernet(*macs, packets.MPLS, packets.stack([SLI, 600, Label(oam.GAL, 1)])
                         + oam.in_channel(oam.LOSS, query)),
        packets.frame(*macs, [0], packets.udp(far, near)),
        packets.frame(*macs, [], packets.udp(far, host, ttl=1)),
        packets.frame(*macs, [], packets.ip(far, host, rsvp_wire.PROTOCOL, bytes(64),
                                            options=rsvp_wire.ROUTER_ALERT))]


def session_state(router, other):
    """All are up. The result changes if one has been down."""
    adjacencies = router.show("ip ospf neighbor detail", "ospfd")["neighbors"]
    (ospf,) = adjacencies.get(loopback(other), [{}])
    bgp = router.show("bgp neighbors", "bgpd")[loopback(other)]
    ldp = sessions(router)
    hello = router.show("mpls rsvp neighbor", "rsvpd")["neighbors"]
    assert ospf.get("nbrState", "").startswith("Full") and bgp["bgpState"] == "Established"
    assert [each[0] for each in ldp.values()] == ["OPERATIONAL"]
    assert [each["state"] for each in hello] == ["up"]
    return (ospf["stateChangeCounter"], bgp["connectionsDropped"], ldp, hello[0]["losses"],
            lsp(router, f"from-{router}")["lspId"])


def work_done(router):
    """Counters that only frames which have reached a daemon can raise."""
    responders = router.show("mpls oam", "zebra")
    return {"echo": responders["echo"]["replies"],
            "loss": responders["measurement"]["responses"],
            "rsvp": router.show("mpls rsvp counters", "rsvpd")["dropped"]["malformed"]}


def is_first_fragment(frame):
    labels, packet = packets.split(frame)
    return labels and int.from_bytes(packet[6:8], "big") == packets.MORE_FRAGMENTS


@pytest.mark.parametrize("back_end", ["ebpf", "dpdk"])
def test_no_session_is_dropped(back_end):
    def state():
        return session_state(net.r1, "r2"), session_state(net.r2, "r1")

    with RoutedNetwork() as net:
        build(net, back_end)
        before = poll(state, CONVERGENCE)
        net.r1.expect_entry(LABEL, nextHops=[{"state": "up"}])
        drops, work = net.r1.drops(), work_done(net.r1)
        fragments = net.h1.tap("to-r1", keep=is_first_fragment)

        burst = costly_frames(net) * 25
        end = time.monotonic() + FLOOD_SECONDS
        with net.wire.tap("r1-r2", keep=lambda frame: False) as tap:
            for sent in itertools.count(0, len(burst)):
                if time.monotonic() > end:
                    break
                # No quicker than spreads the frames over the whole time.
                time.sleep(max(0, end - FLOOD_SECONDS * (1 - sent / MAX_FRAMES) - time.monotonic()))
                for frame in burst:
                    tap.socket.sendto(frame, ("r1-r2", 0))

        assert state() == before
        assert net.r1.drops_since(drops).keys() >= {"icmpRateLimited", "ttlExpired", "tooBig"}
        grown = {kind: count - work[kind] for kind, count in work_done(net.r1).items()}
        assert min(grown.values()) >= LEAST_SERVED, grown
        fragments.receive(LEAST_SERVED)
        net.expect_path(address("h2", "r2"),
                        {"h1-r1": [], "r1-r2": pair("r1"), "r2-h2": []})
        net.assert_consistent()
