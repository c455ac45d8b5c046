# SPDX-License-Identifier: GPL-2.0-or-later
"""The Wireshark dissector, as installed and run by root, on frames written from the documents."""

import itertools
import random
import struct

import pytest

from harness import packets, rsvp_wire as rsvp, tshark

A, B = "192.0.2.1", "192.0.2.2"
V4, V6 = "c6336401", "20010db8" + "00" * 11 + "01"
LDP_PORT, BGP_PORT, TCP = 646, 179, 6
MAPPING, NOTIFICATION, CAPABILITY = 0x0400, 0x0001, 0x0202
PREFIX_FEC = "0100 0008 02 0001 20 0a000001  0200 0004 00000010"
MALFORMED = {"malformed": [""]}
ports = itertools.count(20000)


def frame(packet, labels=()):
    return packets.frame("02:00:00:00:00:02", "02:00:00:00:00:01", list(labels), packet)


def labelled(*labels):
    return frame(packets.udp(A, B), labels)


def segment(port, data, source_port=None, sequence=1):
    header = struct.pack("!HHIIHHI", source_port or next(ports), port, sequence, 1, 0x5018, 999, 0)
    return frame(packets.ip(A, B, TCP, header + data))


def pdu(*messages):
    """RFC 5036 sections 3.1 and 3.5, from pairs of a type and TLVs in hexadecimal."""
    body = b"".join(struct.pack("!HHI", kind, 4 + len(bytes.fromhex(tlvs)), 1) + bytes.fromhex(tlvs)
                    for kind, tlvs in messages)
    return struct.pack("!HH4sH", 1, 6 + len(body), bytes.fromhex(V4), 0) + body


def ldp(tlvs, kind=MAPPING):
    return segment(LDP_PORT, pdu((kind, tlvs)))


def mapping(tlvs):
    return ldp(PREFIX_FEC + tlvs)


def update(attribute):
    """RFC 4271 section 4.3, with a withdrawn route, ORIGIN, the attribute and a route."""
    attributes = bytes.fromhex("40 01 01 00" + attribute)
    body = (bytes.fromhex("0002 080b") + struct.pack("!H", len(attributes)) + attributes
            + bytes.fromhex("080a"))
    return b"\xff" * 16 + struct.pack("!HB", 19 + len(body), 2) + body


def bgp(attribute):
    return segment(BGP_PORT, update(attribute))


def path(*objects):
    session = rsvp.Object(rsvp.SESSION, 7, rsvp.words(B, 1, A))
    return frame(packets.ip(A, B, rsvp.PROTOCOL, rsvp.message(rsvp.PATH, [session, *objects])))


def if_id(kind, *words):
    return path(rsvp.hop(A, tlvs=rsvp.tlv(1, A) + rsvp.tlv(kind, *words)))


def found(**fields):
    """A double underscore stands for a dot."""
    return {name.replace("__", "."): [str(each) for each in (
        value if isinstance(value, list) else [value])] for name, value in fields.items()}


BINDING = found(ldp__binding__label=70001, ldp__binding__router="198.51.100.1")
CLAIM = found(ldp__claim__label=16001, ldp__claim__intact=1, ldp__claim__source_labels=0,
              ldp__claim__owner="198.51.100.1", ldp__claim__low=16000, ldp__claim__high=16999)
HOLDINGS = found(ldp__holding__label=[16001, 16002], ldp__holding__direct=[1, 0],
                 ldp__holding__tag=[5, 2038])
P2MP = found(rsvp__p2mp__id=77, rsvp__p2mp__tunnel_id=9, rsvp__p2mp__extended_id=A)

# For each preference: its default, another value, a frame with a given value, and its fields.
CODE_POINTS = {
    "indicator": (12, 9, lambda value: labelled(100, value, 70001),
                  lambda value: found(indicator=value, source_label=70001)),
    "ldp_capability_tlv": (0x7F0, 0x700, lambda value: mapping(f"{0xC000 | value:x} 0000"),
                           found(ldp__capable=1)),
    "ldp_binding_tlv": (0x7F1, 0x701,
                        lambda value: mapping(f"{0xC000 | value:x} 000a 00011171 0001 {V4}"),
                        BINDING),
    "ldp_lm_capability": (0x7F2, 0x702,
                          lambda value: ldp(f"{0x8000 | value:x} 0001 80", CAPABILITY),
                          found(ldp__lm_capable=1)),
    "ldp_claim_tlv": (0x7F3, 0x703, lambda value: mapping(
        f"{0x8000 | value:x} 0010 80003e81 {V4} 00003e80 00004267"), CLAIM),
    "ldp_holdings_tlv": (0x7F4, 0x704,
                         lambda value: mapping(f"{0x8000 | value:x} 0008 03e81805 03e827f6"),
                         HOLDINGS),
    "ldp_fec_element": (4, 200, lambda value: ldp(f"0100 0008 {value:02x} 0001 04 {V4}"),
                        found(ldp__lm_address="198.51.100.1")),
    "ldp_conflict_status": (0x3F000001, 0x3F000009, lambda value: ldp(
        f"0300 000a {value:08x} 00000000 0000", NOTIFICATION), found(ldp__conflict=1)),
    "bgp_attribute": (255, 240, lambda value: bgp(f"c0 {value:02x} 05 04 {V4}"),
                      found(bgp__capable=1, bgp__next_hop="198.51.100.1")),
    "rsvp_upstream_label_class": (119, 120,
                                  lambda value: path(rsvp.Object(value, 1, rsvp.words(0, 500))),
                                  found(rsvp__upstream_label=500)),
    "rsvp_upstream_capability_bit": (0, 9, lambda value: path(rsvp.Object(
        rsvp.CAPABILITY, 1, rsvp.words(0x80000000 >> value))), found(rsvp__upstream_capable=1)),
    "rsvp_upstream_error_value": (99, 98, lambda value: path(rsvp.error_spec(A, (24, value))),
                                  found(rsvp__upstream_failure=1)),
    "rsvp_p2mp_lsp_tlv": (28, 128, lambda value: if_id(value, 77, 9, A), P2MP),
    "rsvp_multicast_tunnel_tlv": (30, 130, lambda value: if_id(value, A, "232.1.1.1"), found(
        rsvp__multicast__group="232.1.1.1", rsvp__multicast__source=A)),
    "rsvp_context_label_tlv": (31, 131, lambda value: if_id(value, A, 18),
                               found(rsvp__context__label=18, rsvp__context__source=A)),
    "rsvp_source_label_bit": (31, 20, lambda value: path(rsvp.attributes(value)),
                              found(rsvp__source_label_capable=1)),
}

FORMS = {
    "indicator on top": (labelled(12, 70001), found(indicator=12, source_label=70001)),
    "two pairs": (labelled(100, 12, 501, 200, 12, 502, 300),
                  found(indicator=[12, 12], source_label=[501, 502])),
    "12 as an extended label": (labelled(15, 12, 70001), {}),
    "no pair": (labelled(100, 200), {}),
    "indicator at the bottom": (labelled(100, 12), {**found(indicator=12), **MALFORMED}),
    "IPv6 binding": (mapping(f"c7f1 0016 00011171 0002 {V6}"),
                     found(ldp__binding__label=70001, ldp__binding__router6="2001:db8::1")),
    "IPv6 LM-Address after a prefix": (ldp(f"0100 001b 02 0001 11 0a0080 04 0002 10 {V6}"),
                                       found(ldp__lm_address6="2001:db8::1")),
    "capability withdrawn": (ldp("87f2 0001 00", CAPABILITY), found(ldp__lm_capable=0)),
    "three messages in two PDUs": (
        segment(LDP_PORT, pdu(*[(MAPPING, PREFIX_FEC + "c7f0 0000")] * 2)
                + pdu((MAPPING, PREFIX_FEC + f"c7f1 000a 00011171 0001 {V4}"))),
        {**found(ldp__capable=[1, 1]), **BINDING}),
    "capability with a value": (mapping("c7f0 0001 00"), MALFORMED),
    "binding of the wrong family": (mapping(f"c7f1 000a 00011171 0002 {V4}"), MALFORMED),
    "short claim": (mapping("87f3 0004 80003e81"), MALFORMED),
    "short LM-Address": (ldp("0100 0006 04 0001 02 0a00"), MALFORMED),
    "the draft's empty attribute": (bgp("c0 ff 00"), found(bgp__capable=1)),
    "attribute with a long length and bindings": (
        bgp(f"d0 ff 002f 10 {V6} 04 {V4} 00011171 10 {V6} 000001f5"),
        found(bgp__capable=1, bgp__next_hop6="2001:db8::1", bgp__binding__label=[70001, 501],
              bgp__binding__router="198.51.100.1", bgp__binding__router6="2001:db8::1")),
    "two UPDATEs": (segment(BGP_PORT, update("c0 ff 00") * 2), found(bgp__capable=[1, 1])),
    "another's attribute 255": (bgp("c0 ff 03 010203"), MALFORMED),
    "attribute that is not transitive": (bgp("80 ff 00"), MALFORMED),
    "upstream label in one word": (path(rsvp.Object(119, 1, rsvp.words(500))),
                                   found(rsvp__upstream_label=500)),
    "P2MP session with its header": (if_id(28, 0x0010010D, 77, 9, A), P2MP),
    "required attribute": (path(rsvp.attributes(31, number=rsvp.REQUIRED_ATTRIBUTES)),
                           found(rsvp__source_label_capable=1)),
    "value 99 of another error": (path(rsvp.error_spec(A, (2, 99))), {}),
    "short context label": (if_id(31, A), MALFORMED),
}


@pytest.mark.parametrize("changed", [False, True], ids=["defaults", "preferences"])
def test_each_code_point_is_read_at_its_value_and_no_other(changed):
    frames, expected, options = [], {}, []
    for name, (default, other, make, fields) in CODE_POINTS.items():
        ours, foreign = (other, default) if changed else (default, other)
        frames += [make(ours), make(foreign)]
        expected[name] = fields(ours) if callable(fields) else fields
        expected[f"not {name}"] = {}
        options += [f"-omplsx.{name}:{other}"] * changed
    assert dict(zip(expected, tshark.ours(frames, *options))) == expected


def test_other_forms_and_malformed_ones():
    frames, fields = zip(*FORMS.values())
    assert dict(zip(FORMS, tshark.ours(frames))) == dict(zip(FORMS, fields))


def test_extended_indicator():
    assert tshark.ours([labelled(100, 15, 240, 70001), labelled(240, 70001), labelled(12, 70001)],
                       "-omplsx.indicator:240") == [
        found(indicator=240, source_label=70001), {}, {}]


def test_messages_that_span_segments():
    frames = []
    for port, data in ((LDP_PORT, pdu((MAPPING, f"{PREFIX_FEC} c7f1 000a 00011171 0001 {V4}"))),
                       (BGP_PORT, update("c0 ff 00"))):
        frames += [segment(port, data[:-6], 999), segment(port, data[-6:], 999, len(data) - 5)]
    assert tshark.ours(frames) == [{}, BINDING, {}, found(bgp__capable=1)]


def test_no_damage_makes_lua_fail():
    chance = random.Random(1)
    sound = [*(make(default) for default, _, make, _ in CODE_POINTS.values()),
             *(each for each, _ in FORMS.values())]
    frames = []
    for each in sound * 20:
        damaged = bytearray(each)
        if each[12:14] == b"\x08\x00" and each[23] == TCP:
            # A connection of its own, or it would be skipped as a retransmission.
            damaged[34:36] = next(ports).to_bytes(2, "big")
        if chance.random() < 0.3:
            del damaged[chance.randrange(16, len(each)):]
        else:
            damaged[chance.randrange(54, len(each))] = chance.choice((0, 1, 4, 16, 255))
        frames.append(bytes(damaged))
    assert sum("malformed" in fields for fields in tshark.ours(frames)) > 20
