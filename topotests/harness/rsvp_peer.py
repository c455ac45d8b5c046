# SPDX-License-Identifier: GPL-2.0-or-later
"""An RSVP neighbour that the test plays. It sends only what it is told to."""

import itertools
import socket
import time
from dataclasses import dataclass, field

from . import packets, rsvp_wire as wire
from .polling import TIMEOUT
from .rsvp_wire import Message, Object, words

# So long that no state of a test times out unasked.
REFRESH = wire.time_values(3_600_000)
HANDLE = 0x0A0B0C0D
tunnel_ids = itertools.count(1000)


@dataclass
class Lsp:
    """What identifies a point-to-point LSP, and what it asks for."""

    sender: str
    destination: str
    tunnel_id: int = field(default_factory=lambda: next(tunnel_ids))
    lsp_id: int = 1
    kbps: int = 0
    setup: int = 7
    hold: int = 7
    flags: int = wire.SE_DESIRED

    @property
    def name(self):
        return f"lsp{self.tunnel_id}"

    @property
    def session(self):
        return Object(wire.SESSION, 7, words(self.destination, self.tunnel_id, self.sender))

    @property
    def template(self):
        return Object(wire.SENDER_TEMPLATE, 7, words(self.sender, self.lsp_id))

    @property
    def descriptor(self):
        return [self.template, wire.token_bucket(wire.SENDER_TSPEC, self.kbps)]

    @property
    def sub_lsps(self):
        return []


@dataclass
class Tree(Lsp):
    """One sub-group of a point-to-multipoint LSP (RFC 4875). `destination` is its first leaf."""

    sub_group: int = 1

    @property
    def session(self):
        return Object(wire.SESSION, 13, words(self.tunnel_id, self.tunnel_id, self.sender))

    @property
    def template(self):
        return Object(wire.SENDER_TEMPLATE, 12,
                      words(self.sender, self.lsp_id, self.sender, self.sub_group))

    @property
    def sub_lsps(self):
        return [wire.leaf(self.destination)]


def amended(objects, changes, without, last):
    """A change replaces the object of its class, or else goes to its place in the message."""
    objects = [each for each in objects if each.number not in without]
    for change in changes:
        classes = [each.number for each in objects]
        if change.number in classes:
            objects[classes.index(change.number)] = change
            continue
        before = {wire.EXPLICIT_ROUTE: wire.LABEL_REQUEST, wire.RECORD_ROUTE: wire.LEAF,
                  wire.ATTRIBUTES: wire.LEAF if last == wire.STYLE else last}.get(
                      change.number, last)
        objects.insert(classes.index(before) if before in classes else len(objects), change)
    return objects


def filter_of(path):
    return path[wire.SENDER_TEMPLATE]._replace(number=wire.FILTER_SPEC)


class Peer:
    def __init__(self, node, interface, address, router_address, router_mac):
        self.node = node
        self.address = address
        self.router_address = router_address
        self.router_mac = router_mac
        self.mac = node.mac(interface)
        self.instance = 0x5EED0001
        self.router_instance = 0
        self.heard = []
        self._unread = []
        self._tears = {}
        own = bytes.fromhex(self.mac.replace(":", ""))
        self._control = node.tap(interface, keep=lambda frame: frame[:6] == own
                                 and wire.is_rsvp(frame))
        self.data = node.tap(interface, keep=lambda frame: (frame[:6] == own or frame[0] & 1)
                             and not wire.is_rsvp(frame) and not packets.is_chatter(frame))
        # Without a listener the kernel would answer with Protocol Unreachable.
        node.socket(socket.AF_INET, socket.SOCK_RAW, wire.PROTOCOL)

    def send_raw(self, data, source=None, destination=None, ttl=255):
        """With a destination it has Router Alert, as a Path does."""
        packet = packets.ip(source or self.address, destination or self.router_address,
                            wire.PROTOCOL, data, ttl=ttl, fragment=0,
                            options=wire.ROUTER_ALERT if destination else b"")
        self.send_packet([], packet)

    def send(self, kind, objects, ttl=255, **addresses):
        self.send_raw(wire.message(kind, objects, ttl), ttl=ttl, **addresses)

    def send_packet(self, labels, packet):
        self._control.send(self.frame_to_router(labels, packet))

    def frame_to_router(self, labels, packet):
        return packets.frame(self.router_mac, self.mac, labels, packet)

    def frame_from_router(self, labels, packet):
        return packets.frame(self.mac, self.router_mac, labels, packet)

    def path_objects(self, lsp, *changes, without=()):
        return amended(
            [lsp.session, wire.hop(self.address, HANDLE), REFRESH, wire.label_request(),
             wire.session_attribute(lsp.name, lsp.setup, lsp.hold, lsp.flags), *lsp.descriptor,
             wire.adspec(), *lsp.sub_lsps], changes, without, wire.SENDER_TEMPLATE)

    def path(self, lsp, *changes, without=(), more=()):
        """`more` holds further sub-LSP descriptors."""
        self._tears[lsp.session, lsp.template] = lsp, self.address
        self.send(wire.PATH, [*self.path_objects(lsp, *changes, without=without), *more],
                  source=lsp.sender, destination=lsp.destination)

    def send_directed(self, lsp, router, *changes):
        """A Path from the sender straight to a router, which this peer only forwards."""
        self._tears[lsp.session, lsp.template] = lsp, lsp.sender
        self.send_packet([], packets.ip(lsp.sender, router, wire.PROTOCOL, wire.message(
            wire.PATH, self.path_objects(lsp, *changes)), ttl=250))

    def path_tear(self, lsp, sub_lsps=None, hop=None):
        self.send(wire.PATH_TEAR,
                  [lsp.session, wire.hop(hop or self.address, HANDLE), *lsp.descriptor,
                   *(lsp.sub_lsps if sub_lsps is None else sub_lsps)],
                  source=lsp.sender, destination=lsp.destination)

    def resv_objects(self, path, label, *changes, without=()):
        """The answer to a Path. label may be None."""
        shared = path[wire.SESSION_ATTRIBUTE].body[2] & wire.SE_DESIRED
        return amended(
            [path[wire.SESSION], self._answering(path), REFRESH,
             wire.style(wire.SHARED_EXPLICIT if shared else wire.FIXED_FILTER),
             wire.token_bucket(wire.FLOWSPEC, path.kbps(wire.SENDER_TSPEC)), filter_of(path),
             *([] if label is None else [wire.label(label)]), *path.all(wire.LEAF)],
            changes, without, wire.STYLE)

    def resv(self, path, label, *changes, without=(), more=()):
        self.send(wire.RESV, [*self.resv_objects(path, label, *changes, without=without), *more])

    def resv_tear(self, path):
        self.send(wire.RESV_TEAR, self.resv_objects(path, None, without=[wire.TIME_VALUES]))

    def path_err(self, path, error, node=None):
        self.send(wire.PATH_ERR,
                  [path[wire.SESSION], wire.error_spec(node or self.address, error),
                   path[wire.SENDER_TEMPLATE], path[wire.SENDER_TSPEC], *path.all(wire.LEAF)])

    def hello(self, capabilities=None, kind=wire.HELLO_REQUEST):
        objects = [Object(wire.HELLO_OBJECT, kind, words(self.instance, self.router_instance))]
        if capabilities is not None:
            objects.append(Object(wire.CAPABILITY, 1, words(capabilities)))
        self.send(wire.HELLO, objects, ttl=1)

    def greet(self, capabilities=None):
        """A Hello request. Returns its acknowledgement."""
        self.take(wire.HELLO)
        self.hello(capabilities)
        ack = self.expect(wire.HELLO, where=lambda m: m[wire.HELLO_OBJECT].ctype == wire.HELLO_ACK)
        self.router_instance = int.from_bytes(ack[wire.HELLO_OBJECT].body[:4], "big")
        return ack

    def expect(self, kind, of=None, where=lambda message: True, timeout=TIMEOUT):
        """The next message of this kind, and of the session of an Lsp or of another Message."""
        __tracebackhide__ = True
        deadline = time.monotonic() + timeout
        seen = 0
        while True:
            for message in self._unread[seen:]:
                if self._matches(message, kind, of) and where(message):
                    self._unread.remove(message)
                    return message
            seen = len(self._unread)
            try:
                self._read(self._control.receive(1, max(deadline - time.monotonic(), 0)))
            except AssertionError:
                raise AssertionError(f"{self.node}: no such message of type {kind} among "
                                     f"{self._unread[-8:]}") from None

    def take(self, kind=None, of=None):
        """Those that have arrived, without waiting. See `news` too."""
        self._read(self._control.drain())
        found = [message for message in self._unread if self._matches(message, kind, of)]
        self._unread = [message for message in self._unread if message not in found]
        return found

    def news(self, of):
        """The same without repeats: a Path that waits for its answer may be sent again."""
        found = self.take(None, of)
        earlier = {message.data for message in self.heard if message not in found}
        return [message for message in found if message.data not in earlier]

    def tear_all(self):
        for lsp, hop in self._tears.values():
            self.path_tear(lsp, sub_lsps=[], hop=hop)
        self._tears.clear()

    def _answering(self, path):
        """RFC 2205 section 3.1.3: the previous hop gets its logical interface handle back."""
        return wire.hop(self.address, int.from_bytes(path[wire.HOP].body[4:8], "big"))

    def _read(self, frames):
        messages = [Message(frame) for frame in frames]
        self.heard += messages
        self._unread += messages

    @staticmethod
    def _matches(message, kind, of):
        if kind not in (None, message.kind):
            return False
        return of is None or message.all(wire.SESSION) == [
            of[wire.SESSION] if isinstance(of, Message) else of.session]
