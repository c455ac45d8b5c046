# SPDX-License-Identifier: GPL-2.0-or-later
"""Wherever a line takes a name, an odd one is refused or comes back unchanged."""

import pytest
from config import lines
from harness import Network, poll

ODD = ["a-b_c.9", "9", "UPPER", "json", "js", "-a", ".", "..", "a'b", 'a"b', "a'b\"c", "a\\b",
       "a/b", "a:b", "a]b", "a[b='c']", "%s%n", "$a", "a,b", "<a&b>", "{a}", "a*", "é", "a\x7fb",
       "x" * 15, "x" * 16, "x" * 63, "x" * 64, "x" * 128, "x" * 2000]
# The lines that take the name and a number of their own, and where JSON has the name.
PLACES = {
    "space": ("mpls label-space {name} lsp 100 lookup", "mpls label-space", "zebra"),
    "vrf": ("mpls label-space red lsp {label} lookup vrf {name}", "mpls label-space red", "zebra"),
    "interface": ("mpls label-space red lsp {label} via fe80::2 interface {name} out-label 16",
                  "mpls label-space red", "zebra"),
    "lan": ("mpls multicast lsp {label} branch lan {name} out-label 16",
            "mpls forwarding table", "zebra"),
    "delivery": ("mpls multicast deliver 232.1.1.{number} interface {name}",
                 "mpls multicast", "zebra"),
    "tunnel": ("mpls tunnel {name} gre source 10.0.0.1 destination 10.0.0.{number}",
               "mpls tunnel", "zebra"),
    "source route": ("mpls source-route {name} path 10.0.0.2", "mpls source-route", "ldpd"),
    "bypass": ("mpls source-route a protect link fe80::{number} interface {name}",
               "mpls source-route", "ldpd"),
    "rsvp tunnel": ("mpls rsvp tunnel {name} to 10.0.0.2", "mpls rsvp tunnel", "rsvpd"),
    "rsvp tree": ("mpls rsvp p2mp {name} leaf 10.0.0.2", "mpls rsvp tunnel", "rsvpd"),
    "rsvp path": ("mpls rsvp path {name} hop 1 10.0.0.2", None, None),
    "rsvp path in use": ("mpls rsvp tunnel t{number} path {name}", None, None),
    "rsvp outer tree": ("mpls rsvp p2mp t{number} over {name}", None, None),
}


@pytest.fixture(scope="module")
def router():
    with Network() as net:
        net.router("r1", daemons={"ldpd": "-M ext", "rsvpd": ""})
        net.start()
        yield net.r1


def boot(router, config):
    router.stop()
    router.config_file.write_text(config)
    router.start(boot=False)
    return router.status(["vtysh", "--boot"])[1]


def is_accepted(router, line):
    status, output = router.status(["vtysh", "-c", "configure terminal", "-c", line])
    assert bool(status) == ("%" in output), (line, output)
    assert "xpath" not in output.lower(), (line, output)
    return status == 0


def strings(value):
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        return {text for item in value for text in strings(item)}
    return {value}


def expect_in_json(router, command, daemon, names):
    def check():
        assert set(names) - strings(router.show(command, daemon)) == set()

    poll(check)


@pytest.mark.parametrize("place", PLACES)
def test_odd_names(router, place):
    template, command, daemon = PLACES[place]
    every = {name: template.format(name=name, number=number, label=100 + number)
             for number, name in enumerate(ODD, 2)}
    boot(router, "")
    accepted = {name: line for name, line in every.items() if is_accepted(router, line)}
    assert ODD[0] in accepted and ODD[-1] not in accepted
    assert lines.our_lines(router) == sorted(accepted.values())
    if command:
        expect_in_json(router, command, daemon, accepted)

    # In a file, the refused lines take no other with them.
    boot(router, "\n".join(every.values()))
    assert lines.our_lines(router) == sorted(accepted.values())
    lines.reload(router, "hostname r1")
    assert lines.our_lines(router) == []


def test_odd_prefix_lists(router):
    boot(router, "")
    running = []
    for name in ODD:
        line = f"mpls source-label impose prefix-list {name}"
        if is_accepted(router, line):
            running = [line]
            expect_in_json(router, "mpls source-label", "zebra", [name])
        assert lines.our_lines(router) == running
    assert running == ["mpls source-label impose prefix-list " + "x" * 64]
