# SPDX-License-Identifier: GPL-2.0-or-later
"""A network for routing protocols: addresses by convention, and a view of every link.

Routers are r1, r2...; hosts are h1, h2... The port of a node towards r2 is to-r2.
"""

import itertools
import select
import socket
import threading
from ipaddress import ip_address, ip_interface

from . import packets
from .network import Network
from .offloads import ETHTOOL_SGRO, set_offload
from .polling import poll
from .tap import BUFFER_SIZE, ETH_P_ALL, SO_RCVBUFFORCE

CONVERGENCE = 90
FAMILIES = {4: socket.AF_INET, 6: socket.AF_INET6}
PROBE_PORT = 7000
PROBE_END = b" of this network"


def number(name):
    return int(name[1:]) + (100 if name.startswith("h") else 0)


def loopback(router, version=4):
    return {4: "10.255.0.{}", 6: "2001:db8:ff::{}"}[version].format(number(router))


def own_labels(router):
    first = 1000 * number(router)
    return f"mpls label dynamic-block {first} {first + 999}"


def host_route(address):
    return str(ip_interface(address))


def interface_address(node, peer, version=4):
    low, high = sorted((number(node), number(peer)))
    pattern = {4: "10.{}.{}.{}/24", 6: "2001:db8:{}:{}::{}/64"}[version]
    return ip_interface(pattern.format(low, high, number(node)))


def address(node, peer, version=4):
    """The address of node on its link to peer."""
    return str(interface_address(node, peer, version).ip)


def subnet(node, peer, version=4):
    return str(interface_address(node, peer, version).network)


def family(of_address):
    return FAMILIES[ip_address(of_address).version]


def values(path):
    """A traced path without TTLs and TCs."""
    return {link: [label.value for label in labels] for link, labels in path.items()}


class RoutedNetwork(Network):
    """Each link is a bridge in the node `wire`, whose port r1-r2 receives what r1 sends to r2."""

    def __enter__(self):
        super().__enter__()
        self.host("wire").sysctl("net/ipv6/conf/default/disable_ipv6", 1)
        self._serial = itertools.count()
        self._sniffer = None
        self._sniffing = threading.Lock()
        self._probes = []
        return self

    def router(self, name, *parts, **options):
        router = super().router(name, "\n".join(parts), **options)
        router.ip(*(f"address add {loopback(name, version)} dev lo" for version in FAMILIES))
        return router

    def connect(self, *chain, generic=False):
        """Link each node to the next. Hosts are made as needed, with default routes.

        With generic, a router's port is a bridge, which has no native XDP.
        """
        links = list(zip(chain, chain[1:]))
        ends = [(*each, "_".join(link)) for link in links for each in (link, link[::-1])]
        for name in chain:
            if name not in self.nodes:
                self.host(name)
        # One process for each node, as they are slow to start in user-mode-linux.
        lines = {"wire": [f"link add {'_'.join(link)} up type bridge mcast_snooping 0"
                          for link in links], **{name: [] for name in chain}}
        for name, peer, bridge in ends:
            node, port = self[name], f"to-{peer}"
            veth = f"under-{port}" if generic and node.forwards else port
            lines["wire"] += [f"link add {name}-{peer} up master {bridge} type veth "
                              f"peer name {veth} netns {node.namespace.pid}"]
            lines[name] += [f"link set {veth} up"]
            if veth != port:
                lines[name] += [f"link add {port} up type bridge mcast_snooping 0",
                                f"link set {veth} master {port}"]
            for version in FAMILIES:
                lines[name] += [f"address add {interface_address(name, peer, version)} dev {port}"]
                if not node.forwards:
                    lines[name] += [f"route add default via {address(peer, name, version)}"]
        for name, batch in lines.items():
            self[name].ip(*batch)
        # With GRO, a veth takes what native XDP redirects to its peer.
        for name, peer, _ in ends:
            set_offload(self.wire, f"{name}-{peer}", ETHTOOL_SGRO, True)

    def start_with_own_labels(self, routers=None):
        """Start so that rN's dynamic labels begin at N000, and a wrong one cannot pass."""
        for router in routers or self.routers:
            router.start(*(name for name in ("dpdk", "mgmtd", "zebra") if name in router.daemons),
                         boot=False)
            router.configure(own_labels(router.name))
            router.start(*(name for name, daemon in router.daemons.items() if not daemon.process))

    def frames(self):
        """(link, frame) for all that crossed the links since the last call, in order."""
        if not self._sniffer:
            self._sniffer = self.wire.socket(socket.AF_PACKET, socket.SOCK_RAW,
                                             socket.htons(ETH_P_ALL))
            self._sniffer.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, BUFFER_SIZE)
        seen = []
        with self._sniffing:
            while select.select([self._sniffer], [], [], 0)[0]:
                frame, (link, _, kind, *_) = self._sniffer.recvfrom(1 << 17)
                if kind != socket.PACKET_OUTGOING and "-" in link:
                    seen.append((link, frame))
            # A Stream's thread may be the one that reads a probe.
            self._probes += [each for each in seen if each[1].endswith(PROBE_END)]
        return seen

    def trace(self, sender, receiver, destination, source="", port=0):
        """Send one datagram, which must arrive. Returns its Labels on each link that it crossed."""
        payload = f"probe {next(self._serial)}".encode() + PROBE_END
        self.frames()
        self._probes.clear()
        with self[sender].socket(family(destination), socket.SOCK_DGRAM) as out, \
                self[receiver].socket(family(destination), socket.SOCK_DGRAM) as into:
            into.bind(("", PROBE_PORT))
            into.settimeout(1)
            out.bind((source, port))
            try:
                out.sendto(payload, (destination, PROBE_PORT))
                while into.recv(2048) != payload:
                    pass
                fault = None
            except OSError as error:
                fault = error
        self.frames()
        path = {link: packets.split(frame)[0]
                for link, frame in self._probes if frame.endswith(payload)}
        assert not fault, f"{sender} to {destination}: {fault}; it crossed {values(path)}"
        return path

    def expect_path(self, destination, expected, **options):
        """Poll until a datagram takes exactly this path, such as {"r1-r2": [16], "r2-r3": []}.

        expected may be a function, for labels that are still being chosen.
        """
        def check():
            wanted = expected() if callable(expected) else expected
            links = list(wanted)
            path = self.trace(links[0].split("-")[0], links[-1].split("-")[1], destination,
                              **options)
            assert values(path) == wanted
            return path

        return poll(check, CONVERGENCE)

    def assert_consistent(self):
        for router in self.routers:
            if router.daemons["zebra"].process and "mplsctx" in router.daemons["zebra"].options:
                router.assert_consistent()
