# SPDX-License-Identifier: GPL-2.0-or-later
"""Routes that push labels, through a restart: h1 - r1 - h2, and every route leads to h2."""

import pytest

from harness import poll
from harness.protocols import ebpf
from harness.routed import RoutedNetwork, address, host_route
from harness.stream import Stream, datagrams

HOLD_TIME = 10
PLAIN = {"198.51.100.1": [], "2001:db8:aaaa::1": []}
KEPT = {"198.51.100.3": [300, 301], "2001:db8:aaaa::3": [306]}
REMOVED = {"198.51.100.2": [200], "2001:db8:aaaa::2": [206]}
ADDED = {"198.51.100.4": [400], "2001:db8:aaaa::4": [406]}


def config(routes):
    lines = [f"mpls forwarding hold-time {HOLD_TIME}", "zebra nexthop-group keep 1", ebpf()]
    for destination, labels in routes.items():
        ip, version = ("ipv6", 6) if ":" in destination else ("ip", 4)
        stack = f" label {'/'.join(map(str, labels))}" if labels else ""
        lines += [f"{ip} route {host_route(destination)} {address('h2', 'r1', version)}{stack}"]
    return "\n".join(lines) + "\n"


def stream(net, routes):
    return Stream(net, {destination: (datagrams(net.h1, destination), "r1-h2", labels)
                        for destination, labels in routes.items()})


def expect_impositions(net, routes):
    def check():
        shown = net.r1.show("mpls forwarding impositions", "zebra")["impositions"]
        stacks = {each["id"]: each["nextHops"][0]["outLabels"] for each in shown}
        assert [labels for labels in routes.values() if labels not in [[], *stacks.values()]] == []
        # zebra keeps a next hop object for a while after its last route, and so its stack.
        objects = net.r1.run(["ip", "nexthop"])
        assert [labels for number, labels in stacks.items()
                if labels not in routes.values() and f"encap ip id {number} " not in objects] == []
        assert not any(each.get("stale") for each in shown)

    poll(check)


def expect_owned(net, routes):
    """Each route is staticd's again, and what zebra read from the kernel is gone."""
    def check():
        table = {**net.r1.show("ip route", "zebra"), **net.r1.show("ipv6 route", "zebra")}
        for destination in routes:
            assert [(route["protocol"], route.get("installed"))
                    for route in table.get(host_route(destination), [])] == [("static", True)]

    poll(check)


def assert_unharmed(net, traffic):
    """Without -K, zebra removes its old IP routes before it adds the new, labelled or not."""
    traffic.assert_no_strays()
    if "-K" in net.r1.daemons["zebra"].options:
        traffic.assert_no_loss()


@pytest.fixture(params=["", f"-K{HOLD_TIME}"], ids=["plain", "graceful"])
def net(request):
    with RoutedNetwork() as net:
        routes = {**REMOVED, **KEPT, **PLAIN}
        net.router("r1", config(routes), daemons={"zebra": f"-M mplsctx {request.param}"})
        net.connect("h1", "r1", "h2")
        net.start()
        with stream(net, routes):
            pass
        yield net
        net.assert_consistent()


def test_staticd_replays(net):
    routes = {**REMOVED, **KEPT, **PLAIN}
    with stream(net, routes) as traffic:
        net.r1.kill("zebra")
        traffic.expect_flowing()
        net.r1.start("zebra")
        expect_impositions(net, routes)
        expect_owned(net, routes)
    assert_unharmed(net, traffic)


def test_other_routes_after_the_restart(net):
    """The new zebra meets the stacks in another order, so it must not hand out a live id."""
    routes = {**ADDED, **PLAIN, **KEPT}
    with stream(net, {**KEPT, **PLAIN}) as traffic:
        net.r1.kill()
        net.r1.config_file.write_text(config(routes))
        net.r1.start()
        expect_impositions(net, routes)
        expect_owned(net, routes)

        def removed():
            in_kernel = net.r1.run("ip -4 route; ip -6 route")
            assert [each for each in REMOVED if f"{each} " in in_kernel] == []

        poll(removed)
    assert_unharmed(net, traffic)
    with stream(net, routes) as traffic:
        pass
    traffic.assert_no_loss()
