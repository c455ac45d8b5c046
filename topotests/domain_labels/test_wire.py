# SPDX-License-Identifier: GPL-2.0-or-later
"""One router among scripted LDP peers, octet by octet.

up, plain -- r1 -- down      `plain` announces no capability.
"""

import itertools
import os
import struct
from ipaddress import ip_address

import pytest

from harness import Network, packets, poll, wait_for
from harness.domain_routers import RANGE, expect_labels, expect_route
from harness.ldp_peer import (ADDRESS_WITHDRAW, CAPABILITY, FEC, INITIALIZATION, MAPPING,
                              NOTIFICATION, RELEASE, REQUEST, WITHDRAW, LdpPeer, fec, label, tlv)
from harness.packets import Label

ROUTER = "10.0.0.1"
PEERS = {"up": "10.0.1.2", "plain": "10.0.2.2", "down": "10.0.3.2"}
DYNAMIC, LM_ON, LM_OFF = map(bytes.fromhex, ("8506 0001 80", "87f2 0001 80", "87f2 0001 00"))
CONFLICT = 0x3F000001
LOCAL = range(16, 16000)

numbers = itertools.count(1)


def lm(address):
    return tlv(FEC, bytes.fromhex("04 0001 04") + ip_address(address).packed)


def claim(value, owner="10.0.3.2", intact=True):
    return tlv(0x87F3, struct.pack("!I4sII", intact << 31 | value, ip_address(owner).packed,
                                   16000, 16999))


def holdings(*entries):
    return tlv(0x87F4, b"".join(struct.pack("!I", value << 12 | int(ip_address(address)) % 2039)
                                for value, address in entries))


def status(code, about, message_id=1):
    return tlv(0x0300, struct.pack("!IIH", code, message_id, MAPPING)) + about


class Lab:
    def __init__(self, net):
        self.net = net
        self.r1 = net.router("r1", "\n".join([
            "mpls forwarding ebpf", *(f"interface to-{name}\n mpls enable\nexit" for name in PEERS),
            "mpls ldp", f" router-id {ROUTER}", f" {RANGE}", f" domain-wide-label {ROUTER}/32 auto",
            " discovery hello holdtime 65535",
            *(f" neighbor {address} session holdtime 65535" for address in PEERS.values()),
            " address-family ipv4", f"  discovery transport-address {ROUTER}",
            "  discovery targeted-hello accept",
            *(f"  interface to-{name}\n  exit" for name in PEERS)]), daemons={"ldpd": "-M ext"})
        self.r1.ip(f"address add {ROUTER}/32 dev lo")
        for name, address in PEERS.items():
            gateway = address[:-1] + "1"
            host = net.host(name)
            net.link(f"r1:to-{name} {gateway}/24", f"{name}:eth0 {address}/24")
            host.ip(f"route add default via {gateway}")
            setattr(self, name, LdpPeer(host, address, ROUTER))
        net.start()
        expect_labels(self.r1, range={"low": 16000})
        self.plain.connect(self.r1)
        for peer in (self.up, self.down):
            self.connect(peer)

    def connect(self, peer):
        peer.connect(self.r1, capabilities=DYNAMIC + LM_ON)

    def route(self):
        """A new address behind `down`, its prefix, and a label for it."""
        number = next(numbers)
        self.r1.ip(f"route add 192.0.2.{number} via {self.down.address}")
        expect_mapping(self.up, fec(f"192.0.2.{number}/32"), LOCAL)
        return f"192.0.2.{number}", f"192.0.2.{number}/32", 16100 + number

    def expect_switched(self, value, out, towards="down"):
        """A frame from `up` with this label above 99 leaves with those labels above 99."""
        packet = packets.udp("198.51.100.1", "198.51.100.2")
        near, far = self.net.up, self.net[towards]

        def check():
            with near.tap("eth0") as sender, far.tap(
                    "eth0", keep=lambda frame: frame.endswith(packet)) as receiver:
                sender.send(packets.frame(self.r1.mac("to-up"), near.mac("eth0"),
                                          [Label(value), Label(99)], packet))
                frames = wait_for(receiver.drain, "the frame", 1)
                assert [each.value for each in packets.split(frames[0])[0]] == [*out, 99]

        poll(check)


@pytest.fixture(scope="module")
def lab():
    with Network() as net:
        yield Lab(net)


def expect_mapping(peer, element, values, options=None):
    """Returns its label."""
    def check():
        peer.read()
        assert element in peer.mappings
        assert peer.mappings[element].label in values
        assert options is None or peer.mappings[element].options.hex() == options.hex()
        return peer.mappings[element].label

    return poll(check)


def expect_no_mapping(peer, element):
    wait_for(lambda: peer.read() and element not in peer.mappings, "a withdraw")


def test_own_label_and_capability(lab):
    (init,) = [body for kind, body in lab.plain.messages if kind == INITIALIZATION]
    assert init.endswith(LM_ON)
    # It holds its own label, 16001, directly; 10.0.0.1 modulo 2039 is 0x4b2.
    options = bytes.fromhex("87f3 0010 80003e81 0a000001 00003e80 00004267  87f4 0004 03e81cb2")
    for peer in (lab.plain, lab.up):
        expect_mapping(peer, fec(f"{ROUTER}/32"), [16001], options)


def test_a_received_label_replaces_the_local_one_until_it_is_withdrawn(lab):
    _, prefix, value = lab.route()
    local = expect_mapping(lab.plain, fec(prefix), LOCAL)
    lab.down.advertise(prefix, value=777)
    lab.expect_switched(local, [777])

    lab.down.advertise(prefix, value=value)
    lab.plain.expect_message(WITHDRAW, fec(prefix) + label(local))
    for peer in (lab.plain, lab.up):
        expect_mapping(peer, fec(prefix), [value], b"")
    lab.expect_switched(value, [value])
    wait_for(lambda: not lab.r1.entry(local), "the end of the local label")

    lab.down.withdraw(prefix)
    local = expect_mapping(lab.up, fec(prefix), LOCAL)
    lab.down.advertise(prefix, value=778)
    lab.expect_switched(local, [778])


def test_a_route_that_goes_while_its_label_changes_leaves_no_mapping(lab):
    """As when a router fails: the next hop withdraws, and the IGP follows."""
    address, prefix, value = lab.route()
    lab.down.advertise(prefix, value=value)
    expect_mapping(lab.up, fec(prefix), [value])
    lab.down.withdraw(prefix)
    wait_for(lambda: not lab.r1.show(f"mpls ldp domain-wide-label {value}", "ldpd")["labels"],
             "a local label")
    lab.r1.ip(f"route del {address}")

    def withdrawn():
        lab.up.read()
        last = fec(prefix) + label(lab.up.history[fec(prefix)][-1].label)
        assert (WITHDRAW, last) in lab.up.messages

    poll(withdrawn)


def test_a_bypass_of_another_next_hop_does_not_hide_a_broken_lsp(lab):
    (far, beyond, top), (address, prefix, value) = lab.route(), lab.route()
    lab.down.advertise(beyond, claim(top, lab.up.address), top)
    lab.down.advertise(prefix, claim(value), value)
    with lab.r1.configured(f"mpls source-route round path {far}",
                           f"mpls source-route round protect link {lab.up.address}"):
        expect_route(lab.r1, "round", bypasses=[{"state": "up"}])
        expect_mapping(lab.up, fec(prefix), [value], claim(value))
        lab.r1.ip(f"route replace {address} via {lab.plain.address}")
        expect_mapping(lab.up, fec(prefix), [value], claim(value, intact=False))


def test_conflict_and_its_end(lab):
    (_, first, value), (_, second, _) = lab.route(), lab.route()
    lab.down.advertise(first, value=value)
    expect_mapping(lab.up, fec(first), [value])
    lab.down.advertise(second, value=value)
    lab.down.expect_message(NOTIFICATION, status(CONFLICT, fec(second)))
    lab.expect_switched(expect_mapping(lab.up, fec(second), LOCAL), [value])
    assert lab.down.notifications.count(CONFLICT) == 1

    lab.down.withdraw(first)
    lab.down.expect_message(NOTIFICATION, status(0, fec(second), 0))
    expect_mapping(lab.up, fec(second), [value])
    lab.expect_switched(value, [value])


def test_a_claim_beats_a_label_that_merely_lies_in_the_range(lab):
    (_, squatter, value), (_, owner, _) = lab.route(), lab.route()
    lab.down.advertise(squatter, value=value)
    expect_mapping(lab.up, fec(squatter), [value])
    lab.down.advertise(owner, claim(value), value)
    expect_mapping(lab.up, fec(squatter), LOCAL)
    expect_mapping(lab.up, fec(owner), [value], claim(value))
    lab.down.withdraw(squatter)


def test_a_reported_conflict_ends_when_the_peer_takes_the_label(lab):
    def conflicts():
        return lab.r1.show("mpls ldp domain-wide-label 16001", "ldpd")["conflicts"]

    lab.plain.send(NOTIFICATION, status(CONFLICT, b""))
    lab.plain.send(NOTIFICATION, status(CONFLICT, fec(f"{ROUTER}/32")))
    assert wait_for(conflicts, "the conflict") == [
        {"label": 16001, "fec": f"{ROUTER}/32", "neighbor": lab.plain.address,
         "notification": "received"}]
    expect_labels(lab.r1, unmatchedNotifications=1)
    lab.plain.advertise(f"{ROUTER}/32", value=16001)
    wait_for(lambda: not conflicts(), "its end")


def test_popping_is_inferred_from_addresses_but_not_for_a_targeted_neighbour(lab):
    address, prefix, value = lab.route()
    lab.down.advertise(prefix, value=value)
    lab.expect_switched(value, [value])
    lab.down.send_address(address=address)
    lab.expect_switched(value, [])

    def targeted():
        lab.down.send_targeted_hello(holdtime=4)
        assert lab.r1.entry(value)["nextHops"][0]["outLabels"] == [value]

    poll(targeted)
    lab.down.send_targeted_hello(holdtime=4)
    lab.expect_switched(value, [value])
    lab.expect_switched(value, [])
    lab.down.send_address(ADDRESS_WITHDRAW, address)
    lab.expect_switched(value, [value])


def test_lm_address_follows_the_longest_match_and_reaches_capable_peers_only(lab):
    element = lm("203.0.113.9")
    assert element.hex() == "0100000804000104cb007109"
    lab.down.send(MAPPING, element + label(16300))
    lab.up.send(REQUEST, element)
    wait_for(lambda: lab.up.read() and 0x0D in lab.up.notifications, "No Route")

    lab.r1.ip(f"route add 203.0.0.0/16 via {lab.down.address}")
    expect_mapping(lab.up, element, [16300])
    lab.expect_switched(16300, [16300])
    lab.up.send(REQUEST, element)
    lab.up.expect_message(MAPPING, element + label(16300) + tlv(0x0600, b"\0\0\0\1"))

    lab.up.mappings.pop(element)
    lab.up.send(RELEASE, tlv(FEC, b"\1"))
    expect_mapping(lab.up, element, [16300])

    lab.r1.ip(f"route add 203.0.113.0/24 via {lab.plain.address}")
    expect_no_mapping(lab.up, element)
    lab.plain.send(MAPPING, element + label(555))
    lab.expect_switched(expect_mapping(lab.up, element, LOCAL), [555], "plain")
    lab.r1.ip("route del 203.0.113.0/24")
    expect_mapping(lab.up, element, [16300])
    lab.plain.read()
    assert not any(element in body for _, body in lab.plain.messages)

    lab.plain.send(CAPABILITY, LM_ON)
    expect_mapping(lab.plain, element, [16300])
    lab.plain.send(CAPABILITY, LM_OFF)
    expect_labels(lab.r1, neighbors=[{"neighbor": lab.plain.address, "lmAddress": False}])

    lab.down.send(WITHDRAW, element + label(16300))
    lab.down.expect_message(RELEASE, element + label(16300))
    expect_no_mapping(lab.up, element)
    lab.plain.read()
    assert not any(kind == WITHDRAW and element in body for kind, body in lab.plain.messages)


def test_a_route_needs_claims_and_holdings(lab):
    (one, first, top), (two, second, inner) = lab.route(), lab.route()
    lab.r1.configure(f"mpls source-route test path {one} {two}")
    lab.down.advertise(first, value=top)
    lab.down.advertise(second, claim(inner, "10.9.9.9"), inner)
    expect_route(lab.r1, "test", reason=f"{one} has no domain-wide label: no router claims {top}, "
                                        "which may be a local one")
    with lab.r1.configured("mpls source-route test unchecked"):
        expect_route(lab.r1, "test", nextHops=[{"labels": [top, inner]}])

    held = holdings((inner, two))
    for options, expected in (
            (claim(top) + held, {"nextHops": [{"labels": [top, inner]}]}),
            (claim(top) + holdings((inner, one), (top, two)),
             {"reason": f"{one} does not hold label {inner} of {two}"}),
            (claim(top, intact=False) + held,
             {"reason": f"the next hop to {one}, {lab.down.address}, does not hold its label all "
                        "the way"}),
            (tlv(0x87F3, b"\x80") + tlv(0x87F4, b"\1\2\3"),
             {"reason": f"{one} has no domain-wide label: no router claims {top}, which may be a "
                        "local one"})):
        lab.down.advertise(first, options, top)
        expect_route(lab.r1, "test", **expected)
    lab.r1.configure("no mpls source-route test")


@pytest.mark.parametrize("element, code", [("04 0001 04 cb0071", 0x80000007),
                                           ("04 0001 03 cb0071", 0x80000008),
                                           ("04 0009 04 cb007109", 0x17)])
def test_a_malformed_element(lab, element, code):
    lab.up.send(MAPPING, tlv(FEC, bytes.fromhex(element)) + label(16301))
    wait_for(lambda: (lab.up.read(), code in lab.up.notifications)[1], "the notification")
    lab.up.close()
    lab.connect(lab.up)
    expect_mapping(lab.up, fec(f"{ROUTER}/32"), [16001])


def test_code_points(lab):
    lines = [f"domain-wide-label code-point {text}" for text in (
        "capability 2100", "claim-tlv 2101", "holdings-tlv 2102", "fec-element 100",
        "conflict-status 1056964700")]
    lab.r1.configure("mpls ldp", *lines, "domain-wide-label lm-address 10.0.1.1 16400")
    lab.up.expect_message(CAPABILITY, LM_OFF)
    lab.up.expect_message(CAPABILITY, bytes.fromhex("8834 0001 80"))
    lab.up.send(CAPABILITY, bytes.fromhex("8834 0001 80"))
    element = tlv(FEC, bytes.fromhex("64 0001 04 0a000101"))
    expect_mapping(lab.up, element, [16400])
    options = lab.up.mappings[element].options
    assert (options[:2].hex(), options[20:22].hex()) == ("8835", "8836")
    lab.up.advertise("198.18.0.0/24", value=16400)
    lab.up.expect_message(NOTIFICATION, status(1056964700, fec("198.18.0.0/24")))
    lab.r1.configure("mpls ldp", *(f"no {line}" for line in lines))


def test_a_label_is_intact_only_while_this_router_can_switch_it(lab):
    _, prefix, value = lab.route()
    lab.down.advertise(prefix, claim(value), value)
    expect_mapping(lab.up, fec(prefix), [value], claim(value))
    lab.r1.configure("no mpls forwarding ebpf")
    linux_switches = os.path.exists("/proc/sys/net/mpls")
    expect_mapping(lab.up, fec(prefix), [value], claim(value, intact=linux_switches))
    lab.r1.configure("mpls forwarding ebpf")
    expect_mapping(lab.up, fec(prefix), [value], claim(value))


def test_without_a_range_it_is_plain_ldp(lab):
    _, prefix, value = lab.route()
    lab.down.advertise(prefix, claim(value), value)
    expect_mapping(lab.up, fec(prefix), [value])
    lab.down.read()
    lab.down.messages.clear()
    lab.r1.configure("mpls ldp", f"no {RANGE}")
    lab.down.expect_message(CAPABILITY, LM_OFF)
    expect_mapping(lab.up, fec(f"{ROUTER}/32"), [3], b"")
    lab.expect_switched(expect_mapping(lab.up, fec(prefix), LOCAL, b""), [value])
    lab.plain.send(MAPPING, lm("203.0.113.9") + label(16300))
    wait_for(lambda: lab.plain.read() and 0x0C in lab.plain.notifications, "Unknown FEC")
    assert [entry["label"] for entry in lab.r1.show("mpls forwarding table", "zebra")["entries"]
            if entry["label"] not in LOCAL] == []


def test_labels_of_a_former_range_work_as_local_ones(lab):
    former = range(208, 608)
    prefixes = {f"198.19.{value >> 8}.{value & 255}/32": value for value in former}
    lab.r1.configure("mpls ldp", f"no domain-wide-label {ROUTER}/32",
                     f"domain-wide-label range {former[0]} {former[-1]}")
    expect_labels(lab.r1, range={"low": former[0]})
    lab.r1.ip(*(f"route add {prefix} via {lab.down.address}" for prefix in prefixes))
    for prefix, value in prefixes.items():
        lab.down.advertise(prefix, value=value)
    for prefix, value in prefixes.items():
        expect_mapping(lab.up, fec(prefix), [value])
    lab.r1.configure("mpls ldp", "no domain-wide-label range")

    def check():
        lab.up.read()
        local = {lab.up.mappings[fec(prefix)].label: [[value]] for prefix, value in prefixes.items()
                 if fec(prefix) in lab.up.mappings}
        assert len(local) == len(former) and set() < local.keys() & former < set(former)
        assert local == {entry["label"]: [hop["outLabels"] for hop in entry["nextHops"]]
                         for entry in lab.r1.show("mpls forwarding table", "zebra")["entries"]
                         if entry["label"] in local}

    poll(check)
