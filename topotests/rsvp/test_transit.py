# SPDX-License-Identifier: GPL-2.0-or-later
"""rsvpd as transit and tail, between scripted neighbours: RFC 2205 and RFC 3209."""

import struct
import time
from dataclasses import replace

import pytest

from harness import packets, rsvp_wire as wire, wait_for
from harness.packets import Label
from harness.rsvp_bench import HEAD, LABELS, NOWHERE, R1, SOURCE, SOUTH, TAIL, TARGET
from harness.rsvp_peer import HANDLE, Lsp, filter_of
from harness.rsvp_wire import Object


def test_path_is_passed_on(bench, west, east):
    lsp = Lsp(HEAD, TAIL, kbps=2000, setup=5, hold=4)
    west.path(lsp, wire.explicit_route("10.0.1.1", east.address, TAIL),
              wire.record_route(west.address), wire.adspec(hops=3, mtu=9000))
    path = east.expect(wire.PATH, lsp)
    assert (path.source, path.destination, path.options) == (HEAD, TAIL, wire.ROUTER_ALERT)
    assert path.send_ttl == path.ttl
    assert path.hop == "10.0.2.1"
    assert path.objects[:1] + path.objects[2:] == [
        lsp.session, wire.time_values(3_600_000), wire.explicit_route(east.address, TAIL),
        wire.label_request(), wire.session_attribute(lsp.name, 5, 4), *lsp.descriptor,
        wire.adspec(hops=4, mtu=1500), wire.record_route("10.0.2.1", west.address)]
    waiting = bench.expect_lsp(lsp, role="transit", state="down", outLabel=None)
    assert waiting["reason"]
    assert west.take(wire.RESV) == []


def test_resv_is_passed_on_and_labels_are_swapped(bench, west, east):
    lsp = Lsp(HEAD, TAIL, kbps=2000, setup=5, hold=4)
    west.path(lsp, wire.record_route(west.address))
    east.resv(east.expect(wire.PATH, lsp), 777, wire.record_route(east.address, TAIL))
    resv = west.expect(wire.RESV, lsp)
    assert (resv.source, resv.destination, resv.options) == ("10.0.1.1", west.address, b"")
    assert resv.label in LABELS
    assert resv.objects == [
        lsp.session, wire.hop("10.0.1.1", HANDLE), wire.time_values(3_600_000),
        wire.style(wire.SHARED_EXPLICIT), wire.token_bucket(wire.FLOWSPEC, 2000),
        lsp.template._replace(number=wire.FILTER_SPEC), wire.label(resv.label),
        wire.record_route("10.0.1.1", east.address, TAIL)]

    bench.r1.expect_entry(resv.label, nextHops=[{"state": "up"}])
    packet = packets.udp(SOURCE, TARGET)
    east.data.drain()
    west.send_packet([Label(resv.label, ttl=9, tc=5)], packet)
    east.data.expect(east.frame_from_router([Label(777, ttl=8, tc=5)], packet))
    bench.expect_lsp(
        lsp, name=lsp.name, type="p2p", role="transit", state="up", reason=None, sender=HEAD,
        destination=TAIL, style="shared-explicit", bandwidth=2000, setupPriority=5, holdPriority=4,
        previousHop=west.address, inInterface="west", inLabel=resv.label, nextHop=east.address,
        outInterface="east", outLabel=777, recordedRoute=[east.address, TAIL],
        recordedPath=[west.address], packets=1,
        counters={"pathReceived": 1, "pathSent": 1, "resvReceived": 1, "resvSent": 1})
    text = bench.r1.vtysh(f"show mpls rsvp lsp {lsp.name}")
    assert [word for word in (lsp.name, str(resv.label), "777", TAIL) if word not in text] == []
    chunks = bench.r1.show("debugging label-table", "zebra")["chunks"]
    assert ["rsvp"] == [chunk["protocol"] for chunk in chunks
                        if chunk["start"] <= resv.label <= chunk["end"]]


@pytest.mark.parametrize("label, stack", [(wire.IMPLICIT_NULL, []), (wire.EXPLICIT_NULL, [0])])
def test_null_labels(bench, label, stack):
    _, resv = bench.through(Lsp(HEAD, TAIL), label)
    bench.expect_switching([resv.label], {"east": stack})


def test_changed_label_is_followed(bench, east):
    path, resv = bench.through(Lsp(HEAD, TAIL), 500)
    bench.expect_switching([resv.label], {"east": [500]})
    east.resv(path, 501)
    bench.expect_switching([resv.label], {"east": [501]})


def test_labels_are_recorded_on_request(bench, west, east):
    lsp = Lsp(HEAD, TAIL, flags=wire.LABEL_RECORDING)
    west.path(lsp, wire.record_route(west.address))
    east.resv(east.expect(wire.PATH, lsp), 500, wire.record_route(east.address))
    resv = west.expect(wire.RESV, lsp)
    assert resv.route(wire.RECORD_ROUTE) == ["10.0.1.1", resv.label, east.address]


@pytest.mark.parametrize("flags, style", [(0, wire.FIXED_FILTER),
                                          (wire.SE_DESIRED, wire.SHARED_EXPLICIT)])
def test_tail(bench, west, flags, style):
    lsp = Lsp(HEAD, R1, kbps=64, flags=flags)
    west.path(lsp, wire.explicit_route("10.0.1.1", R1), wire.record_route(west.address))
    resv = west.expect(wire.RESV, lsp)
    assert resv.objects == [
        lsp.session, wire.hop("10.0.1.1", HANDLE), wire.time_values(3_600_000), wire.style(style),
        wire.token_bucket(wire.FLOWSPEC, 64), lsp.template._replace(number=wire.FILTER_SPEC),
        wire.label(wire.IMPLICIT_NULL), wire.record_route("10.0.1.1")]
    bench.expect_lsp(lsp, role="tail", state="up")


def test_tail_with_explicit_null(bench, west):
    bench.configure("mpls rsvp explicit-null")
    lsp = Lsp(HEAD, R1)
    west.path(lsp, without=[wire.ADSPEC, wire.SESSION_ATTRIBUTE])
    assert west.expect(wire.RESV, lsp).label == wire.EXPLICIT_NULL
    bench.expect_switching([0], {"plain": []})


def test_tail_heeds_the_non_php_flag(bench, west):
    """RFC 6511 section 2.1."""
    lsp = Lsp(HEAD, R1)
    west.path(lsp, wire.attributes(wire.NON_PHP_BIT))
    label = west.expect(wire.RESV, lsp).label
    assert label in LABELS
    bench.expect_switching([label], {"plain": []})


def test_path_tear(bench, west, east):
    lsp = Lsp(HEAD, TAIL)
    _, resv = bench.through(lsp, 500)
    bench.expect_switching([resv.label], {"east": [500]})
    west.path_tear(lsp)
    tear = east.expect(wire.PATH_TEAR, lsp)
    assert (tear.source, tear.destination, tear.options) == (HEAD, TAIL, wire.ROUTER_ALERT)
    assert (tear.hop, tear[wire.SENDER_TEMPLATE]) == ("10.0.2.1", lsp.template)
    bench.expect_no_lsp(lsp)
    bench.expect_label_gone(resv.label)


def test_resv_tear(bench, west, east):
    lsp = Lsp(HEAD, TAIL)
    path, resv = bench.through(lsp, 500)
    bench.expect_switching([resv.label], {"east": [500]})
    east.resv_tear(path)
    assert west.expect(wire.RESV_TEAR, lsp)[wire.FILTER_SPEC] == filter_of(path)
    assert bench.expect_lsp(lsp, state="down")["reason"]
    bench.expect_label_gone(resv.label)
    east.resv(path, 600)
    bench.expect_switching([west.expect(wire.RESV, lsp).label], {"east": [600]})


def test_only_the_lsps_own_neighbours_change_it(bench, south, east2):
    lsp = Lsp(HEAD, TAIL)
    path, resv = bench.through(lsp, 500)
    south.path_tear(lsp)
    south.resv(path, 666)
    south.resv_tear(path)
    east2.resv_tear(path)
    bench.settle()
    bench.expect_switching([resv.label], {"east": [500]})


def test_errors_are_passed_on(bench, west, east):
    lsp = Lsp(HEAD, TAIL)
    path, resv = bench.through(lsp, 500)
    east.path_err(path, (25, 3), node=TAIL)
    error = west.expect(wire.PATH_ERR, lsp)
    assert (error.destination, error.error_node, error.error) == (west.address, TAIL, (25, 3))
    assert error[wire.SENDER_TEMPLATE] == lsp.template

    west.send(wire.RESV_ERR, [lsp.session, wire.hop(west.address, HANDLE),
                              wire.error_spec(HEAD, wire.NO_BANDWIDTH), *resv.objects[3:6]])
    error = east.expect(wire.RESV_ERR, lsp)
    assert (error.hop, error.error_node, error.error) == ("10.0.2.1", HEAD, wire.NO_BANDWIDTH)
    assert error[wire.FILTER_SPEC] == filter_of(path)
    # RFC 2205 section 3.1.7: an error changes no state on its way.
    bench.expect_switching([resv.label], {"east": [500]})


def test_wrong_resv_draws_an_error(bench, west, east):
    lsp = Lsp(HEAD, TAIL)
    west.path(lsp)
    path = east.expect(wire.PATH, lsp)
    stranger = Lsp(HEAD, TAIL)
    east.resv(path, 500, stranger.session)
    assert east.expect(wire.RESV_ERR, stranger).error[0] == wire.NO_PATH
    east.resv(path, 500, replace(lsp, lsp_id=9).template._replace(number=wire.FILTER_SPEC))
    assert east.expect(wire.RESV_ERR, lsp).error[0] == wire.NO_SENDER
    east.resv(path, 500, wire.style(0x1F))
    assert east.expect(wire.RESV_ERR, lsp).error[0] == wire.UNKNOWN_STYLE
    for label in (1, 2, 15, 1 << 20):
        east.resv(path, label)
        assert east.expect(wire.RESV_ERR, lsp).error == wire.BAD_LABEL
    assert west.take(wire.RESV, lsp) == []
    bench.expect_lsp(lsp, state="down")


@pytest.mark.parametrize("route, peer, passed_on", [
    (["10.0.1.1", "10.0.3.2", TAIL], "south", ["10.0.3.2", TAIL]),
    (["10.0.1.1", R1, "10.0.3.1", "10.0.3.2"], "south", ["10.0.3.2"]),
    (["10.0.1.0/24", "10.0.2.3", f"loose {TAIL}"], "east2", ["10.0.2.3", f"loose {TAIL}"]),
    ([R1, f"loose {SOUTH}", TAIL], "south", [f"loose {SOUTH}", TAIL]),
    (["10.0.1.1"], "east", []),
], ids=["strict", "own addresses", "prefix", "loose", "ends here"])
def test_explicit_route(bench, route, peer, passed_on):
    """RFC 3209 section 4.3.4.1. A router may put the hop that it chose in front."""
    path, resv = bench.through(Lsp(HEAD, TAIL), 500, wire.explicit_route(*route), to=peer)
    hops = path.route(wire.EXPLICIT_ROUTE) if wire.EXPLICIT_ROUTE in path else []
    assert hops in (passed_on, [bench.peers[peer].address, *passed_on])
    bench.expect_switching([resv.label], {peer: [500]})


@pytest.mark.parametrize("destination, change, error", [
    (TAIL, wire.explicit_route("10.0.9.9", "10.0.2.2"), wire.BAD_INITIAL),
    (TAIL, wire.explicit_route("10.0.1.1", "10.0.9.9"), wire.BAD_STRICT),
    (TAIL, wire.explicit_route("10.0.1.1", f"loose {NOWHERE}"), wire.BAD_LOOSE),
    (TAIL, wire.explicit_route(), wire.BAD_ROUTE),
    (TAIL, Object(wire.EXPLICIT_ROUTE, 1, wire.subobjects(["10.0.1.1"]) + b"\x63\4\0\0"),
     wire.BAD_ROUTE),
    (TARGET, wire.label_request(), wire.NO_ROUTE),
    (TAIL, wire.record_route("10.0.1.2", "10.0.3.1", HEAD), wire.LOOP),
    (R1, wire.label_request(0x809B), wire.BAD_L3PID),
], ids=["initial", "strict", "loose", "empty", "subobject", "port without RSVP", "loop", "L3PID"])
def test_path_is_refused(bench, west, east, destination, change, error):
    lsp = Lsp(HEAD, destination)
    west.path(lsp, change)
    answer = west.expect(wire.PATH_ERR, lsp)
    assert (answer.error, answer[wire.SENDER_TEMPLATE]) == (error, lsp.template)
    assert answer.error_node in (R1, "10.0.1.1")
    bench.settle()
    assert [peer.take(None, lsp) for peer in bench.peers.values()] == [[]] * len(bench.peers)


def test_loop_in_a_resv(bench, west, east):
    """RFC 3209 section 4.4.4: it is dropped without an error."""
    lsp = Lsp(HEAD, TAIL)
    west.path(lsp, wire.record_route(west.address))
    east.resv(east.expect(wire.PATH, lsp), 500, wire.record_route(east.address, "10.0.3.1"))
    bench.settle()
    assert west.take(wire.RESV, lsp) == []


def test_transit_follows_a_new_route(bench, west, east, south):
    lsp = Lsp(HEAD, "10.255.1.1")
    bench.configure(f"ip route 10.255.1.0/24 {east.address}")
    bench.r1.expect("ip route", {"10.255.1.0/24": [{"installed": True}]}, "zebra")
    bench.through(lsp, 500)
    bench.configure(f"ip route 10.255.1.1/32 {south.address}")
    south.resv(south.expect(wire.PATH, lsp), 600)
    east.expect(wire.PATH_TEAR, lsp)
    label = bench.expect_lsp(lsp, state="up", outLabel=600)["inLabel"]
    assert [resv for resv in west.heard if resv.kind == wire.RESV][-1].label == label
    bench.expect_switching([label], {"south": [600]})


def test_refreshes_are_jittered(bench, west, east):
    """RFC 2205 section 3.7: from half to one and a half periods."""
    bench.configure("mpls rsvp refresh-interval 1")
    lsps = [Lsp(HEAD, TAIL) for _ in range(30)]
    firsts = [bench.through(lsp, 500) for lsp in lsps]
    del east.heard[:]
    for lsp, (path, resv) in zip(lsps * 3, firsts * 3):
        assert path.number(wire.TIME_VALUES) == resv.number(wire.TIME_VALUES) == 1000
        assert east.expect(wire.PATH, lsp).data == path.data
        assert west.expect(wire.RESV, lsp).data == resv.data
    # Without jitter every round would have one order, however loaded the machine is.
    order = [struct.unpack("!6xH4x", message[wire.SESSION].body) for message in east.heard
             if message.kind == wire.PATH]
    assert len(order) >= 60 and order[:30] != order[30:60]


def test_path_state_times_out(bench, west, east):
    lsp = Lsp(HEAD, TAIL)
    _, resv = bench.through(lsp, 500)
    with bench.counting("events", pathTimeouts=1):
        start = time.monotonic()
        west.path(lsp, wire.time_values(200))
        east.expect(wire.PATH_TEAR, lsp)
    # RFC 2205 section 3.7: not before (3 + 0.5) * 1.5 of the sender's periods.
    assert time.monotonic() - start >= 1.05
    bench.expect_label_gone(resv.label)


def test_resv_state_times_out(bench, west, east):
    lsp = Lsp(HEAD, TAIL)
    path, resv = bench.through(lsp, 500)
    with bench.counting("events", resvTimeouts=1):
        start = time.monotonic()
        east.resv(path, 500, wire.time_values(200))
        west.expect(wire.RESV_TEAR, lsp)
    assert time.monotonic() - start >= 1.05
    bench.expect_lsp(lsp, state="down")
    bench.expect_label_gone(resv.label)


def test_refresh_keeps_state_and_is_not_passed_on(bench, west, east):
    lsp, clock = Lsp(HEAD, TAIL), Lsp(HEAD, TAIL)
    period = wire.time_values(500)
    path, resv = bench.through(lsp, 500, period)
    west.path(clock, wire.time_values(600))

    def refresh():
        west.path(lsp, period)
        east.resv(path, 500, period)
        return east.take(wire.PATH_TEAR, clock)

    wait_for(refresh, "an LSP with a longer period to time out")
    assert len(east.take(None, lsp)) <= 1 and west.take(None, lsp) == []
    bench.expect_switching([resv.label], {"east": [500]})
