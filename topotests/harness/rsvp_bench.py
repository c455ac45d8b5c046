# SPDX-License-Identifier: GPL-2.0-or-later
"""One rsvpd, with scripted neighbours on every port.

    west 10.0.1.2 ---+         +--- east 10.0.2.2, and on that LAN east2 .3 and east3 .4
                     +-- r1 ---+
    plain 10.0.4.2 --+         +--- south 10.0.3.2

r1 is .1 on each link. The port `plain` has no `mpls rsvp`.
"""

import contextlib
import itertools

from . import packets, rsvp_wire as wire, tshark
from .network import Network
from .packets import Label
from .polling import assert_json, poll
from .rsvp_peer import Lsp, Peer

R1 = "10.255.0.1"
# Routers beyond the neighbours: HEAD is in the west, SOUTH in the south, the others in the east.
HEAD, SOUTH, NOWHERE = "10.255.0.10", "10.255.0.30", "10.254.0.1"
FAR = "10.255.9.9"
TAILS = TAIL, TAIL2, TAIL3 = "10.255.0.22", "10.255.0.23", "10.255.0.24"
SOURCE, TARGET, GROUP = "10.0.4.2", "198.51.100.1", "232.1.1.1"
LABELS = range(1000, 10000)
PEERS = {"west": ("west", "10.0.1.2"), "east": ("east", "10.0.2.2"), "east2": ("east", "10.0.2.3"),
         "east3": ("east", "10.0.2.4"), "south": ("south", "10.0.3.2"),
         "plain": ("plain", SOURCE)}
ROUTES = {HEAD: "west", TAIL: "east", TAIL2: "east2", TAIL3: "east3", SOUTH: "south",
          FAR: "east", TARGET: "plain"}
# Timers are so long that all that a test sees is an answer to what it did.
CONFIG = "\n".join([
    "mpls forwarding ebpf", f"mpls rsvp router-id {R1}", "mpls rsvp refresh-interval 3600",
    "mpls rsvp hello-interval 60000", "mpls rsvp retry-interval 60000",
    *(f"ip route {address}/32 {PEERS[peer][1]}" for address, peer in ROUTES.items()),
    *(f"interface {port}\n mpls enable\n mpls rsvp\nexit" for port in ("west", "east", "south"))])


def router_address(address):
    return address.rpartition(".")[0] + ".1"


def assert_well_formed(messages):
    """By RFC 2205's checksum, and by tshark, which must take each for RSVP."""
    assert [message for message in messages if packets.checksum(message.data)] == []
    kinds = tshark.decode([message.frame for message in messages], "rsvp.msg")
    assert kinds == [[str(message.kind)] for message in messages]


class RsvpBench(Network):
    def __enter__(self):
        super().__enter__()
        self._ports = itertools.count(10000)
        with contextlib.ExitStack() as on_failure:
            on_failure.callback(self._cleanup.close)
            self._build()
            on_failure.pop_all()
        return self

    def _build(self):
        r1 = self.router("r1", CONFIG, daemons=["rsvpd"])
        r1.ip(f"address add {R1} dev lo")
        ends = {}
        for name, (port, address) in PEERS.items():
            self.host(name)
            ends.setdefault(port, [f"r1:{port} {router_address(address)}/24"]).append(
                f"{name}:eth0 {address}/24")
        self.lan("switch", *ends.pop("east"))
        for pair in ends.values():
            self.link(*pair)
        self.peers = {name: Peer(self[name], "eth0", address, router_address(address), r1.mac(port))
                      for name, (port, address) in PEERS.items()}
        r1.start("mgmtd", "zebra", boot=False)
        r1.configure(f"mpls label dynamic-block {LABELS[0]} {LABELS[-1]}")
        r1.start("staticd", "rsvpd")
        self.expect_ready()

    def expect_ready(self):
        self.r1.expect_forwarding(status="running")
        self.expect("interface", interfaces=[{"name": port, "state": "up"}
                                             for port in ("west", "east", "south")])
        self.r1.expect("ip route", {f"{address}/32": [{"installed": True}] for address in ROUTES},
                       "zebra")

    def show(self, what):
        return self.r1.show(f"mpls rsvp {what}", "rsvpd")

    def expect(self, what, **expected):
        __tracebackhide__ = True
        return self.r1.expect(f"mpls rsvp {what}", expected, "rsvpd")

    def lsps(self, lsp):
        return [each for each in self.show("lsp")["lsps"]
                if (each["tunnelId"], each["lspId"]) == (lsp.tunnel_id, lsp.lsp_id)]

    def expect_lsp(self, lsp, **expected):
        __tracebackhide__ = True

        def check():
            found = self.lsps(lsp)
            assert_json({"lsps": found}, {"lsps": [expected]})
            return found[0]

        return poll(check)

    def expect_no_lsp(self, lsp):
        def check():
            assert self.lsps(lsp) == []

        poll(check)

    def expect_tunnel(self, name, **expected):
        __tracebackhide__ = True
        return self.expect(f"tunnel {name}", tunnels=[expected])["tunnels"][0]

    @contextlib.contextmanager
    def counting(self, group, **expected):
        """Over the with block, exactly these of a group of rsvpd's counters grow."""
        before = self.show("counters")[group]
        yield

        def check():
            assert {name: count - before[name] for name, count
                    in self.show("counters")[group].items() if count != before[name]} == expected

        poll(check)

    def configure(self, *lines, port=None):
        """Lines that hold until the test ends; those of CONFIG come back then."""
        node = [f"interface {port}"] if port else []
        self.r1.configure(*node, *lines)
        for line in lines:
            self._undo[(*node, f"no {line}")] = None

    def through(self, lsp, label, *changes, to="east"):
        """Set up an LSP from the west. Returns the Path and the Resv that r1 sent."""
        west, peer = self.peers["west"], self.peers[to]
        west.path(lsp, *changes)
        path = peer.expect(wire.PATH, lsp, lambda m: m.lsp_ids == [lsp.lsp_id])
        peer.resv(path, label)
        return path, west.expect(wire.RESV, lsp, lambda m: lsp.lsp_id in m.lsp_ids)

    def settle(self):
        """A whole LSP comes and goes, so r1 has sent what it had to send before."""
        lsp = Lsp(HEAD, TAIL)
        self.through(lsp, 16)
        self.peers["west"].path_tear(lsp)
        self.peers["east"].expect(wire.PATH_TEAR, lsp)

    def copies(self, send, wait_for=0, destination=TARGET):
        """Have send(packet) send a new datagram. Returns its frames at each neighbour."""
        port = next(self._ports)
        packet = packets.udp(SOURCE, destination, port=port)
        seen = {}
        send(packet)

        def check():
            for name, peer in self.peers.items():
                for frame in peer.data.drain():
                    if frame.endswith(packet[20:]):
                        seen.setdefault(name, []).append(frame)
            assert sum(map(len, seen.values())) >= wait_for

        with contextlib.suppress(AssertionError):
            poll(check, 0.3)
        return seen

    def expect_switching(self, labels, expected, sender="west", destination=TARGET):
        """Poll until a packet with these labels reaches just these neighbours, once each.

        expected maps a neighbour to the labels with which it gets the packet.
        """
        __tracebackhide__ = True

        def check():
            seen = self.copies(lambda packet: self.peers[sender].send_packet(labels, packet),
                               len(expected), destination)
            assert {name: [[label.value for label in packets.split(frame)[0]] for frame in frames]
                    for name, frames in seen.items()} == {
                        name: [stack] for name, stack in expected.items()}

        poll(check)

    def expect_label_gone(self, label):
        def check():
            assert self.r1.entry(label) is None

        poll(check)
        with self.r1.dropping(unknownLabel=1):
            self.peers["west"].send_packet([Label(label)], packets.udp(SOURCE, TARGET))

    @contextlib.contextmanager
    def one_test(self):
        """Afterwards all is torn down, and no LSP, label or bandwidth may remain."""
        self._undo = {}
        try:
            yield self
        finally:
            # First, while the kernel still has the routes that Router Alert needs.
            for peer in self.peers.values():
                peer.tear_all()
            lines = [line for undo in reversed(self._undo)
                     for line in (*undo, *["exit"] * (len(undo) > 1))]
            if lines:
                self.r1.configure(*lines, *(line for line in CONFIG.splitlines()
                                            if line.startswith("mpls rsvp")))
            poll(self._assert_clean)
            for peer in self.peers.values():
                peer.take()

    def _assert_clean(self):
        assert self.show("lsp")["lsps"] == []
        assert {(each["reserved"], each["states"])
                for each in self.show("interface")["interfaces"]} == {(0, 0)}
        assert self.r1.show("mpls forwarding table", "zebra")["entries"] == []
        assert self.r1.show("mpls upstream-labels", "zebra")["labels"] == []

    def assert_all_well_formed(self):
        assert_well_formed([message for peer in self.peers.values() for message in peer.heard])
