# SPDX-License-Identifier: GPL-2.0-or-later
"""One router with the slc module, r1, among hosts that play its BGP neighbours."""

import itertools
import struct
from ipaddress import ip_address, ip_network

from harness import packets, poll
from harness.protocols import bgp
from harness.routed import RoutedNetwork, address, loopback
from harness.speaker import LABELLED, Speaker, attribute

CODE, SLI, IMPLICIT_NULL = 255, 12, 3
OWN = (loopback("r1"), 1001)
FAR = ("10.255.0.99", 1099)
FAMILY_NAMES = [f"ipv{version} {safi}" for version in (4, 6) for safi in ("labeled-unicast", "vpn")]
# Reflector clients, but for the external ones, and `plain`, which has no labelled family.
ROLES = {"egress": "h1", "second": "h2", "reflected": "h3", "behind": "h4", "external": "h5",
         "plain": "h6", "second external": "h7"}
prefix_numbers = itertools.count(1)


def value(next_hop, *bindings):
    """As docs/source-labels.md lays it out."""
    def sized(text):
        return bytes([len(ip_address(text).packed)]) + ip_address(text).packed

    return sized(next_hop) + b"".join(sized(router) + struct.pack("!I", label)
                                      for router, label in bindings)


def slc(next_hop, *bindings, code=CODE):
    return attribute(0xC0, code, value(next_hop, *bindings))


def new_prefix(version):
    return {4: "172.16.{}.0/24", 6: "2001:db8:f{:03}::/48"}[version].format(next(prefix_numbers))


def peer(role, version=4):
    return address(ROLES[role], "r1", version)


def own_address(role, version=4):
    return address("r1", ROLES[role], version)


def configuration():
    lines = ["mpls forwarding ebpf", f"mpls source-label {OWN[1]}", "mpls source-label process",
             "mpls source-label impose", f"ip router-id {OWN[0]}"]
    for host in ROLES.values():
        lines += [f"interface to-{host}", " mpls enable", " mpls bgp l3vpn-multi-domain-switching",
                  "exit"]
    lines += ["bgp route-map delay-timer 1", bgp("r1", 65000), " bgp source-label-capability",
              " bgp route-reflector allow-outbound-policy", " no bgp network import-check",
              " coalesce-time 0"]
    for role in ROLES:
        lines += [f" neighbor {peer(role)} remote-as {65005 if 'external' in role else 65000}",
                  f" neighbor {peer(role)} passive"]
    for family in ["ipv4 unicast", *FAMILY_NAMES]:
        lines.append(f" address-family {family}")
        for role in ROLES:
            if (role == "plain") == (family == "ipv4 unicast"):
                lines.append(f"  neighbor {peer(role)} activate")
                if "external" not in role:
                    lines.append(f"  neighbor {peer(role)} route-reflector-client")
        if family in FAMILY_NAMES:
            # bgpd gives a reflected VPN route a label of its own only with both.
            lines += [f"  neighbor {peer('behind')} next-hop-self{how}" for how in ("", " force")]
        lines.append(" exit-address-family")
    return "\n".join([*lines, "exit"])


class BgpBench(RoutedNetwork):
    """The speakers are net.speakers[ROLE]. r1 is the next hop of all that `behind` gets."""

    def __enter__(self):
        super().__enter__()
        self.router("r1", configuration(), daemons={"bgpd": "-M slc"})
        for version in (4, 6):
            self.r1.sysctl(f"net/ipv{version}/fib_multipath_hash_policy", 1)
        for host in ROLES.values():
            self.connect("r1", host)
        return self

    def open_sessions(self, *roles):
        self.speakers = {
            role: Speaker(self[ROLES[role]], own_address(role),
                          65005 if "external" in role else 65000, external="external" in role)
            for role in roles or ROLES}

    def configure_bgp(self, *lines):
        self.r1.configure("router bgp 65000", *lines)

    def expect_sent(self, role, prefix, safi, next_hop, expected, mark=None, code=CODE, flags=0xC0):
        """The neighbour comes to have the route with this value, or with None, no attribute."""
        def check():
            route = self.speakers[role].route(prefix, safi, mark)
            assert route.next_hop == next_hop
            assert route.attributes.get(code) == (None if expected is None else (flags, expected))
            return route

        return poll(check)

    def expect_shown(self, prefix, safi=LABELLED, **expected):
        family = f"ipv{ip_network(prefix).version} {'unicast' if safi == LABELLED else 'vpn'}"
        paths = {"paths": [{"sourceLabelCapability": expected or None}]}
        self.r1.expect(f"bgp {family} {prefix}", paths if safi == LABELLED else {"65000:1": paths},
                       "bgpd")

    def stacks(self, prefix, labels=(), flows=1):
        """Send flows into r1 from `behind`: the (host, label...) of each that comes out."""
        network = ip_network(prefix)
        sent = [packets.udp(peer("behind", network.version), str(network[1]), port=4000 + flow)
                for flow in range(flows)]
        macs = self.r1.mac("to-h4"), self.h4.mac("to-r1")
        seen = []

        def all_came():
            for link, frame in self.frames():
                stack, packet = packets.split(frame)
                if link.startswith("r1-") and any(packet[20:] == one[20:] for one in sent):
                    seen.append((link[3:], *(label.value for label in stack)))
            assert len(seen) == flows

        self.frames()
        with self.h4.tap("to-r1") as tap:
            tap.send(*(packets.frame(*macs, list(labels), packet) for packet in sent))
        poll(all_came, 1)
        return set(seen)

    def expect_stacks(self, prefix, *expected, labels=()):
        def check():
            seen = self.stacks(prefix, labels, 32 if len(expected) > 1 else 1)
            assert seen == set(expected), seen

        poll(check)

    def expect_bindings(self, *expected):
        """Exactly these (router, label) are what zebra has learnt from BGP."""
        def check():
            bindings = self.r1.show("mpls source-label", "zebra")["bindings"]
            assert {(binding["router"], binding["sourceLabel"])
                    for binding in bindings if "bgp" in binding["origins"]} == set(expected)

        poll(check)
