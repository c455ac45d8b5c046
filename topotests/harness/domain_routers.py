# SPDX-License-Identifier: GPL-2.0-or-later
"""Routers of a RoutedNetwork that have domain-wide labels, and checks on them."""

from .polling import assert_json, poll, wait_for
from .protocols import ebpf, ldp, ospf
from .routed import CONVERGENCE, loopback

RANGE = "domain-wide-label range 16000 16999"


def add_router(net, name, peers, label, *lines, versions=(4,), label_range=RANGE):
    """label is that of its IPv4 loopback; that of its IPv6 one is derived."""
    routers = [peer for peer in peers if peer.startswith("r")]
    own = [f" domain-wide-label {loopback(name)}/32 {label}"]
    daemons = {"ospfd": "", "ldpd": "-M ext"}
    if 6 in versions:
        own += [f" domain-wide-label {loopback(name, 6)}/128 auto"]
        daemons["ospf6d"] = ""
    return net.router(name, ebpf(*routers), f"ip router-id {loopback(name)}",
                      ospf(name, *peers, versions=versions), ldp(name, *routers, versions=versions),
                      "mpls ldp", f" {label_range}", *own, "exit", *lines, daemons=daemons)


def expect_labels(router, **expected):
    return router.expect("mpls ldp domain-wide-label", expected, "ldpd", CONVERGENCE)


def _stacks_as_text(value):
    """As a list, a stack would match any that holds its labels, in any order."""
    if isinstance(value, dict):
        return {key: str(each) if key == "labels" else _stacks_as_text(each)
                for key, each in value.items()}
    return [*map(_stacks_as_text, value)] if isinstance(value, list) else value


def expect_route(router, name, **expected):
    def check():
        shown = router.show(f"mpls source-route {name}", "ldpd")
        assert_json(_stacks_as_text(shown), {"sourceRoutes": [_stacks_as_text(expected)]})
        return shown["sourceRoutes"][0]

    return poll(check, CONVERGENCE)


def expect_logged(router, text):
    wait_for(lambda: text in router.log("ldpd"), f"{router} to log {text}")


def links(*steps):
    """links("h1", [], "r1", [16], "r2") is {"h1-r1": [], "r1-r2": [16]}."""
    return {f"{one}-{other}": labels
            for one, labels, other in zip(steps[::2], steps[1::2], steps[2::2])}
