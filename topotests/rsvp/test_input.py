# SPDX-License-Identifier: GPL-2.0-or-later
"""What a neighbour should not send: unknown objects, malformed messages, and too much state."""

import random
import struct

import pytest

from harness import packets, rsvp_wire as wire
from harness.rsvp_bench import HEAD, R1, SOUTH, TAIL
from harness.rsvp_peer import Lsp, Tree
from harness.rsvp_wire import Object

BODY = b"anything"


@pytest.fixture
def bystander(bench):
    """An LSP that must be unharmed at the end."""
    lsp = Lsp(HEAD, TAIL)
    _, resv = bench.through(lsp, 500)
    yield lsp
    bench.settle()
    assert bench.peers["east"].news(lsp) == bench.peers["west"].news(lsp) == []
    bench.expect_switching([resv.label], {"east": [500]})


@pytest.mark.parametrize("change, code", [
    (Object(0b0111_1110, 5, BODY), wire.UNKNOWN_CLASS),
    (Object(wire.LABEL_REQUEST, 99, BODY), wire.UNKNOWN_CTYPE),
], ids=["class", "C-Type"])
def test_unknown_object_rejects_a_path(bench, west, east, change, code):
    """RFC 2205 section 3.10."""
    lsp = Lsp(HEAD, TAIL)
    with bench.counting("dropped", unknownObject=1):
        west.path(lsp, change)
        assert west.expect(wire.PATH_ERR, lsp).error == (code, change.number << 8 | change.ctype)
    assert bench.lsps(lsp) == east.news(lsp) == []


def test_unknown_object_rejects_a_resv(bench, west, east):
    lsp = Lsp(HEAD, TAIL)
    west.path(lsp)
    east.resv(east.expect(wire.PATH, lsp), 500, Object(0x7E, 5, BODY))
    assert east.expect(wire.RESV_ERR, lsp).error == (wire.UNKNOWN_CLASS, 0x7E05)
    bench.expect_lsp(lsp, state="down")


def test_other_unknown_objects_are_dropped_or_passed_on(bench, west, east):
    null, dropped = Object(0, 7, BODY), Object(0b1011_1110, 1, BODY)
    kept = [Object(0b1111_1110, 1, BODY), Object(0b1111_1101, 9, b"")]
    lsp = Lsp(HEAD, TAIL)
    west.path(lsp, null, dropped, *kept)
    path = east.expect(wire.PATH, lsp)
    east.resv(path, 500, null, dropped, *kept)
    resv = west.expect(wire.RESV, lsp)
    for message in (path, resv):
        assert [each for each in message.objects if each in (null, dropped, *kept)] == kept
    bench.expect_switching([resv.label], {"east": [500]})


def test_unknown_required_attribute(bench, west):
    """RFC 5420 section 5.2: a router that does not know the object, or the flag, says so."""
    lsp = Lsp(HEAD, TAIL)
    west.path(lsp, wire.attributes(29, number=wire.REQUIRED_ATTRIBUTES))
    assert west.expect(wire.PATH_ERR, lsp).error in ((30, 29), (wire.UNKNOWN_CLASS, 0x4301))


def patched(data, offset, octets):
    """With a right checksum, so that the parser has to find the fault."""
    data = data[:offset] + octets + data[offset + len(octets):]
    return packets.with_checksum(data[:2] + bytes(2) + data[4:], 2)


def malformed_paths(west, lsp):
    def path(*changes, **options):
        return wire.message(wire.PATH, west.path_objects(lsp, *changes, **options))

    good = path()
    return {
        "shorter than a header": good[:4],
        "version 2": patched(good, 0, b"\x20"),
        "length beyond the packet": patched(good, 6, struct.pack("!H", len(good) + 4)),
        "length within the header": patched(good, 6, b"\0\4"),
        "object of length 0": patched(good, 8, b"\0\0"),
        "object of odd length": patched(good, 8, b"\0\x0f"),
        "object beyond the message": patched(good, 8, b"\x40\0"),
        "no SESSION": path(without=[wire.SESSION]),
        "no RSVP_HOP": path(without=[wire.HOP]),
        "no TIME_VALUES": path(without=[wire.TIME_VALUES]),
        "no SENDER_TSPEC": path(without=[wire.SENDER_TSPEC]),
        "short SESSION": path(Object(wire.SESSION, 7, bytes(8))),
        "short SENDER_TSPEC": path(Object(wire.SENDER_TSPEC, 2, bytes(8))),
        "TLV of length 0": path(wire.hop(west.address, 0, b"\0\1\0\0")),
        "name beyond its object": path(Object(wire.SESSION_ATTRIBUTE, 7, b"\7\7\4\xffname")),
        "recorded hop of length 0": path(Object(wire.RECORD_ROUTE, 1, b"\1\0\0\0")),
    }


def test_malformed_messages_are_counted(bench, west, bystander):
    for name, data in malformed_paths(west, bystander).items():
        print(name)
        with bench.counting("dropped", malformed=1):
            west.send_raw(data, source=HEAD, destination=TAIL)


def test_checksum_and_message_type(bench, west, bystander):
    tear = wire.message(wire.PATH_TEAR, [bystander.session, wire.hop(west.address),
                                         *bystander.descriptor])
    with bench.counting("dropped", badChecksum=1, unknownMessage=1):
        west.send_raw(tear[:3] + bytes([tear[3] ^ 1]) + tear[4:])
        west.send_raw(patched(tear, 1, b"\x63"))
    # RFC 2205 section 3.1.1: zero means that there is no checksum.
    lsp = Lsp(HEAD, R1)
    path = wire.message(wire.PATH, west.path_objects(lsp))
    west.send_raw(path[:2] + bytes(2) + path[4:], source=HEAD, destination=R1)
    west.expect(wire.RESV, lsp)
    west.path_tear(lsp)


def test_port_without_rsvp(bench, plain, east, bystander):
    passing, ending = Lsp(HEAD, TAIL), Lsp(HEAD, R1)
    with bench.counting("dropped", notEnabled=4):
        plain.path(passing)
        plain.path(ending)
        plain.path_tear(bystander)
        plain.hello()
    assert bench.lsps(passing) == bench.lsps(ending) == plain.take() == []


def test_state_is_limited_for_each_port(bench, west, east, south, bystander):
    bench.configure("mpls rsvp max-states 3", port="west")
    admitted = [Lsp(HEAD, R1), Tree(HEAD, R1)]
    for lsp in admitted:
        west.path(lsp)
        west.expect(wire.RESV, lsp)
    extra = Lsp(HEAD, R1)
    with bench.counting("dropped", stateLimit=2):
        west.path(admitted[0])
        west.path(extra)
        west.path(Tree(HEAD, TAIL, admitted[1].tunnel_id, sub_group=2))
    bench.expect("interface", interfaces=[{"name": "west", "states": 3, "maxStates": 3}])
    assert west.take(wire.RESV, extra) == []

    other = Lsp(SOUTH, R1)
    south.path(other)
    south.expect(wire.RESV, other)
    for lsp in admitted:
        west.path_tear(lsp)
    west.path(extra)
    west.expect(wire.RESV, extra)


def test_damaged_messages_harm_no_other_lsp(bench, west, east, south, bystander):
    """Each kind of message, with octets changed at random. Their state goes with their port."""
    chance = random.Random(2205)
    lsp, tree = Lsp(SOUTH, TAIL, 60000), Tree(SOUTH, TAIL, 61000)
    route = wire.explicit_route("10.0.3.1", east.address), wire.record_route(south.address)
    samples = []
    for each in (lsp, tree):
        south.path(each, *route)
        path = east.expect(wire.PATH, each)
        resv = east.resv_objects(path, 600, wire.record_route(east.address), wire.attributes(31))
        error = wire.error_spec(TAIL, wire.NO_ROUTE)
        samples += [
            (south, wire.PATH, south.path_objects(each, *route, wire.attributes(7))),
            (east, wire.RESV, resv), (east, wire.RESV_TEAR, resv[:2] + resv[3:6]),
            (east, wire.PATH_ERR, [each.session, error, *each.descriptor, *each.sub_lsps]),
            (south, wire.RESV_ERR, [each.session, wire.hop(south.address), error, *resv[3:6]]),
            (south, wire.PATH_TEAR, [each.session, wire.hop(south.address), *each.descriptor])]
    samples.append((south, wire.PATH, south.path_objects(
        tree, wire.upstream_label(700),
        wire.hop(south.address, 0, wire.tlv(wire.CONTEXT_LABEL_TLV, south.address, 18)))))
    for _ in range(20):
        for peer, kind, objects in samples * 10:
            data = wire.message(kind, objects)
            for _ in range(chance.randint(1, 3)):
                data = patched(data, chance.randrange(8, len(data)), chance.randbytes(1))
            peer.send_raw(data)
        bench.settle()
    bench.r1.configure("interface south", "no mpls rsvp", "mpls rsvp")
    bench.expect("", lsps=1)
    # What was damaged in a way that rsvpd need not notice has been passed on.
    for peer in bench.peers.values():
        peer.take(of=lsp)
        peer.heard.clear()
