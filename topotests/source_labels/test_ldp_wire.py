# SPDX-License-Identifier: GPL-2.0-or-later
"""The TLVs of one router's label mappings, octet by octet, among scripted LDP peers.

up, small -- r1 -- left, right      `small` allows PDUs of only 256 octets.
"""

import itertools

import pytest

from harness import Network, poll, wait_for
from harness.ldp_peer import (ADDRESS_WITHDRAW, FEC, MAPPING, REQUEST, WITHDRAW, LdpPeer, fec,
                              label, tlv)

ROUTER = "10.0.0.1"
PEERS = {"up": "10.0.1.2", "small": "10.0.2.2", "left": "10.0.3.2", "right": "10.0.4.2"}
MARKER = "192.0.2.255/32"
# U and F set, type 0x07F0, length 0.
SLC = bytes.fromhex("c7f0 0000")
# Type 0x07F1: label 70001 is 198.51.100.7's; label 70002 is 2001:db8::7's; 1001 is the router's.
BINDING = bytes.fromhex("c7f1 000a 00011171 0001 c6336407")
BINDING6 = bytes.fromhex("c7f1 0016 00011172 0002 20010db8000000000000000000000007")
OWN_BINDING = bytes.fromhex("c7f1 000a 000003e9 0001 0a000001")
UNKNOWN = bytes.fromhex("c123 0003 010203")
OTHER_UNKNOWN = bytes.fromhex("c206 0000")
BAD_TLV_LENGTH, MALFORMED_TLV_VALUE = 0x80000007, 0x80000008

numbers = itertools.count(1)


def config(control):
    return "\n".join([
        "mpls forwarding ebpf", "mpls source-label 1001", "mpls source-label process",
        f"ip router-id {ROUTER}", f"ip route {MARKER} {PEERS['left']}",
        "interface to-up", " mpls enable", "exit",
        "mpls ldp", f" router-id {ROUTER}", " source-label-capability",
        " ordered-control" if control == "ordered" else "",
        " discovery hello holdtime 65535",
        *(f" neighbor {address} session holdtime 65535" for address in PEERS.values()),
        " address-family ipv4", f"  discovery transport-address {ROUTER}",
        *(f"  interface to-{name}\n  exit" for name in PEERS)])


class Lab:
    def __init__(self, net, control):
        self.control = control
        self.r1 = net.router("r1", config(control), daemons={"ldpd": "-M ext"})
        self.r1.ip(f"address add {ROUTER}/32 dev lo")
        self.peers = []
        for name, address in PEERS.items():
            gateway = address[:-1] + "1"
            host = net.host(name)
            net.link(f"r1:to-{name} {gateway}/24", f"{name}:eth0 {address}/24")
            host.ip(f"route add default via {gateway}")
            self.peers.append(LdpPeer(host, address, ROUTER))
        self.up, self.small, self.left, self.right = self.peers
        net.start()
        for peer in self.peers:
            peer.connect(self.r1, 256 if peer is self.small else 4096)

    def route(self, *peers, prefix=None):
        """A new FEC, or a new path for one."""
        prefix = prefix or f"192.0.2.{next(numbers)}/32"
        self.r1.ip(f"route replace {prefix} " +
                   " ".join(f"nexthop via {peer.address}" for peer in peers))

        def check():
            bindings = self.r1.show(f"mpls ldp binding {prefix}", "ldpd").get("bindings", [])
            assert bindings and bindings[0]["localLabel"].isdigit()

        poll(check)
        return prefix

    def settle(self):
        """Wait until `up` has all that the earlier messages of `left` have caused."""
        mark = tlv(0xC124, next(numbers).to_bytes(2, "big"))
        self.left.advertise(MARKER, mark)
        self.up.expect(MARKER, mark)

    def expect_show(self, **expected):
        return self.r1.expect("mpls ldp source-label", expected, "ldpd")

    def expect_learnt(self, *bindings):
        def check():
            known = self.r1.show("mpls source-label", "zebra")["bindings"]
            assert sorted((each["sourceLabel"], each["router"]) for each in known
                          if "ldp" in each["origins"]) == list(bindings)

        poll(check)


@pytest.fixture(scope="module", params=["independent", "ordered"])
def shared_lab(request):
    with Network() as net:
        yield Lab(net, request.param)


@pytest.fixture
def lab(shared_lab):
    yield shared_lab
    shared_lab.settle()
    for peer in shared_lab.peers:
        assert peer.read(), "the session has ended"
        assert peer.notifications == []
    for peer in (shared_lab.left, shared_lab.right):
        peer.send(WITHDRAW, tlv(0x0100, b"\1"))


def test_egress(lab):
    own = f"{ROUTER}/32"
    assert lab.up.expect(own, SLC + OWN_BINDING).label == 3
    with lab.r1.configured("mpls source-label 1002"):
        lab.up.expect(own, SLC + bytes.fromhex("c7f1 000a 000003ea 0001 0a000001"))
    lab.up.expect(own, SLC)
    lab.r1.configure("mpls source-label 1001", "no mpls source-label process")
    lab.up.expect(own, OWN_BINDING)
    lab.expect_show(process=False, fecs=[{"prefix": own, "role": "egress", "capable": False}])
    lab.r1.configure("mpls source-label process")
    lab.up.expect(own, SLC + OWN_BINDING)

    lab.r1.configure("no mpls forwarding ebpf")
    lab.expect_show(process=False)
    lab.up.expect(own, OWN_BINDING)
    lab.r1.configure("mpls forwarding ebpf")
    lab.up.expect(own, SLC + OWN_BINDING)


def test_no_capability_while_no_port_takes_labelled_frames(lab):
    def warnings():
        return lab.r1.log("zebra").count("source label capability is not advertised")

    own, before = f"{ROUTER}/32", warnings()
    lab.up.expect(own, SLC + OWN_BINDING)
    lab.r1.configure("interface to-up", "no mpls enable")
    lab.up.expect(own, OWN_BINDING)
    lab.r1.configure("no mpls source-label process")
    lab.r1.configure("mpls source-label process")
    wait_for(lambda: warnings() > before, "the warning")
    lab.expect_show(process=False)
    lab.r1.configure("interface to-up", "mpls enable")
    lab.up.expect(own, SLC + OWN_BINDING)


def test_egress_of_a_route_that_leaves_ldp(lab):
    lab.r1.ip("link add outside up type veth peer name beyond", "link set beyond up",
              "address add 10.0.9.1/24 dev outside", "route add 203.0.113.0/24 via 10.0.9.2")
    assert lab.up.expect("203.0.113.0/24", SLC).label == 3
    lab.up.expect("10.0.9.0/24", SLC + OWN_BINDING)


def test_transit_follows_its_next_hop_alone(lab):
    prefix = lab.route(lab.left)
    lab.up.advertise(prefix)
    lab.right.advertise(prefix)
    lab.left.advertise(prefix, SLC)
    first = lab.up.expect(prefix, SLC)
    assert first.label >= 16

    lab.right.advertise(prefix, SLC)
    lab.left.advertise(prefix)
    assert lab.up.expect(prefix, b"").label == first.label
    lab.expect_show(fecs=[{"prefix": prefix, "role": "transit", "capable": False,
                           "incapableNextHop": lab.left.address}])

    lab.route(lab.right, prefix=prefix)
    assert lab.up.expect(prefix, SLC).label == first.label
    lab.route(lab.left, prefix=prefix)
    lab.up.expect(prefix, b"")


def test_ordered_control_says_it_in_the_first_mapping(lab):
    prefix = lab.route(lab.left)
    lab.settle()
    lab.left.advertise(prefix, SLC)
    lab.settle()
    assert [mapping.options for mapping in lab.up.received(prefix)] == {
        "independent": [b"", SLC], "ordered": [SLC]}[lab.control]


def test_every_path_must_be_capable(lab):
    prefix = lab.route(lab.left, lab.right)
    lab.left.advertise(prefix, SLC + UNKNOWN + OTHER_UNKNOWN)
    lab.settle()
    lab.up.expect(prefix, b"")
    lab.right.advertise(prefix, OTHER_UNKNOWN)
    lab.up.expect(prefix, OTHER_UNKNOWN)
    lab.right.advertise(prefix, UNKNOWN + SLC)
    lab.up.expect(prefix, SLC + UNKNOWN)


def test_withdraw_address_and_session(lab):
    prefix = lab.route(lab.right)
    for undo, redo in (
            (lambda: lab.right.withdraw(prefix), lambda: None),
            (lambda: lab.right.send_address(ADDRESS_WITHDRAW), lab.right.send_address),
            (lab.right.close, lambda: lab.right.connect(lab.r1))):
        lab.right.advertise(prefix, SLC)
        lab.up.expect(prefix, SLC)
        undo()
        # Ordered control may withdraw the mapping instead.
        wait_for(lambda: lab.up.read() and SLC not in lab.up.mappings.get(fec(prefix), ()),
                 "the capability to end")
        redo()


def test_nothing_is_advertised_without_a_change(lab):
    prefix = lab.route(lab.left)
    lab.right.advertise(prefix, SLC + BINDING)
    lab.left.advertise(prefix, SLC + BINDING)
    lab.up.expect(prefix, SLC + BINDING)
    lab.settle()
    before = {key: len(mappings) for key, mappings in lab.up.history.items()}

    lab.left.advertise(prefix, SLC + BINDING)
    lab.left.advertise(prefix, BINDING + SLC, value=778)
    lab.up.advertise(prefix, UNKNOWN)
    for path in ([lab.left, lab.right], [lab.right], [lab.left]):
        lab.route(*path, prefix=prefix)
    lab.r1.configure("mpls ldp", "source-label-capability", "discovery hello interval 7")
    # ldpd hears of this route after those above.
    last = lab.route(lab.left)
    lab.settle()
    assert {key for key, mappings in lab.up.history.items()
            if len(mappings) != before.get(key)} - {fec(last)} == {fec(MARKER)}


def test_a_request_is_answered(lab):
    prefix = lab.route(lab.left)
    lab.left.advertise(prefix, SLC)
    lab.up.expect(prefix, SLC)
    lab.up.send(REQUEST, fec(prefix))
    lab.up.expect(prefix, bytes.fromhex("0600 0004 00000001") + SLC)
    lab.left.advertise(prefix)
    lab.up.expect(prefix, b"")


def test_bindings_are_passed_on_and_reach_zebra(lab):
    one, two, three = (lab.route(lab.left) for _ in range(3))
    lab.left.advertise(one, BINDING)
    lab.left.advertise(two, BINDING)
    lab.left.advertise(three, BINDING6)
    lab.up.advertise(f"{ROUTER}/32", OWN_BINDING)
    lab.up.expect(one, BINDING)
    lab.up.expect(three, BINDING6)
    lab.expect_show(bindings=[{"sourceLabel": 70001, "router": "198.51.100.7"}])
    lab.expect_learnt((70001, "198.51.100.7"), (70002, "2001:db8::7"))

    lab.left.withdraw(one)
    lab.left.withdraw(three)
    lab.expect_learnt((70001, "198.51.100.7"))
    lab.left.advertise(two)
    lab.expect_learnt()


def test_unknown_tlvs_need_both_bits(lab):
    prefix = lab.route(lab.left)
    second_label = tlv(0xC200, bytes(4))
    lab.left.advertise(prefix, UNKNOWN + tlv(0x8125, b"stays") + second_label + OTHER_UNKNOWN)
    lab.up.expect(prefix, UNKNOWN + OTHER_UNKNOWN)


def test_tlvs_give_way_in_a_small_pdu(lab):
    prefix = lab.route(lab.left)
    # A PDU's header has 10 octets, the message's 8, the FEC 12 and the label 8.
    for size in (256 - 38 - len(SLC), 256 - 38 - len(SLC) + 5, 4096 - 38 - len(SLC + UNKNOWN)):
        large = tlv(0xC126, bytes(size - 4))
        lab.left.advertise(prefix, large + SLC + UNKNOWN)
        lab.up.expect(prefix, SLC + large + UNKNOWN)
        lab.small.expect(prefix, SLC + (large if size <= 214 else UNKNOWN))


def test_one_message_for_several_fecs(lab):
    prefixes = lab.route(lab.left), lab.route(lab.left)
    elements = b"".join(fec(prefix)[4:] for prefix in prefixes)
    lab.left.send(MAPPING, tlv(0x0100, elements) + label(777) + SLC)
    for prefix in prefixes:
        lab.up.expect(prefix, SLC)


def test_malformed_values_are_ignored_and_counted(lab):
    prefix = lab.route(lab.left)
    before = lab.expect_show()["malformedMappings"]
    malformed = ["c7f0 0004 00000000", "c7f1 0000", "c7f1 0009 00011171 0001 c63364",
                 "c7f1 000a 00011171 0002 c6336407", "c7f1 000a 0000000f 0001 c6336407",
                 "c7f1 000a 00100000 0001 c6336407"]
    for text in malformed:
        lab.left.advertise(prefix, SLC + BINDING)
        lab.up.expect(prefix, SLC + BINDING)
        lab.left.advertise(prefix, bytes.fromhex(text) + UNKNOWN)
        lab.up.expect(prefix, UNKNOWN)
    assert lab.expect_show(malformedMappings=before + len(malformed))["bindings"] == []


def test_a_tlv_that_overruns_its_message_ends_only_that_session(lab):
    lab.right.advertise(lab.route(lab.right), bytes.fromhex("c7f0 0001"))
    wait_for(lambda: not lab.right.read(), "the session to end")
    assert lab.right.notifications == [BAD_TLV_LENGTH]
    lab.right.connect(lab.r1)


@pytest.mark.parametrize("family, length", [(1, 33), (2, 255)])
def test_a_prefix_longer_than_its_address_ends_only_that_session(lab, family, length):
    element = bytes([2, 0, family, length]) + b"\xff" * ((length + 7) // 8)
    lab.right.send(MAPPING, tlv(FEC, element) + label(777))
    wait_for(lambda: not lab.right.read(), "the session to end")
    assert lab.right.notifications[-1] == MALFORMED_TLV_VALUE
    lab.right.connect(lab.r1)


def test_configuration_changes_apply_to_what_was_received(lab):
    prefix = lab.route(lab.left)
    moved_slc, moved_binding = bytes.fromhex("c7f5 0000"), b"\xc7\xf6" + BINDING6[2:]
    everything = SLC + BINDING + moved_slc + moved_binding
    lab.left.advertise(prefix, everything)
    lab.up.expect(prefix, everything)
    lab.expect_learnt((70001, "198.51.100.7"))

    lab.r1.configure("mpls ldp", "source-label-tlv capability 2037",
                     "source-label-tlv binding 2038")
    lab.up.expect(prefix, moved_slc + moved_binding + SLC + BINDING)
    lab.up.expect(f"{ROUTER}/32", moved_slc + b"\xc7\xf6" + OWN_BINDING[2:])
    lab.expect_learnt((70002, "2001:db8::7"))

    lab.r1.configure("mpls ldp", "no source-label-tlv capability", "no source-label-tlv binding",
                     "no source-label-capability")
    lab.up.expect(prefix, moved_slc + moved_binding)
    lab.up.expect(f"{ROUTER}/32", b"")
    lab.expect_learnt()
    lab.r1.configure("mpls ldp", "source-label-capability")
    lab.up.expect(prefix, everything)
