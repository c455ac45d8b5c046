# SPDX-License-Identifier: GPL-2.0-or-later
"""One router under test, with the far end of each of its ports in the test's hands.

    SOURCE --- west [ router ] east --- DESTINATION
                               south, and the ports that a test adds

Port number N is 10.0.N.1, fd00:N::1 and fe80::1. Its neighbour has the addresses that end in 2.
"""

import contextlib
import platform
import re
import select
from typing import NamedTuple

from . import foreign, packets, trees
from .packets import Label
from .polling import TIMEOUT, poll

SOURCE = {4: "192.0.2.1", 6: "2001:db8:1::1"}
DESTINATION = {4: "198.51.100.1", 6: "2001:db8:2::1"}
# The router has no route to it.
STRANGER = {4: "203.0.113.1", 6: "2001:db8:3::1"}

FENCE = 99
ICMP_RATE = "mpls icmp rate-limit 100000"
CONFIG = f"""
{ICMP_RATE}
mpls lsp {FENCE} 10.0.2.2 {FENCE}
ip route 192.0.2.0/24 10.0.1.2
ipv6 route 2001:db8:1::/48 fd00:1::2
ip route 198.51.100.0/24 10.0.2.2
ipv6 route 2001:db8:2::/48 fd00:2::2
"""


class Mode(NamedTuple):
    """A back end, and how its ports receive and transmit."""

    back_end: str = "ebpf"
    port: str = "native"
    transmit: str = "tc"


DPDK = Mode("dpdk", "dpdk", "dpdk")


def kernel_version():
    return tuple(map(int, re.findall(r"\d+", platform.release())[:2]))


def kernel_tells_xdp_features():
    return kernel_version() >= (6, 3)


def datagram(version, **fields):
    return packets.udp(SOURCE[version], DESTINATION[version], **fields)


def out_labels(depth):
    return list(range(7001, 7001 + depth))


def slashed(labels):
    return "/".join(map(str, labels))


def pushing_route(prefix, depth):
    """Lines that push out_labels(depth) towards east.

    One line of staticd's has no room for 16 labels, so a deep stack resolves through a second.
    """
    command, next_hop, gateway, length = (
        ("ipv6", "fd00:2::2", "2001:db8:31::1", 128) if ":" in prefix
        else ("ip", "10.0.2.2", "172.31.0.1", 32))
    labels = out_labels(depth)
    if depth <= 8:
        return f"{command} route {prefix} {next_hop} label {slashed(labels)}"
    return (f"{command} route {gateway}/{length} {next_hop} label {slashed(labels[:8])}\n"
            f"{command} route {prefix} {gateway} label {slashed(labels[8:])}")


class Port:
    """A port of the router, seen from its neighbour."""

    def __init__(self, bench, name, number):
        self.name = name
        self.address = {4: f"10.0.{number}.1", 6: f"fd00:{number}::1"}
        self.neighbor = {4: f"10.0.{number}.2", 6: f"fd00:{number}::2"}
        self.mac = bench.router.mac(name)
        self.neighbor_mac = bench.wire.mac(name)
        self.tap = bench.wire.tap(name)

    def inbound(self, labels, packet):
        return packets.frame(self.mac, self.neighbor_mac, labels, packet)

    def outbound(self, labels, packet):
        return packets.frame(self.neighbor_mac, self.mac, labels, packet)

    def send(self, labels, packet):
        self.tap.send(self.inbound(labels, packet))

    def expect(self, labels, packet):
        __tracebackhide__ = True
        self.tap.expect(self.outbound(labels, packet))

    def receive(self):
        """The labels and the packet of the next frame, which must be addressed rightly."""
        (frame,) = self.tap.receive()
        labels, packet = packets.split(frame)
        assert frame == self.outbound(labels, packet)
        return labels, packet


class Bench:
    """Its ports are attributes, such as bench.west."""

    def __init__(self, network, mode=Mode(), config="", ports=(), slots=1024):
        self.mode = mode
        self.network = network
        self.ports = {}
        # Each comparison with the back end walks all slots.
        daemons = {"zebra": f"-M mplsctx:slots={slots}"}
        if mode.back_end == "dpdk":
            daemons["dpdk"] = f"--slots {slots}"
        self.router = network.router("router", daemons=daemons)
        self.wire = network.host("wire")
        self._applied = set()

        # west takes larger frames than east sends.
        for name, number, mtu in (("west", 1, 2000), ("east", 2, 1500), ("south", 3, 1500), *ports):
            self.add_port(name, number, mtu)
        config = f"mpls forwarding {mode.back_end}\n{CONFIG}{config}"
        for name in ("west", "east", "south"):
            config += f"\ninterface {name}\n mpls enable\nexit\n"
        self.router.config_file.write_text(config)
        self.router.start()
        self.wait_for(config)
        self.assert_mode()

    def __getattr__(self, name):
        if name not in self.ports:
            raise AttributeError(name)
        return self.ports[name]

    def add_port(self, name, number, mtu=1500):
        near, far = (f"10.0.{number}.{host}/24 fd00:{number}::{host}/64 fe80::{host}/64"
                     for host in (1, 2))
        if self.mode.port == "generic":
            # A macvlan device has no XDP of its own.
            self.network.link(f"wire:{name}-lower", f"wire:{name} {far}", mtu)
            self.wire.ip(f"link add link {name}-lower name unnamed "
                         f"netns {self.router.namespace.pid} type macvlan mode private")
            self.router.ip(f"link set unnamed name {name}",
                           *(f"address add {address} dev {name}" for address in near.split()),
                           f"link set {name} up")
        else:
            self.network.link(f"router:{name} {near}", f"wire:{name} {far}", mtu)
        if self.mode.port == "tc":
            self._keep_xdp_off(name)
        if self.mode.port == "dpdk" and self.router.forwarder.process:
            self.router.forwarder.take_ports()
        if self.mode.transmit == "xdp":
            self.wire.run(["ethtool", "-K", name, "gro", "on"])
        self.ports[name] = Port(self, name, number)
        return self.ports[name]

    def remove_port(self, name):
        self.ports.pop(name).tap.socket.close()
        self.wire.ip(f"link delete {name}")

    def assert_mode(self):
        transmit = self.mode.transmit
        if transmit == "xdp" and not kernel_tells_xdp_features():
            transmit = "tc"
        self.router.expect_forwarding(
            backEnd=self.mode.back_end, status="running",
            ports=[{"interface": name, "mode": self.mode.port} for name in ("west", "east")],
            nextHops=[{"address": "10.0.2.2", "state": "up", "transmit": transmit}])

    def expect_port(self, name, **expected):
        self.router.expect_forwarding(ports=[{"interface": name, **expected}])

    def apply(self, config):
        """Add lines for good, once, and wait until they forward."""
        if config not in self._applied:
            assert "% " not in self.router.load(config)
            self.wait_for(config)
            self._applied.add(config)

    def wait_for(self, config):
        """Until the entries and routes of these lines are installed, and their next hops up."""
        entries = re.findall(
            r"^mpls (?:label-space (\S+) |multicast )?(?:lsp|context-label) (\d+)",
            config, re.MULTILINE)
        for space, label in dict.fromkeys(entries):
            poll(lambda: self._assert_usable(int(label), space, entries.count((space, label))))
        for family, prefix in re.findall(r"^(ip|ipv6) route (\S+)", config, re.MULTILINE):
            self.router.expect(f"{family} route {prefix}", {prefix: [{"installed": True}]}, "zebra")
        if re.search(r"^mpls multicast (route|deliver)", config, re.MULTILINE):
            trees.wait_for_flows(self.router)
        self.router.assert_consistent()

    def wait_for_neighbors(self, port):
        """Until the next hops on a port that has been down are all back."""
        def check():
            hops = [hop for hop in self.router.forwarding()["nextHops"]
                    if hop.get("address") in port.neighbor.values()
                    or hop.get("interface") == port.name]
            assert {hop["state"] for hop in hops} == {"up"}, hops

        poll(check)

    def next_frame(self, *ports):
        """The port on which a frame comes next, with its labels and packet."""
        def ready():
            select.select([port.tap for port in ports], [], [], 1)
            waiting = [port for port in ports if port.tap.waiting()]
            assert waiting, f"nothing came on {[port.name for port in ports]}"
            return waiting[0]

        port = poll(ready, TIMEOUT)
        return (port, *port.receive())

    @contextlib.contextmanager
    def dropping(self, **counters):
        """Exactly these counters grow over the with block, and no frame is left unread."""
        with self.router.dropping(**counters):
            yield
        self.assert_quiet()

    def assert_quiet(self):
        """Nothing has come out, by the time that a later frame has passed."""
        fence = datagram(4, port=FENCE)
        self.west.send([Label(FENCE, 9)], fence)
        self.east.expect([Label(FENCE, 8)], fence)
        assert self.drain() == []

    def drain(self):
        return [f"{name}: {packets.describe(frame)}"
                for name, port in self.ports.items() for frame in port.tap.drain()]

    def _assert_usable(self, label, space, lines):
        entry = self.router.entry(label, space)
        assert entry and entry["installed"], f"{space} {label}: {entry}"
        if entry["action"] == "forward":
            assert [hop["state"] in trees.SETTLED for hop in entry["nextHops"]] == [True] * lines
        if entry["action"] == "replicate":
            trees.assert_settled(entry)

    def _keep_xdp_off(self, name):
        vlan = f"ip link add link {name} name {name}.7 type vlan id 7"
        if self.router.status(vlan)[0] != 0:
            program = foreign.compiled(self.network.logs)
            self.router.run(["ip", "link", "set", name, "xdpgeneric", "object", program,
                             "section", "xdp"])
