# SPDX-License-Identifier: GPL-2.0-or-later
"""The draft's Figure 1, with 16000 added to its labels.

      D r4 --- E r5 --- F r6
        |                 |
h1 -- A r1 --- B r2 --- C r3 -- h3
"""

import contextlib

import pytest

from harness import poll, wait_for
from harness.domain_routers import (RANGE, add_router, expect_labels, expect_logged, expect_route,
                                    links)
from harness.ldp_routers import deliver, expect_matrix, only_to_hosts
from harness.protocols import ldp_label
from harness.routed import CONVERGENCE, RoutedNetwork, address, loopback, subnet, values
from harness.stream import Stream, datagrams

PEERS = {"r1": ["h1", "r2", "r4"], "r2": ["r1", "r3"], "r3": ["r2", "r6", "h3"],
         "r4": ["r1", "r5"], "r5": ["r4", "r6"], "r6": ["r5", "r3"]}
A, B, C, D, E, F = LABELS = range(16010, 16070, 10)
a, b, c, d, e, f = map(loopback, PEERS)
STRICT, LOOSE = f"strict {d} strict {e} strict {f} strict {c}", f"{e} {c}"
HOST = address("h3", "r3")


@pytest.fixture(scope="module")
def network():
    with RoutedNetwork() as net:
        for (name, peers), label in zip(PEERS.items(), LABELS):
            add_router(net, name, peers, label, versions=(4, 6))
        net.connect("h1", "r1", "r2", "r3", "h3")
        net.connect("r1", "r4", "r5", "r6", "r3")
        net.start_with_own_labels()
        yield net


@pytest.fixture
def net(network):
    network.r1.configure(*(f"mpls source-route top steer {subnet('h3', 'r3', version)}"
                           for version in (4, 6)))
    yield network
    network.r1.configure("no mpls source-route top")


@contextlib.contextmanager
def under_ldp(routers, line, undo=None):
    for router in routers:
        router.configure("mpls ldp", line)
    try:
        yield
    finally:
        for router in routers:
            router.configure("mpls ldp", undo or f"no {line}")


def take(net, path):
    net.r1.configure(f"mpls source-route top path {path}")


def expect_top(net, *stacks, version=4):
    """The labels from A to D, D to E, E to F and F to C."""
    return net.expect_path(address("h3", "r3", version), links(
        "h1", [], "r1", stacks[0], "r4", stacks[1], "r5", stacks[2], "r6", stacks[3], "r3", [],
        "h3"))


def expect_strict(net, version=4):
    return expect_top(net, [E, F, C], [F, C], [C], [], version=version)


def expect_plain(net):
    net.expect_path(HOST, lambda: links("h1", [], "r1", [ldp_label(net.r2, subnet("h3", "r3"))],
                                        "r2", [], "r3", [], "h3"))


def test_one_label_means_one_router_everywhere(net):
    for router in net.routers:
        expect_labels(router, labels=[
            {"label": label, "fec": fec, "router": loopback(name), "localLabel": label,
             "state": "in use", "intact": True}
            for number, name in enumerate(PEERS, 1)
            for label, fec in ((16000 + 10 * number, f"{loopback(name)}/32"),
                               (16500 + number, f"{loopback(name, 6)}/128"))])
    net.expect_path(e, links("h1", [], "r1", [E], "r4", [], "r5"))
    net.expect_path(loopback("r5", 6), links("h1", [], "r1", [16505], "r4", [], "r5"))
    text = net.r2.vtysh(f"show mpls ldp domain-wide-label {E}")
    assert [line.split() for line in text.splitlines() if line.startswith("16")] == [
        [str(E), f"{e}/32", e, "claimed", "in", "use"]]


def test_strict(net):
    expect_plain(net)
    take(net, STRICT)
    expect_strict(net, 6)
    path = expect_strict(net)
    # Section 9.5: each pop hands the TTL to the label below.
    assert [path[link][0].ttl for link in ("r1-r4", "r4-r5", "r5-r6")] == [63, 62, 61]
    assert f"via {address('r4', 'r1')}, to-r4, labels {E}/{F}/{C}" in net.r1.vtysh(
        "show mpls source-route")


def test_loose(net):
    take(net, LOOSE)
    expect_top(net, [E, C], [C], [C], [])


def test_ipv6_hops(net):
    take(net, f"{loopback('r1', 6)} {loopback('r5', 6)} {loopback('r3', 6)}")
    for version in (6, 4):
        expect_top(net, [16505, 16503], [16503], [16503], [], version=version)


def test_without_penultimate_hop_popping(net):
    take(net, STRICT)
    with under_ldp(net.routers, "domain-wide-label no-php"):
        expect_top(net, [D, E, F, C], [E, F, C], [F, C], [C])
        take(net, LOOSE)
        expect_top(net, [E, C], [E, C], [C], [C])
        net.expect_path(e, links("h1", [], "r1", [E], "r4", [E], "r5"))
    expect_top(net, [E, C], [C], [C], [])


def test_changes_of_path_and_binding_lose_nothing(net):
    take(net, STRICT)
    expect_strict(net)
    with Stream(net, {"top": (datagrams(net.h1, HOST), "r6-r3", [])}) as stream:
        take(net, LOOSE)
        expect_route(net.r1, "top", nextHops=[{"labels": [E, C]}])
        stream.expect_flowing()
        take(net, STRICT)
        for label in (16055, E):
            net.r5.configure("mpls ldp", f"domain-wide-label {e}/32 {label}")
            expect_route(net.r1, "top", nextHops=[{"labels": [label, F, C]}])

            def old_label_is_gone():
                assert not net.r4.entry(16055 + E - label)

            poll(old_label_is_gone)
            stream.expect_flowing()
    stream.assert_no_loss()
    expect_strict(net)


def test_steering_a_hop_leaves_its_own_lsp_on_the_igp_path(net):
    take(net, STRICT)
    net.r1.configure(f"mpls source-route top steer {c}/32")
    net.expect_path(c, links("h1", [], "r1", [E, F, C], "r4", [F, C], "r5", [C], "r6", [], "r3"))
    net.r1.expect_entry(C, nextHops=[{"address": address("r2", "r1")}])
    net.r1.configure("interface to-r2", "ip ospf cost 100")
    try:
        net.r1.expect_entry(C, nextHops=[{"address": address("r4", "r1")}])
    finally:
        net.r1.configure("interface to-r2", "no ip ospf cost")
    net.r1.configure(f"no mpls source-route top steer {c}/32")
    net.expect_path(c, links("h1", [], "r1", [C], "r2", [], "r3"))


def test_follows_the_igp_and_falls_back_to_the_standby_path(net):
    take(net, STRICT)
    net.r1.configure(f"mpls source-route top standby {b} {c}")
    expect_strict(net)
    net.r5.configure("interface to-r6", "ip ospf cost 100")
    try:
        expect_route(net.r1, "top", state="up", activePath="standby", primary={
            "reason": f"{e} reaches {f} through another router, but the hop is strict"})
        net.expect_path(HOST, links("h1", [], "r1", [C], "r2", [], "r3", [], "h3"))
    finally:
        net.r5.configure("interface to-r6", "no ip ospf cost")
    expect_strict(net)

    take(net, f"{e} {c}")
    expect_top(net, [E, C], [C], [C], [])
    net.r1.configure("interface to-r4", "ip ospf cost 100")
    try:
        expect_route(net.r1, "top", activePath="primary",
                     nextHops=[{"address": address("r2", "r1"), "labels": [E, C]}])
    finally:
        net.r1.configure("interface to-r4", "no ip ospf cost")
    expect_top(net, [E, C], [C], [C], [])


def test_reasons_for_being_down(net):
    expect_route(net.r1, "top", state="down", reason="no path is configured")
    for path, reason in (
            (f"{d} 10.255.0.99 {c}", "10.255.0.99 has no domain-wide label"),
            (f"strict {e} {c}", f"the next hop to {e}, {address('r4', 'r1')}, is another router, "
                                "but the hop is strict"),
            (a, "the path does not leave this router"),
            (f"{d} {e} " * 8 + f"{f} {c}", "the stack would be deeper than 16 labels")):
        take(net, path)
        expect_route(net.r1, "top", state="down", reason=reason)
    assert reason in net.r1.vtysh("show mpls source-route top")
    expect_plain(net)

    take(net, f"{d} {e} " * 8 + c)
    expect_route(net.r1, "top", nextHops=[{"labels": [E, *[D, E] * 7, C]}])
    wait_for(lambda: values(net.trace("h1", "h3", HOST)).get("r6-r3") == [], "a packet from F")


def test_a_withdrawn_label_gives_way_to_local_ones(net):
    take(net, STRICT)
    expect_strict(net)
    own = f"domain-wide-label {e}/32 {E}"
    with under_ldp([net.r5], f"no {own}", own):
        expect_route(net.r1, "top", state="down", reason=f"{e} has no domain-wide label")
        expect_plain(net)

        def local():
            label = ldp_label(net.r4, e)
            assert label in range(4000, 5000)
            return links("h1", [], "r1", [label], "r4", [], "r5")

        net.expect_path(e, local)
    expect_strict(net)


def test_conflict(net):
    """B takes E's label for another address of its own."""
    other = "10.255.0.22"
    take(net, STRICT)
    expect_strict(net)
    net.r2.ip(f"address add {other}/32 dev lo")
    with under_ldp([net.r2], f"domain-wide-label {other}/32 {E}"):
        conflict = {"label": E, "fec": f"{other}/32"}
        expect_labels(net.r1, labels=[{**conflict, "state": "conflict", "router": b}], conflicts=[
            {**conflict, "neighbor": b, "notification": "sent", "boundTo": f"{e}/32"}])
        expect_labels(net.r2, conflicts=[{**conflict, "neighbor": a, "notification": "received"}])
        expect_logged(net.r1, f"conflict: {b} advertises {E} for {other}/32")
        expect_logged(net.r2, f"conflict: {a} refuses our label {E} for {other}/32")
        assert f"{a} refuses our label {E}" in net.r2.vtysh("show mpls ldp domain-wide-label")

        # Both addresses stay reachable, and the route that does not pass B stays up.
        net.expect_path(other, lambda: links("r4", [ldp_label(net.r1, other)], "r1", [], "r2"))
        assert ldp_label(net.r1, other) in range(1000, 2000)
        expect_strict(net)
        take(net, f"{b} {e} {c}")
        expect_route(net.r1, "top", reason=f"{b} does not hold label {E} of {e}")

        net.r2.configure("mpls ldp", f"domain-wide-label {other}/32 16022")
        net.expect_path(other, links("r4", [16022], "r1", [], "r2"))
        expect_route(net.r1, "top", state="up")

        def healed():
            assert [router.show("mpls ldp domain-wide-label", "ldpd")["conflicts"]
                    for router in net.routers] == [[]] * 6

        poll(healed)
        net.r2.configure("mpls ldp", f"no domain-wide-label {other}/32 16022")
    net.r2.ip(f"address del {other}/32 dev lo")


def test_source_labels(net):
    take(net, STRICT)
    net.r1.configure("mpls source-label 70001", only_to_hosts())
    with under_ldp(net.routers, "source-label-capability"):
        expect_route(net.r1, "top", state="up", sourceLabelCapable=False)
        expect_strict(net)
        with net.r3.configured("mpls source-label process"):
            pair = [12, 70001]
            expect_top(net, [E, F, C, *pair], [F, C, *pair], [C, *pair], pair)
            net.r3.expect("mpls source-label", {"bindings": [{"router": a}]}, "zebra")
            net.r3.vtysh("clear mpls traffic-matrix")
            deliver(net, "h1", "h3", HOST, [300] * 7)
            expect_matrix(net.r3, {"r1": [300] * 7})
        expect_strict(net)
    net.r1.configure("no mpls source-label 70001", "no mpls source-label impose")


def test_a_label_that_was_static_can_change(net):
    """A route loses its static label and gets the same from LDP, before zebra looks at it again.

    So it goes after a restart, as labels that zebra reads from the kernel count as static.
    """
    def relabel(label):
        net.r5.configure("mpls ldp", f"domain-wide-label {e}/32 {label}")

    def expect_pushed(label):
        net.expect_path(e, links("h1", [], "r1", [label], "r4", [], "r5"))

    def is_settled():
        route = net.r1.show(f"ip route {e}/32", "zebra")[f"{e}/32"]
        return [each.get("selected") for each in route if each["protocol"] == "static"] == [True]

    route = f"ip route {e}/32 {address('r4', 'r1')} to-r4"
    with net.r1.configured(f"{route} label {E + 1}"):
        wait_for(is_settled, "the static route")
        with net.r1.configured("zebra work-queue 3000"):
            net.r1.configure(route)
            relabel(E + 1)
            wait_for(is_settled, "the changed route")
        expect_pushed(E + 1)
        relabel(E)
        expect_pushed(E)


@pytest.mark.parametrize("name, daemon", [("r1", "zebra"), ("r5", "zebra"), ("r1", "ldpd")])
def test_restart(net, name, daemon):
    take(net, LOOSE)
    net.r1.vtysh("write memory")
    with under_ldp([net.r4], "domain-wide-label no-php"):
        expect_top(net, [E, C], [E, C], [C], [])
        net[name].kill(daemon)
        net[name].start(daemon, boot=daemon == "ldpd")
        # What the back end kept is stale until ldpd has said it again.
        net[name].expect_entry({"r1": A, "r5": E}[name], stale=False, action="lookup")
        net.r1.expect(f"ip route {subnet('h3', 'r3')}",
                      {subnet("h3", "r3"): [{"protocol": "ldp", "installed": True}]}, "zebra",
                      CONVERGENCE)
        expect_top(net, [E, C], [E, C], [C], [])
    net[name].expect_forwarding(domainWideRange={"low": 16000, "high": 16999})


def test_a_session_does_not_ride_on_a_label_outside_the_range(net):
    """B's label ends when its range follows A's, and its new one could then not get through."""
    with under_ldp([net.r1], "domain-wide-label range 20000 20099", RANGE):
        expect_labels(net.r1, labels=[{"label": B, "state": "outside the range"}])
        net.expect_path(c, links("h1", [], "r1", [C], "r2", [], "r3"))
        net.expect_path(b, links("h1", [], "r1", [], "r2"))
    expect_labels(net.r1, labels=[{"label": B, "state": "in use"}])


def test_the_range_changes_on_live_routers(net):
    take(net, f"{loopback('r5', 6)} {loopback('r3', 6)}")
    with under_ldp(net.routers, "domain-wide-label range 20000 20099", RANGE):
        expect_top(net, [20055, 20053], [20053], [20053], [], version=6)
        expect_labels(net.r5, labels=[{"label": E, "state": "outside the range"}])
        net.expect_path(e, lambda: links("h1", [], "r1", [ldp_label(net.r4, e)], "r4", [], "r5"))
        assert ldp_label(net.r4, e) in range(4000, 5000)
    expect_top(net, [16505, 16503], [16503], [16503], [], version=6)


def test_a_router_without_the_module(net):
    """B's local labels fall within the range, and one of them is A's."""
    net.r2.configure("mpls ldp", f"no {RANGE}")
    expect_labels(net.r2, labels=[{"state": "unused"}], configuredRange=None)
    net.r2.stop("ldpd")
    net.r2.configure(f"mpls label dynamic-block {A} 16999")
    net.r2.daemons["ldpd"].options = ""
    net.r2.start("ldpd", boot=False)
    # ldpd refuses our lines and takes the others.
    net.r2.status(["vtysh", "--boot"])

    expect_plain(net)
    assert ldp_label(net.r2, subnet("h3", "r3")) in range(A, 17000)
    expect_labels(net.r1, labels=[{"origin": "unclaimed"}], conflicts=[{"label": A, "neighbor": b}])
    # B does not know to pop C's label, so C takes it.
    net.expect_path(c, lambda: links("h1", [], "r1", [ldp_label(net.r2, c)], "r2", [C], "r3"))

    for path, reason in (
            (f"{b} {c}", f"{b} has no domain-wide label"),
            (c, f"the next hop to {c}, {address('r2', 'r1')}, does not hold its label all the way"),
            (f"{d} {a} {c}", f"{a} does not hold label {C} of {c}")):
        take(net, path)
        expect_route(net.r1, "top", state="down", reason=reason)
    expect_plain(net)
    take(net, STRICT)
    expect_strict(net)
