# SPDX-License-Identifier: GPL-2.0-or-later
"""rsvpd as the head of a tunnel, with scripted neighbours downstream."""

import time

import pytest

from harness import poll, rsvp_wire as wire
from harness.rsvp_bench import HEAD, NOWHERE, R1, SOUTH, TAIL
from harness.rsvp_peer import Lsp, filter_of

STEERED, INSIDE = "203.0.113.0/24", "203.0.113.9"
TUNNEL = "mpls rsvp tunnel blue"
SLI, SOURCE_LABEL = 12, 70001
CLOCK_STEP = 0.01


def start(bench, *settings, peer="east"):
    bench.configure(*(f"{TUNNEL} {setting}"
                      for setting in ("id 77", f"steer {STEERED}", *settings, f"to {TAIL}")))
    return bench.peers[peer].expect(wire.PATH)


def expect_steering(bench, expected, destination=INSIDE):
    bench.expect_switching([], expected, sender="plain", destination=destination)


def expect_unsteered(bench):
    bench.r1.expect("ip route", {STEERED: None}, "zebra")
    expect_steering(bench, {})


def next_path(peer, old):
    return peer.expect(wire.PATH, old, lambda path: path.lsp_ids > old.lsp_ids)


def test_path_and_steering(bench, east):
    path = start(bench, "bandwidth 2000", "priority 5 4")
    lsp = Lsp(R1, TAIL, 77, path.lsp_ids[0])
    assert (path.source, path.destination, path.options) == (R1, TAIL, wire.ROUTER_ALERT)
    # Some routers refuse a Path without an explicit route, attributes or an ADSPEC.
    assert [number for number in path.classes if number != wire.ATTRIBUTES] == [
        wire.SESSION, wire.HOP, wire.TIME_VALUES, wire.EXPLICIT_ROUTE, wire.LABEL_REQUEST,
        wire.SESSION_ATTRIBUTE, wire.SENDER_TEMPLATE, wire.SENDER_TSPEC, wire.ADSPEC,
        wire.RECORD_ROUTE]
    assert [path[wire.SESSION], path[wire.SENDER_TEMPLATE], path[wire.LABEL_REQUEST]] == [
        lsp.session, lsp.template, wire.label_request()]
    assert path[wire.SESSION_ATTRIBUTE] == wire.session_attribute(
        "blue", 5, 4, wire.SE_DESIRED | wire.LABEL_RECORDING)
    assert path.route(wire.EXPLICIT_ROUTE)[0] == east.address
    assert (path.kbps(wire.SENDER_TSPEC), path.route(wire.RECORD_ROUTE)) == (2000, ["10.0.2.1"])
    assert bench.expect_tunnel("blue", state="down")["reason"]
    expect_unsteered(bench)

    east.resv(path, 500, wire.record_route(east.address, TAIL))
    expect_steering(bench, {"east": [500]})
    bench.expect_tunnel("blue", state="up", reason=None, lspId=lsp.lsp_id)
    shown = bench.expect_lsp(lsp, role="head", outLabel=500, recordedRoute=[east.address, TAIL])
    bench.r1.expect("ip route", {STEERED: [{"protocol": "rsvp", "distance": 7}]}, "zebra")
    expect_steering(bench, {"east": [500]})
    bench.expect_lsp(lsp, packets=shown["packets"] + 1)

    bench.r1.configure(f"{TUNNEL} shutdown")
    assert east.expect(wire.PATH_TEAR, lsp).lsp_ids == path.lsp_ids
    assert "shut" in bench.expect_tunnel("blue", state="down")["reason"]
    expect_unsteered(bench)
    bench.r1.configure(f"no {TUNNEL} shutdown")
    east.resv(east.expect(wire.PATH, lsp), wire.IMPLICIT_NULL)
    expect_steering(bench, {"east": []})


def test_steering_changes_without_signalling(bench, east):
    path = start(bench)
    east.resv(path, 500)
    expect_steering(bench, {"east": [500]})
    # The tunnel's own end too, whose route rsvpd must not take for the IGP's.
    with bench.r1.configured(f"{TUNNEL} steer 192.0.2.0/24", f"{TUNNEL} steer 10.255.0.0/16",
                             "ip route 203.0.113.128/25 10.0.3.2"):
        expect_steering(bench, {"east": [500]}, "192.0.2.1")
        expect_steering(bench, {"south": []}, "203.0.113.129")
    expect_steering(bench, {}, "192.0.2.1")
    assert east.news(path) == []


def test_explicit_route_and_style(bench, south):
    bench.configure(f"mpls rsvp path round hop 20 {SOUTH} loose",
                    f"mpls rsvp path round hop 3 {south.address}")
    path = start(bench, "path round", "style fixed-filter", peer="south")
    assert path.route(wire.EXPLICIT_ROUTE)[:2] == [south.address, f"loose {SOUTH}"]
    assert not path[wire.SESSION_ATTRIBUTE].body[2] & wire.SE_DESIRED
    south.resv(path, 500)
    expect_steering(bench, {"south": [500]})


@pytest.mark.parametrize("settings, cause", [
    ([f"to {NOWHERE}"], "route"),
    (["path missing", f"to {TAIL}"], "path"),
    (["path far", f"to {TAIL}"], "strict"),
    (["bandwidth 11", f"to {TAIL}"], "bandwidth"),
])
def test_reason_is_shown(bench, settings, cause):
    bench.configure("mpls rsvp bandwidth 10", port="east")
    bench.configure("mpls rsvp path far hop 1 10.0.9.9", *(f"{TUNNEL} {each}" for each in settings))

    def check():
        reason = bench.expect_tunnel("blue", state="down")["reason"]
        assert cause in reason.lower()
        assert reason in bench.r1.vtysh("show mpls rsvp tunnel blue")

    poll(check)


def test_make_before_break(bench, east, south):
    bench.configure("mpls rsvp bandwidth 1000", port="east")
    old = start(bench, "bandwidth 700")
    east.resv(old, 500)
    expect_steering(bench, {"east": [500]})

    bench.configure(f"{TUNNEL} bandwidth 900")
    new = next_path(east, old)
    assert new.kbps(wire.SENDER_TSPEC) == 900
    bench.expect_tunnel("blue", state="up", lspId=old.lsp_ids[0], pendingLspId=new.lsp_ids[0])
    expect_steering(bench, {"east": [500]})
    assert east.take(wire.PATH_TEAR) == []
    east.resv(new, 600, more=[filter_of(old), wire.label(500)])
    assert east.expect(wire.PATH_TEAR, old).lsp_ids == old.lsp_ids
    expect_steering(bench, {"east": [600]})

    bench.configure(f"mpls rsvp path round hop 1 {south.address}", f"{TUNNEL} path round")
    failed = next_path(south, new)
    south.path_err(failed, wire.NO_BANDWIDTH)
    south.expect(wire.PATH_TEAR, failed)
    bench.expect_tunnel("blue", state="up", lspId=new.lsp_ids[0])
    expect_steering(bench, {"east": [600]})
    assert east.take(wire.PATH_TEAR) == []


def test_retries_back_off(bench, east):
    bench.configure("mpls rsvp retry-interval 100")
    path = start(bench)
    for pause in (0.1, 0.2, 0.4, 0.8):
        refused = time.monotonic()
        east.path_err(path, wire.NO_BANDWIDTH, node=TAIL)
        path = next_path(east, path)
        assert time.monotonic() - refused >= pause - CLOCK_STEP
    east.path_err(path, wire.NO_BANDWIDTH, node=TAIL)
    assert TAIL in bench.expect_tunnel("blue", state="down")["reason"]
    east.resv(next_path(east, path), 500)
    expect_steering(bench, {"east": [500]})


@pytest.mark.parametrize("failure", ["tear", "time-out", "preemption"])
def test_failed_tunnel_is_left_and_signalled_again(bench, east, failure):
    bench.configure("mpls rsvp retry-interval 100")
    path = start(bench)
    east.resv(path, 500)
    expect_steering(bench, {"east": [500]})
    {"tear": lambda: east.resv_tear(path),
     "time-out": lambda: east.resv(path, 500, wire.time_values(100)),
     "preemption": lambda: east.path_err(path, wire.PREEMPTED)}[failure]()
    expect_unsteered(bench)

    def check():
        for again in east.take(wire.PATH, path):
            east.resv(again, 600)
        assert bench.show("tunnel blue")["tunnels"][0]["state"] == "up"

    poll(check)
    expect_steering(bench, {"east": [600]})


@pytest.mark.parametrize("error", [(25, 1), (34, 0)], ids=["notify", "reroute"])
def test_notification_breaks_nothing(bench, east, error):
    path = start(bench)
    east.resv(path, 500)
    east.path_err(path, error)
    bench.settle()
    expect_steering(bench, {"east": [500]})
    assert east.take(wire.PATH_TEAR, path) == []


def test_source_label_follows_the_flag_in_resv(bench, east):
    bench.configure(f"mpls source-label {SOURCE_LABEL}", "mpls source-label impose")
    path = start(bench)
    assert not path.has_attribute(wire.SOURCE_LABEL_BIT)
    for bits, stack in (([30], [500]), ([31], [500, SLI, SOURCE_LABEL]), (None, [500])):
        east.resv(path, 500, *([wire.attributes(*bits)] if bits else []))
        bench.expect_tunnel("blue", state="up", sourceLabelCapable=bits == [31])
        expect_steering(bench, {"east": stack})
    bench.configure("mpls rsvp code-point source-label-bit 30")
    east.resv(path, 500, wire.attributes(30))
    expect_steering(bench, {"east": [500, SLI, SOURCE_LABEL]})


def test_source_label_flag_in_a_path_is_ignored(bench, west, east):
    bench.configure(f"mpls source-label {SOURCE_LABEL}", "mpls source-label impose")
    ending, passing = Lsp(HEAD, R1), Lsp(HEAD, TAIL)
    flag = wire.attributes(wire.SOURCE_LABEL_BIT)
    west.path(ending, flag)
    assert not west.expect(wire.RESV, ending).has_attribute(wire.SOURCE_LABEL_BIT)
    path, resv = bench.through(passing, 500, flag)
    assert path[wire.ATTRIBUTES] == flag and not resv.has_attribute(wire.SOURCE_LABEL_BIT)
    # Nor does it say anything of a tunnel in the other direction.
    bench.configure(f"{TUNNEL} steer {STEERED}", f"{TUNNEL} to {HEAD}")
    west.resv(west.expect(wire.PATH), 600)
    expect_steering(bench, {"west": [600]})


def test_source_label_flag_at_tail_and_transit(bench, west, east):
    ending, passing = Lsp(HEAD, R1), Lsp(HEAD, TAIL)
    west.path(ending)
    west.expect(wire.RESV, ending)
    with bench.r1.configured("mpls source-label process"):
        resv = west.expect(wire.RESV, ending)
        # RFC 6510 section 3: after the label.
        assert resv.objects[-2:] == [wire.label(3), wire.attributes(wire.SOURCE_LABEL_BIT)]
        path, resv = bench.through(passing, 500)
        assert not resv.has_attribute(wire.SOURCE_LABEL_BIT)
    assert not west.expect(wire.RESV, ending).has_attribute(wire.SOURCE_LABEL_BIT)
    east.resv(path, 500, wire.attributes(20, wire.SOURCE_LABEL_BIT))
    assert west.expect(wire.RESV, passing)[wire.ATTRIBUTES] == wire.attributes(20, 31)
