# SPDX-License-Identifier: GPL-2.0-or-later
"""Eight routers with every feature on. r4 and r8 forward by DPDK.

h1 - r1 - r3 - r5 - r7 - h7
     |    |    |    |
h2 - r2 - r4 - r6 - r8 - h8

r7 and r8 both hand all of 198.18.0.0/16 to their host, and no IGP knows that prefix.
So only a packet's labels decide where it ends.
"""

from typing import NamedTuple

from .domain_routers import RANGE
from .ldp_routers import add_router
from .protocols import bgp
from .routed import address, loopback, number, own_labels
from .rsvp_routers import rsvp

CHAINS = [("h1", "r1", "r3", "r5", "r7", "h7"), ("h2", "r2", "r4", "r6", "r8", "h8"),
          ("r1", "r2"), ("r3", "r4"), ("r5", "r6"), ("r7", "r8")]
LINKS = [ends for chain in CHAINS for ends in zip(chain, chain[1:])]
CORE_LINKS = [ends for ends in LINKS if all(end.startswith("r") for end in ends)]
ROUTERS = [f"r{index}" for index in range(1, 9)]
GROUP = "232.1.1.1"
LM_ADDRESS = address("r7", "r8")
# The tree's labels are assigned upstream here: under a context label, or in a GRE tunnel.
UPSTREAM = {("r1", "r2"): "", ("r1", "r3"): "", ("r6", "r8"): "", ("r7", "r8"): "",
            ("r5", "r7"): "mpls rsvp upstream-tunnel 232.9.9.9"}


class Flow(NamedTuple):
    sender: str
    destination: str
    receivers: set


FLOWS = {
    "LDP": Flow("h1", address("h8", "r8"), {"h8"}),
    "source route": Flow("h1", "198.18.1.1", {"h8"}),
    "RSVP": Flow("h2", "198.18.2.1", {"h7"}),
    "BGP": Flow("h2", "198.18.3.1", {"h8"}),
    "label space": Flow("h1", "198.18.4.1", {"h7"}),
    "LM-Address": Flow("h1", "198.18.5.1", {"h7"}),
    "tree": Flow("h1", GROUP, {"h7", "h8"}),
}

# Each of these may be removed and typed again.
LINES = {
    "r1": [f"mpls source-route south path {loopback('r4')} {loopback('r8')}",
           "mpls source-route south steer 198.18.1.0/24",
           f"mpls source-route link path {LM_ADDRESS}",
           "mpls source-route link steer 198.18.5.0/24",
           f"ip route 198.18.4.0/24 {loopback('r7')} label 900/100",
           f"mpls rsvp p2mp news steer {address('h1', 'r1')} {GROUP}",
           f"mpls rsvp p2mp news leaf {loopback('r7')}",
           f"mpls rsvp p2mp news leaf {loopback('r8')}",
           f"mpls loss-measurement peer {loopback('r8')}", "mpls source-label impose"],
    "r2": [f"mpls rsvp tunnel north to {loopback('r7')}",
           "mpls rsvp tunnel north steer 198.18.2.0/24"],
    "r3": [f"mpls source-route round path {loopback('r4')} {loopback('r6')} {loopback('r5')}",
           f"mpls source-route round protect link {address('r5', 'r3')}",
           "mpls source-label count-transit"],
    "r5": ["mpls forwarding ebpf"],
    "r7": [f"mpls label-space far lsp 100 via {address('h7', 'r7')} out-label implicit-null",
           "mpls context-label 900 label-space far",
           f"mpls multicast deliver {GROUP} interface to-h7"],
    "r8": [f"mpls multicast deliver {GROUP} interface to-h8", "mpls source-label process"],
}


def labelled_unicast(name, other):
    neighbor = f"neighbor {loopback(other)}"
    return "\n".join([
        bgp(name, 65000), "bgp source-label-capability", "no bgp network import-check",
        f"{neighbor} remote-as internal", f"{neighbor} update-source lo",
        f"{neighbor} timers connect 1", f"{neighbor} timers 3 15", "address-family ipv4 unicast",
        "network 198.18.3.0/24" * (name == "r8"), "exit-address-family",
        "address-family ipv4 labeled-unicast", f"{neighbor} activate", "exit-address-family",
        "exit"])


def upstream_labels(name):
    return [f"interface to-{peer}\n mpls rsvp upstream-labels\n {line}\nexit"
            for ends, line in UPSTREAM.items() if name in ends for peer in ends if peer != name]


def build(net):
    for name in ROUTERS:
        peers = [end for ends in LINKS if name in ends for end in ends if end != name]
        router = add_router(
            net, name, peers, own_labels(name), "mpls forwarding hold-time 15", "mpls ldp", RANGE,
            f"domain-wide-label {loopback(name)}/32 auto",
            f"domain-wide-label lm-address {LM_ADDRESS} 16100" * (name == "r7"), "exit",
            f"ip route 198.18.0.0/16 {address(f'h{number(name)}', name)}" * (name in ("r7", "r8")))
        ports = [f"to-{peer}" for peer in peers if peer in ROUTERS]
        router.add_daemon("rsvpd", config="\n".join(
            [rsvp(name, *ports), *upstream_labels(name), "mpls rsvp refresh-interval 2",
             *LINES.get(name, [])]))
    for name, other in (("r2", "r8"), ("r8", "r2")):
        net[name].add_daemon("bgpd", "-M slc", labelled_unicast(name, other))
    for chain in CHAINS:
        net.connect(*chain)
    for router in (net.r4, net.r8):
        router.use_dpdk()
        router.let_resets_pass_gtsm()
    net.start_with_own_labels()
