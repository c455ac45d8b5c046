# SPDX-License-Identifier: GPL-2.0-or-later
"""The demo's network, as it is before the first scene."""

from contextlib import ExitStack
from typing import TypeVar

from .hosts import SERVICE, Client, Server
from .netns import Namespace
from .router import Router
from .wire import Link, Tap

PICTURE = f"""\
 alice ------ r1 ------- r2 -------+        +------ paris  10.0.7.2
 10.0.1.2                          |        |
                                   +-- r4 --+------ tokyo  10.0.8.2
                                   |        |
 bob -------- r3 ------------------+        +------ lima   10.0.9.2
 10.0.2.2

 r1 to r4 are FRR routers with OSPF and LDP; rN has the loopback 10.255.0.N.
 paris, tokyo and lima all own {SERVICE}, and answer there with their name.
 So only the labels decide where a packet to that address ends."""

ROUTERS = ("r1", "r2", "r3", "r4")
CLIENTS = ("alice", "bob")
SERVERS = ("paris", "tokyo", "lima")
# The subnet 10.0.N.0/24 of each link. Its first node has .1, and its second .2.
SUBNETS = {
    ("r1", "alice"): 1,
    ("r3", "bob"): 2,
    ("r1", "r2"): 12,
    ("r2", "r4"): 24,
    ("r3", "r4"): 34,
    ("r4", "paris"): 7,
    ("r4", "tokyo"): 8,
    ("r4", "lima"): 9,
}

N = TypeVar("N", bound=Namespace)


def loopback(router: str) -> str:
    return f"10.255.0.{ROUTERS.index(router) + 1}"


def address(node: str, towards: str) -> str:
    if (node, towards) in SUBNETS:
        return f"10.0.{SUBNETS[node, towards]}.1"
    return f"10.0.{SUBNETS[towards, node]}.2"


def neighbors(node: str) -> list[str]:
    return [end for ends in SUBNETS if node in ends for end in ends if end != node]


def base_config(router: str) -> list[str]:
    lines = ["interface lo", f"ip address {loopback(router)}/32", "ip ospf area 0", "exit"]
    for peer in neighbors(router):
        lines += [f"interface to-{peer}", f"ip address {address(router, peer)}/24"]
        lines += ["ip ospf area 0"]
        if peer in ROUTERS:
            lines += ["mpls enable", "ip ospf network point-to-point", "ip ospf hello-interval 1"]
        else:
            lines += ["ip ospf passive"]
        lines += ["exit"]
    lines += ["router ospf", f"ospf router-id {loopback(router)}"]
    lines += ["timers throttle lsa all 100", "timers lsa min-arrival 50", "exit"]
    # LDP keeps clear of the labels that the scenes type, and each router's labels look its own.
    first = 1000 * (ROUTERS.index(router) + 1)
    lines += [f"mpls label dynamic-block {first} {first + 999}"]
    return lines


def ldp_config(router: str) -> list[str]:
    lines = ["mpls ldp", f"router-id {loopback(router)}", "discovery hello interval 1"]
    lines += ["address-family ipv4", f"discovery transport-address {loopback(router)}"]
    lines += ["label local allocate host-routes"]
    for peer in neighbors(router):
        if peer in ROUTERS:
            lines += [f"interface to-{peer}", "exit"]
    return lines


class Network:
    """All that it makes is undone by the ExitStack that it is given."""

    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup = cleanup
        wires = self.wires = self._add(Namespace("wires"))
        wires.run("sysctl", "-qw", "net.ipv6.conf.default.disable_ipv6=1")
        self.routers = {name: self._add(Router(name)) for name in ROUTERS}
        self.clients = {name: self._add(Client(name)) for name in CLIENTS}
        self.servers = {name: self._add(Server(name)) for name in SERVERS}
        hosts: dict[str, Namespace] = {**self.clients, **self.servers}
        nodes: dict[str, Namespace] = {**self.routers, **hosts}
        self._links = {frozenset((a, b)): Link(wires, nodes[a], nodes[b]) for a, b in SUBNETS}

        for name, host in hosts.items():
            (gateway,) = neighbors(name)
            host.ip(
                f"address add {address(name, gateway)}/24 dev to-{gateway}",
                f"route add default via {address(gateway, name)}",
            )
        for name, router in self.routers.items():
            router.start("ospfd")
            router.configure(base_config(name))
            # ldpd takes its first labels as it starts, so the block must be set by then.
            router.start_daemon("ldpd")
            router.configure(ldp_config(name))

    def _add(self, namespace: N) -> N:
        self._cleanup.callback(namespace.close)
        return namespace

    def tap(self, sender: str, receiver: str) -> Tap:
        return Tap(self._links[frozenset((sender, receiver))], sender, receiver)
