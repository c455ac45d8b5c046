# SPDX-License-Identifier: GPL-2.0-or-later
"""Write each target's first inputs to seeds/TARGET/, with the topotests' builders of packets."""

import re
import struct
from ipaddress import ip_address
from pathlib import Path
from typing import Any, Iterator

from harness import oam_wire as oam, packets, rsvp_wire as rsvp, zapi
from harness.packets import Label

TOP = Path(__file__).parents[1]
V4, V6 = "c6336401", "20010db8" + "00" * 11 + "01"
Seeds = Iterator[bytes]


def record(kind: int, data: bytes = b"") -> bytes:
    """See fuzz.h."""
    return struct.pack("!BH", kind, len(data)) + data


def packed(address: str) -> bytes:
    return ip_address(address).packed


def ldp() -> Seeds:
    yield from map(bytes.fromhex, (
        f"c7f0 0000 c7f1 000a 00011171 0001 {V4} c123 0002 0102 c123 0002 0102",
        f"c7f1 0016 00011171 0002 {V6}", f"04 0001 04 {V4}", f"04 0002 10 {V6}",
        f"87f3 0010 c0003e81 {V4} 00003e80 00004267 87f4 0008 03e81805 03e827f6"))


def bgp() -> Seeds:
    for value, next_hop in (("", V4), (f"04 {V4} 04 {V4} 00011171", V4),
                            (f"10 {'00' * 16} 10 {V6} 00000010", "00" * 8 + V6)):
        attributes = b"".join(
            bytes([flags, code, len(bytes.fromhex(text))]) + bytes.fromhex(text)
            for flags, code, text in ((0x80, 14, f"0001 04 {len(next_hop) // 2:02x} {next_hop} 00"),
                                      (0xC0, 255, value)))
        yield attributes
        yield (b"\xff" * 16 + struct.pack("!HBHH", 23 + len(attributes), 2, 0, len(attributes))
               + attributes)


class Lsp:
    """Its messages as records, from the neighbours of rsvp_world.h."""

    def __init__(self, *leaves: str, tree: int = 0, head: str = "10.1.0.9", tunnel_id: int = 5,
                 lsp_id: int = 1, kbps: int = 4000):
        self.leaves = [rsvp.leaf(leaf) for leaf in leaves] if tree else []
        self.session = rsvp.Object(rsvp.SESSION, 13 if tree else 7,
                                   rsvp.words(tree or leaves[0], tunnel_id, head))
        self.sender = (12, rsvp.words(head, lsp_id, head, 1)) if tree else (
            7, rsvp.words(head, lsp_id))
        self.template = [rsvp.Object(rsvp.SENDER_TEMPLATE, *self.sender),
                         rsvp.token_bucket(rsvp.SENDER_TSPEC, kbps)]
        self.flow = [rsvp.style(rsvp.SHARED_EXPLICIT), rsvp.token_bucket(rsvp.FLOWSPEC, kbps),
                     rsvp.Object(rsvp.FILTER_SPEC, *self.sender)]

    def message(self, port: int, kind: int, *objects: Any, tlvs: bytes = b"") -> bytes:
        hop = [] if kind == rsvp.PATH_ERR else [rsvp.hop(f"10.0.{port}.2", tlvs=tlvs)]
        return record(port, rsvp.message(kind, [self.session, *hop, *objects]))

    def path(self, *objects: Any, port: int = 1, priority: int = 7, tlvs: bytes = b"",
             last: tuple = ()) -> bytes:
        return self.message(
            port, rsvp.PATH, rsvp.time_values(1000), *objects, rsvp.label_request(),
            rsvp.session_attribute("seed", priority, priority, 6), *self.template, rsvp.adspec(),
            rsvp.record_route(f"10.0.{port}.2"), *self.leaves, *last, tlvs=tlvs)

    def resv(self, port: int = 2) -> bytes:
        return self.message(port, rsvp.RESV, rsvp.time_values(1000), *self.flow, rsvp.label(500),
                            rsvp.attributes(rsvp.SOURCE_LABEL_BIT),
                            rsvp.record_route(f"10.0.{port}.2"), *self.leaves)

    def endings(self) -> list[bytes]:
        error = rsvp.error_spec("10.0.2.2", rsvp.UPSTREAM_FAILURE)
        return [self.message(2, rsvp.PATH_ERR, error, *self.template, *self.leaves),
                self.message(1, rsvp.RESV_ERR, error, *self.flow, *self.leaves),
                self.message(2, rsvp.RESV_TEAR, *self.flow, *self.leaves),
                self.message(1, rsvp.PATH_TEAR, *self.template, *self.leaves)]


def rsvp_stories() -> Iterator[list[bytes]]:
    pause, flap, no_labels, refusing, new_zebra, start_tunnels = range(4, 10)
    hellos = [record(port, rsvp.message(rsvp.HELLO, [
        rsvp.Object(rsvp.HELLO_OBJECT, rsvp.HELLO_REQUEST, rsvp.words(77, 0)),
        rsvp.Object(rsvp.CAPABILITY, 1, rsvp.words(rsvp.UPSTREAM_CAPABLE))], ttl=1))
        for port in (1, 2, 3)]
    line, rival = Lsp("10.2.0.9"), Lsp("10.2.0.9", tunnel_id=6, kbps=9000)
    second = Lsp("10.2.0.9", lsp_id=2)
    tree = Lsp("10.2.0.9", "10.255.0.1", "10.3.0.9", tree=77)
    route = rsvp.explicit_route("10.0.1.1", "10.0.2.2", "loose 10.2.0.9")

    yield [Lsp("10.255.0.1").path(rsvp.attributes(rsvp.NON_PHP_BIT)), record(pause, b"\xff")]
    yield [line.path(route, rsvp.Object(222, 1, bytes(4))), line.resv(), *line.endings()]
    yield [line.path(), line.resv(), second.path(), second.resv(), record(new_zebra)]
    yield [line.path(), line.resv(), rival.path(priority=0), rival.resv(), record(flap, b"\1")]
    yield [record(no_labels), line.path(), line.resv(), line.path(rsvp.Object(99, 1, bytes(4))),
           line.path(rsvp.attributes(3, number=rsvp.REQUIRED_ATTRIBUTES))]
    yield [*hellos, tree.path(route, last=(rsvp.secondary_route("10.0.1.1", "10.0.3.2"),)),
           tree.resv(), tree.resv(3), record(refusing), *tree.endings()]
    yield [tree.path(), tree.resv(), tree.path(port=3), record(pause, b"\x20")]
    outer = Lsp("10.255.0.1", tree=78)
    for tunnel in (rsvp.tlv(rsvp.CONTEXT_LABEL_TLV, "10.0.2.2", 18),
                   rsvp.tlv(rsvp.MULTICAST_TUNNEL_TLV, "10.0.2.2", "232.9.9.8"),
                   rsvp.tlv(rsvp.P2MP_LSP_TLV, 78, 5, "10.1.0.9")):
        yield [*hellos, outer.path(rsvp.attributes(rsvp.NON_PHP_BIT, 8), port=2),
               tree.path(rsvp.upstream_label(600), port=2, tlvs=tunnel), tree.resv(3)]
    for own in (Lsp("10.2.0.9", head="10.255.0.1", tunnel_id=7, lsp_id=2, kbps=0),
                Lsp("10.2.0.9", tree=8, head="10.255.0.1", tunnel_id=8, lsp_id=2, kbps=0)):
        yield [*hellos, record(start_tunnels), own.resv(), *own.endings()]


def rsvp_engine() -> Seeds:
    yield from map(b"".join, rsvp_stories())


def rsvp_wire() -> Seeds:
    yield from sorted({each[3:] for story in rsvp_stories() for each in story if len(each) > 4})


def zebra_requests() -> Seeds:
    """zebra_requests.c gives the first daemon the labels from 100, and the second from 110."""
    def request(daemon: int = 0, **fields: Any) -> bytes:
        return record(daemon, zapi.messages().Request(sequence=1, **fields).SerializeToString())

    near, near6, group = map(packed, ("10.0.1.2", "2001:db8:1::2", "232.1.1.1"))
    via = {"address": near, "interface": "eth1", "out_labels": [200, 201]}
    branches = [via, {"kind": 1, "interface": "eth2", "upstream_label": 5000},
                {"kind": 2, "tunnel": "t", "upstream_label": 5000}]
    tunnel: dict = {"gre": True, "source": packed("10.0.1.1"), "destination": group,
                    "interface": "eth1", "upstream_labels": True}
    sending = request(upstream_labels=[{"label": 5000}, {}], tunnels=[{"name": "t", **tunnel}],
                      context_labels=[{"interface": "eth2"}], subscribe=True)
    entry = {"label_space": "red", "label": 16}
    yield request(entries=[{"label": 100, "forward": {"next_hops": [via, {"address": near6}]}},
                           {"label": 101, "context": "red"}, {**entry, "lookup": {"vrf": "v"}}],
                  query=entry, counter={"entry": entry, "imposition": via}, route_to=near
                  ) + request(1, entries=[{**entry, "lookup": {}}]) + request(entries=[entry])
    yield sending + request(entries=[
        {"label": 102, "replicate": {"branches": branches, "context": "root:10.0.1.2"}},
        {"label_space": "root:10.0.1.2", "label": 20, "replicate": {"lookup": True}}]
    ) + request(upstream_labels=[{"label": 5000, "release": True}])
    route = {"source": near, "group": group, "branches": branches}
    yield sending + request(routes=[route], counter={"route": route}, deliveries=[
        {"group": group, "interfaces": ["eth1"], "local_interfaces": ["eth2"]}])
    items: dict[str, dict] = {
        "tunnels": {**tunnel, "source": near},
        "context_labels": {"interface": "eth1", "neighbor": near, "label_space": "red"},
        "links": {"interface": "eth1", "label_space": "red", "mac_label": 2},
        "source_bindings": {"label": 70001, "address": near6},
        "bypasses": {"name": "b", "neighbor": packed("10.0.2.2"), "next_hop": via}}
    for name, item in items.items():
        yield (request(0, **{name: [item]}) + request(1, **{name: [item]})
               + request(0, **{name: [{**item, "withdraw": True}]}))
    yield request(domain_range={"low": 16000, "high": 16999}, fec_capabilities=[
        {"prefix": near, "prefix_length": 24, "capable": True}]) + request(domain_range={})


def echo_messages() -> Seeds:
    fec, six = oam.ldp_fec("10.255.0.1/32"), oam.ldp_fec("2001:db8::1/128")
    tunnel = oam.tlv(3, rsvp.words("10.255.0.1", 7, "10.1.0.9", "10.1.0.9", 1))
    for fecs, *others in (
            [fec],
            [tunnel + oam.NIL_FEC, oam.tlv(oam.PAD, b"\2pad"), oam.tlv(oam.REPLY_TOS, bytes(4))],
            [fec + six, oam.downstream("10.0.1.1", [3, 100], flags=oam.TELL_ARRIVAL)],
            [fec, oam.downstream("10.0.1.1", [100], old=True)],
            [six, oam.downstream("2001:db8:1::1", [100, 101])], [fec, oam.tlv(999, b"?")]):
        yield oam.echo_message(oam.tlv(oam.FEC_STACK, fecs), *others)
    yield oam.echo_message(oam.tlv(oam.ARRIVAL, rsvp.words(1 << 24, "10.0.1.1", "10.0.1.1", 256)),
                           kind=2)


def echo() -> Seeds:
    for message in echo_messages():
        yield from (bytes([4 + fate, 1, 0, 1]) + message for fate in (1, 3))
    for source in ("10.9.0.1", "2001:db8:9::1"):
        yield bytes(4) + oam.echo_request(source)


def queries() -> Iterator[tuple[int, bytes]]:
    tlvs = (oam.way_back("10.9.0.1"), oam.address_tlv(oam.DESTINATION, "10.255.0.1"),
            oam.short_tlv(0, b"pad"), oam.short_tlv(2, bytes(4)),
            oam.address_tlv(oam.SOURCE, "2001:db8:9::1"))
    for channel, count in ((oam.LOSS, 5), (oam.DELAY, 4), (oam.LOSS_AND_DELAY, 8)):
        yield channel, oam.measurement(0, 1, 0x8300, range(count), *tlvs)


def measurement() -> Seeds:
    yield from (query for _, query in queries())


def slow_path() -> Seeds:
    expired, too_big, fragment, for_echo, for_measurement = range(1, 6)
    for message in echo_messages():
        packet = oam.in_udp("10.9.0.1", "127.0.0.1", message, oam.REPLY_PORT, oam.ECHO_PORT)
        # Without a UDP checksum, so that mutations get through.
        packet = packet[:26] + bytes(2) + packet[28:]
        for stack in ([100], [101, 100], [102], []):
            yield bytes([for_echo, not stack, 0, 0]) + packets.stack(stack) + packet
    for channel, query in queries():
        yield (bytes([for_measurement, 8, 0, 0]) + packets.stack([12, 70001, oam.GAL])
               + oam.in_channel(channel, query))
    for packet in (packets.udp("10.9.0.1", "10.8.0.1", 200),
                   packets.udp("10.9.0.1", "10.8.0.1", 200, fragment=0,
                               options=bytes.fromhex("94040000 07070400 00000000")),
                   packets.icmp("10.9.0.1", "10.8.0.1", 8, 0, bytes(12)),
                   packets.icmp("2001:db8:1::1", "2001:db8:8::1", 128, 0, bytes(12))):
        for reason in (expired, too_big, fragment):
            yield struct.pack("!BBH", reason, 0, 100) + packets.stack([100, 200]) + packet
        yield struct.pack("!BBH", too_big, 7, 100) + packet


def forwarder_request(*items: dict, **fields: Any) -> bytes:
    header = (TOP / "dataplane/dpdk/item.h").read_text()
    (version,) = re.findall(r"define DPDK_PROTOCOL_VERSION (\d+)", header)
    return zapi.messages(TOP / "dataplane/dpdk/forwarder.proto").Request(
        version=int(version), items=items, **fields).SerializeToString()


def forwarder_tables() -> dict[str, list[dict]]:
    """In the numbers of dataplane/tables.h. Each part needs only the base."""
    link, local, lan, gre, sockets, narrow, down, ip6 = range(1, 9)
    forward, lookup, context, replicate = range(1, 5)
    imposition, multicast, bypass, group = 65536, 65537, 65538, 1 << 31

    def adjacency(number: int, kind: int = 1, **fields: Any) -> dict:
        return {"adjacency": {"id": number, "kind": kind, "ifindex": 2, "mtu": 1500, "state": 2,
                              "dst_mac": b"\2\0\0\0\0\2", **fields}}

    def entry(label: int, to: int = 0, *labels: int, **fields: Any) -> dict:
        return {"entry": {"label": label, "action": forward, "path_count": 1, "adjacency": to,
                          "depth": len(labels), "labels": labels, **fields}}

    def match(kind: int, source: str, destination: str, **fields: Any) -> dict:
        return {"match": {"kind": kind, "ip_version": ip_address(destination).version, "target": 1,
                          "source": source and packed(source) or b"",
                          "destination": packed(destination), **fields}}

    def route(prefix: str, length: int, *hops: dict, **fields: Any) -> dict:
        return {"route": {"ip_version": ip_address(prefix).version, "prefix": packed(prefix),
                          "length": length, "hops": hops, **fields}}

    gateway = {"ifindex": 2, "ip_version": 4, "gateway": packed("10.0.1.2")}
    ends = {"tunnel_ttl": 64, "flags": 2, "tunnel_source": b"\x0a\1", "tunnel_destination": b"\xe8"}
    return {
        "base": [{"settings": {"icmp_per_second": 1000000, "indicator": 12, "process": 1,
                               "domain_wide_low": 106, "domain_wide_size": 2}},
                 {"oam_rate": {"per_second": 1000000}},
                 {"port": {"ifindex": 2, "lan_space": 2, "vrf_ifindex": 1, "flags": 0x0B}},
                 adjacency(link), adjacency(local, 2, ifindex=1), entry(100, link, 200),
                 entry(101, local, action=lookup)],
        "labels": [{"meter": {"kind": 2, "id": 70001}, "packets": 1},
                   {"space": {"id": 1, "name": b"red"}}, {"source": {"label": 70001}},
                   adjacency(narrow, mtu=80),
                   adjacency(down, state=0, link_bypass=1, node_bypass=1),
                   entry(102, link), entry(103, action=context, context=1),
                   entry(100, link, 200, 12, 70001, space=1, source_at=3),
                   entry(18, action=context, context=1, space=2),
                   entry(104, narrow, *range(300, 316)), entry(106, down, 107),
                   entry(1, link, 400, space=bypass), entry(107, link, flags=2),
                   entry(108, local, action=lookup, flags=1),
                   entry(105, path_count=2, group=group), entry(0, link, space=group),
                   entry(1, narrow, 201, space=group)],
        "trees": [adjacency(lan, 3, mac_label=2, context_label=17), adjacency(sockets, 5),
                  adjacency(gre, 4, encapsulation=2, tunnel_ip_version=4, **ends),
                  adjacency(ip6, 4, encapsulation=1, tunnel_ip_version=6, **ends),
                  entry(109, local, action=replicate, path_count=6, group=group + 1, flags=4),
                  entry(110, action=replicate, path_count=6, group=group + 1, flags=8, context=1),
                  *(entry(place, to, 500, space=group + 1, path_flags=1)
                    for place, to in enumerate((lan, gre, ip6))),
                  entry(3, link, space=group + 1), entry(4, narrow, 500, space=group + 1),
                  entry(5, sockets, space=group + 1),
                  entry(1, action=replicate, path_count=6, group=group + 1, space=multicast),
                  match(4, "10.9.0.1", "232.1.1.1", ifindex=2), match(5, "", "232.1.1.1"),
                  match(2, "10.9.0.1", "10.0.1.1"), match(3, "", "10.0.1.1"),
                  match(1, "2001:db8:9::1", "2001:db8:1::1", upstream=1),
                  match(3, "", "2001:db8:1::1")],
        "routes": [{"routing": {}}, entry(1, link, 600, 12, 70001, space=imposition, source_at=3),
                   entry(2, narrow, 600, space=imposition),
                   {"neighbor": {"ifindex": 2, "ip_version": 4, "address": packed("10.0.1.2"),
                                 "mac": b"\2\0\0\0\0\2"}},
                   route("10.8.0.0", 16, gateway, {**gateway, "imposition": 1, "weight": 2}),
                   route("10.0.1.0", 24, {"ifindex": 2}), route("10.0.1.1", 32, local=1),
                   route("2001:db8:8::", 48, {**gateway, "imposition": 2}, mtu=1280),
                   {"routing": {"complete": 1, "ipv4": 1, "ipv6": 1}}],
    }


def frames() -> Iterator[tuple[bool, bytes]]:
    """Each with whether it comes from the tap."""
    own, other = "02:00:00:00:00:01", "02:00:00:00:00:02"
    four = packets.udp("10.9.0.1", "10.8.0.1", 90)
    six = packets.udp("2001:db8:9::1", "2001:db8:8::1", 90)
    multicast, inner = packets.udp("10.9.0.1", "232.1.1.1", 90), packets.stack([100]) + four
    for stack, packet in (
            *(([label], four) for label in range(100, 109)), ([0, 102, 2], six), ([103, 100], six),
            ([Label(100, ttl=1)], four), ([101, 12, 70001], four), ([7, 999, 101], six),
            ([102, 15, 240, 70001, 100], four), ([109], multicast), ([110, 100], multicast),
            ([101], oam.echo_request("10.9.0.1")), ([], oam.echo_request("2001:db8:9::1")),
            *(([12, 70001, oam.GAL], oam.in_channel(*query)) for query in queries()),
            ([], four), ([], six), ([], multicast),
            ([], packets.ip("10.9.0.1", "10.0.1.1", 47, bytes.fromhex("00008847") + inner)),
            ([], packets.ip("2001:db8:9::1", "2001:db8:1::1", 137, inner))):
        yield False, packets.frame(own, other, stack, packet)
    yield False, packets.ethernet("01:00:5e:80:00:64", other, 0x8848,
                                  packets.stack([18, 100]) + four)
    yield True, packets.frame(other, "03:88:01:00:00:00", [], four)
    yield True, packets.frame(other, "07:00:02:00:00:00", [], six)


def dpdk_packets() -> Seeds:
    Path("forwarder-tables").write_bytes(forwarder_request(*sum(forwarder_tables().values(), [])))
    mend_checksum = 0x40
    for from_tap, frame in frames():
        yield bytes([from_tap | mend_checksum * (frame[12:14] == b"\x08\x00")]) + frame


def dpdk_requests() -> Seeds:
    tables = forwarder_tables()
    base = record(0, forwarder_request(*tables.pop("base")))
    for items in tables.values():
        filled = base + record(0, forwarder_request(*items))
        yield filled + b"".join(record(0, forwarder_request(query={"kind": kind}))
                                for kind in range(4, 20))
        yield filled + record(0, forwarder_request(*({**item, "verb": 1} for item in items)))
        yield from (filled + record(1 + from_tap, frame) for from_tap, frame in frames())
    punt = {"in_ifindex": 2, "resume": b"\0\0\0\0\2",
            "packet": packets.stack([100]) + packets.udp("10.9.0.1", "10.8.0.1", 40)}
    yield base + record(0, forwarder_request(
        {"punt": punt}, {"punt": {**punt, "reason": 6, "resume": b"\1\0\0\0\x47\x88\1"}},
        {"drop": {"cause": 1}}, {"verb": 2, "entry": {"label": 100}},
        query={"kind": 7, "label": 100, "count": 2}))


for target in (ldp, bgp, rsvp_wire, rsvp_engine, echo, measurement, zebra_requests, slow_path,
               dpdk_requests, dpdk_packets):
    folder = Path("seeds", target.__name__)
    folder.mkdir(parents=True)
    for number, seed in enumerate(target()):
        (folder / str(number)).write_bytes(seed)
