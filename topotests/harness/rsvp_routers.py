# SPDX-License-Identifier: GPL-2.0-or-later
"""rsvpd on the routers of a RoutedNetwork."""

from . import rsvp_wire as wire
from .polling import assert_json, poll
from .routed import CONVERGENCE, RoutedNetwork, loopback
from .rsvp_bench import assert_well_formed


def rsvp(router, *ports):
    """A neighbour is lost after 3.5 seconds, which a loaded machine still keeps to."""
    return "\n".join([f"mpls rsvp router-id {loopback(router)}", "mpls rsvp hello-interval 1000",
                      "mpls rsvp retry-interval 100",
                      *(f"interface {port}\n mpls enable\n mpls rsvp\nexit" for port in ports)])


def lsp(router, name, **expected):
    """Poll until the router has one LSP of this name, which is up and holds expected."""
    def check():
        lsps = router.show(f"mpls rsvp lsp {name}", "rsvpd")["lsps"]
        assert len(lsps) == 1, lsps
        assert_json(lsps[0], {"state": "up", **expected})
        return lsps[0]

    return poll(check, CONVERGENCE)


def expect_tunnel(router, name, **expected):
    return router.expect(f"mpls rsvp tunnel {name}", {"tunnels": [expected]}, "rsvpd",
                         CONVERGENCE)["tunnels"][0]


class RsvpNetwork(RoutedNetwork):
    """It keeps each distinct RSVP message that `frames` comes across, with its link."""

    def __enter__(self):
        self._messages = {}
        return super().__enter__()

    def frames(self):
        seen = super().frames()
        for link, frame in seen:
            if wire.is_rsvp(frame):
                message = wire.Message(frame)
                self._messages[link, message.data] = message
        return seen

    def messages(self, link, kind):
        self.frames()
        return [message for (where, _), message in self._messages.items()
                if where == link and message.kind == kind]

    def assert_all_well_formed(self):
        self.frames()
        assert self._messages
        assert_well_formed(list(self._messages.values()))

    def expect_no_lsps(self):
        for router in self.routers:
            router.expect("mpls rsvp", {"lsps": 0}, "rsvpd", CONVERGENCE)
