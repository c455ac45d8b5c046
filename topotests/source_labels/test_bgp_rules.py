# SPDX-License-Identifier: GPL-2.0-or-later
"""What one router sends to its BGP neighbours, octet by octet, and what it then pushes."""

import contextlib

import pytest

from harness import poll
from harness.speaker import LABELLED, UNICAST, VPN, attribute
from source_labels.bgp_bench import (CODE, FAR, IMPLICIT_NULL, OWN, SLI, BgpBench, new_prefix,
                                     own_address, peer, slc, value)

PAIR = (SLI, OWN[1])
versions = pytest.mark.parametrize("version", [4, 6])
safis = pytest.mark.parametrize("safi", [LABELLED, VPN], ids=["labelled", "vpn"])


@pytest.fixture(scope="module")
def bench():
    with BgpBench() as bench:
        bench.start()
        bench.open_sessions()
        yield bench


@pytest.fixture
def net(bench):
    yield bench
    for speaker in bench.speakers.values():
        speaker.read()
        speaker.withdraw_all()


@contextlib.contextmanager
def bgp_line(net, *lines, undo=None):
    """The last line holds for a with block; those before it lead to its node."""
    net.configure_bgp(*lines)
    try:
        yield
    finally:
        net.configure_bgp(*lines[:-1], undo or f"no {lines[-1]}")


@contextlib.contextmanager
def not_processing(net):
    net.r1.configure("no mpls source-label process")
    try:
        yield
    finally:
        net.r1.configure("mpls source-label process")


def with_ebgp(net):
    return bgp_line(net, "bgp source-label-capability ebgp", undo="bgp source-label-capability")


def route_map(net, name, line):
    net.r1.configure(f"route-map {name} permit 10", line)
    return name


def capable_route(net, version=4, safi=LABELLED, role="egress", label=500, prefix=None):
    """Returns its prefix and next hop."""
    prefix, next_hop = prefix or new_prefix(version), peer(role, version)
    net.speakers[role].announce(prefix, safi, next_hop, label, slc(next_hop, FAR))
    return prefix, next_hop


@versions
@safis
def test_a1_a2_an_originator_sends_it_while_it_processes(net, version, safi):
    prefix, next_hop = new_prefix(version), own_address("reflected", version)
    lines = {LABELLED: [f"address-family ipv{version} unicast", f"network {prefix}"],
             VPN: [f"address-family ipv{version} vpn", f"network {prefix} rd 65000:1 label 700"]}
    net.configure_bgp(*lines[safi])
    for role in ("reflected", "egress"):
        near = own_address(role, version)
        net.expect_sent(role, prefix, safi, near, value(near, OWN))
    with not_processing(net):
        net.expect_sent("reflected", prefix, safi, next_hop, None)
    net.expect_sent("reflected", prefix, safi, next_hop, value(next_hop, OWN))


def test_a_new_source_label_is_announced(net):
    prefix, next_hop = new_prefix(4), own_address("reflected")
    with bgp_line(net, "address-family ipv4 unicast", f"network {prefix}"):
        for line, bindings in (("mpls source-label 2002", [(OWN[0], 2002)]),
                               ("no mpls source-label 2002", []),
                               (f"mpls source-label {OWN[1]}", [OWN])):
            net.r1.configure(line)
            net.expect_sent("reflected", prefix, LABELLED, next_hop, value(next_hop, *bindings))


@versions
@safis
def test_b1_a_reflector_passes_it_on(net, version, safi):
    prefix, next_hop = capable_route(net, version, safi)
    assert net.expect_sent("reflected", prefix, safi, next_hop, value(next_hop, FAR)).label == 500
    net.expect_shown(prefix, safi, capable=True, nextHop=next_hop,
                     bindings=[{"router": FAR[0], "sourceLabel": FAR[1]}])
    net.expect_bindings(FAR)


def test_the_partial_bit_and_other_unknown_attributes_are_kept(net):
    prefix, next_hop = new_prefix(4), peer("egress")
    net.speakers["egress"].announce(
        prefix, LABELLED, next_hop, 500, attribute(0xC0, 200, b"before")
        + attribute(0xF0, CODE, value(next_hop)) + attribute(0xC0, 201, bytes(300)))
    near = own_address("behind")
    for route in (net.expect_sent("reflected", prefix, LABELLED, next_hop, value(next_hop),
                                  flags=0xE0),
                  net.expect_sent("behind", prefix, LABELLED, near, value(near, OWN))):
        assert route.attributes[200] == (0xE0, b"before")
        assert route.attributes[201] == (0xF0, bytes(300))


@versions
@safis
def test_b2_a_swap_follows_the_egress_whether_or_not_we_process(net, version, safi):
    near = own_address("behind", version)
    with not_processing(net):
        prefix, next_hop = capable_route(net, version, safi)
        label = net.expect_sent("behind", prefix, safi, near, value(near, FAR, OWN)).label
        net.expect_stacks(prefix, ("h1", 500, SLI, 1044), labels=[label, SLI, 1044])
    mark = net.speakers["egress"].announce(prefix, safi, next_hop, 500)
    net.expect_sent("behind", prefix, safi, near, None, mark)


def test_c1_c2_the_end_of_the_lsp_speaks_for_itself(net):
    prefix, near = new_prefix(4), own_address("behind")
    net.speakers["plain"].announce(prefix, UNICAST, peer("plain"), None, slc(peer("plain"), FAR))
    route = net.expect_sent("behind", prefix, LABELLED, near, value(near, OWN))
    assert route.label == IMPLICIT_NULL
    net.expect_stacks(prefix, ("h6",), labels=[SLI, 1044])
    net.expect_stacks(prefix, ("h6",))
    net.expect_shown(prefix, capable=False, ignored="unlabelled")
    with not_processing(net):
        net.expect_sent("behind", prefix, LABELLED, near, None)


def test_plain_unicast_goes_without_it(net):
    prefix, next_hop = capable_route(net)
    net.expect_sent("plain", prefix, UNICAST, next_hop, None)


@versions
@pytest.mark.parametrize("label, above", [(500, (500,)), (IMPLICIT_NULL, ())])
def test_the_pair_comes_and_goes_with_the_attribute_alone(net, version, label, above):
    prefix, next_hop = capable_route(net, version, label=label)
    net.expect_stacks(prefix, ("h1", *above, *PAIR))
    net.speakers["egress"].announce(prefix, LABELLED, next_hop, label)
    net.expect_stacks(prefix, ("h1", *above))
    net.expect_bindings()


@pytest.mark.parametrize("null, below", [(IMPLICIT_NULL, ()), (0, (0,))])
def test_a_null_label_to_a_distant_next_hop_needs_a_capable_transport(net, null, below):
    """The router where the transport ends would meet an SLI that is not meant for it."""
    prefix, route = new_prefix(4), f"ip route {FAR[0]}/32 {peer('egress')}"
    with net.r1.configured(route):
        net.speakers["egress"].announce(prefix, LABELLED, FAR[0], null, slc(FAR[0]))
        net.expect_shown(prefix, capable=True)
        net.expect_stacks(prefix, ("h1", *below))
        net.r1.configure(f"{route} label 600")
        net.expect_stacks(prefix, ("h1", 600, *below))
        with net.r1.configured(f"mpls source-label capable {FAR[0]}/32"):
            net.expect_stacks(prefix, ("h1", 600, *PAIR, *below))
        net.expect_stacks(prefix, ("h1", 600, *below))


@pytest.mark.parametrize("null", [IMPLICIT_NULL, 0])
def test_b2_holds_for_a_null_label_only_from_a_neighbour(net, null):
    prefix, near = new_prefix(4), own_address("behind")
    # Without the first line, zebra makes no LSP for a route with a recursive next hop.
    with net.r1.configured("mpls fec nexthop-resolution"):
        for transport in ("", " label 600"):
            capable_route(net, label=null, prefix=prefix)
            label = net.expect_sent("behind", prefix, LABELLED, near, value(near, FAR, OWN)).label
            net.expect_stacks(prefix, ("h1", *[0] * (null == 0), SLI, 1044),
                              labels=[label, SLI, 1044])
            with net.r1.configured(f"ip route {FAR[0]}/32 {peer('egress')}{transport}"):
                mark = net.speakers["egress"].announce(prefix, LABELLED, FAR[0], null, slc(FAR[0]))
                net.expect_sent("behind", prefix, LABELLED, near, None, mark)
                net.expect_shown(prefix, capable=True)


def test_a_label_per_next_hop_of_the_default_vrf_goes_without_it(net):
    """Such a label is popped towards the neighbour, which would get the pair."""
    prefix, near = new_prefix(4), own_address("behind")
    exporting = ["label vpn export auto", "rd vpn export 65000:1", "rt vpn export 65000:1",
                 "export vpn"]
    net.configure_bgp("address-family ipv4 unicast", *exporting)
    try:
        net.speakers["plain"].announce(prefix, UNICAST, peer("plain"), None)
        net.expect_sent("behind", prefix, VPN, near, value(near, OWN))
        with bgp_line(net, "address-family ipv4 unicast",
                      "label vpn export allocation-mode per-nexthop"):
            label = net.expect_sent("behind", prefix, VPN, near, None).label
            net.expect_stacks(prefix, ("h6",), labels=[label])
        net.expect_sent("behind", prefix, VPN, near, value(near, OWN))
    finally:
        net.configure_bgp("address-family ipv4 unicast",
                          *(f"no {line}" for line in reversed(exporting)))


def test_a_real_label_needs_no_transport_label_above_the_pair(net):
    """As between the loopbacks of adjacent routers: only the next hop can read that label."""
    prefix = new_prefix(4)
    with net.r1.configured(f"ip route {FAR[0]}/32 {peer('egress')}"):
        net.speakers["egress"].announce(prefix, LABELLED, FAR[0], 500, slc(FAR[0]))
        net.expect_stacks(prefix, ("h1", 500, *PAIR))


@versions
def test_a_value_for_another_next_hop_is_ignored(net, version):
    prefix, next_hop = capable_route(net, version)
    net.expect_stacks(prefix, ("h1", 500, *PAIR))
    mark = net.speakers["egress"].announce(prefix, LABELLED, next_hop, 500,
                                           slc(peer("second", version), FAR))
    net.expect_stacks(prefix, ("h1", 500))
    net.expect_shown(prefix, capable=False, ignored="nextHopChanged")
    net.expect_sent("reflected", prefix, LABELLED, next_hop, None, mark)
    net.expect_sent("behind", prefix, LABELLED, own_address("behind", version), None, mark)


@versions
def test_multipath_needs_every_path(net, version):
    near = own_address("behind", version)
    prefix, _ = capable_route(net, version)
    _, second = capable_route(net, version, role="second", label=501, prefix=prefix)
    net.expect_stacks(prefix, ("h1", 500, *PAIR), ("h2", 501, *PAIR))
    net.expect_sent("behind", prefix, LABELLED, near, value(near, FAR, OWN))

    net.speakers["second"].announce(prefix, LABELLED, second, 501)
    net.expect_stacks(prefix, ("h1", 500), ("h2", 501))
    net.expect_sent("behind", prefix, LABELLED, near, None)

    net.speakers["second"].withdraw(prefix, LABELLED)
    net.expect_stacks(prefix, ("h1", 500, *PAIR))
    net.expect_sent("behind", prefix, LABELLED, near, value(near, FAR, OWN))


@pytest.mark.parametrize("setting, next_hop, true_of_it", [
    ("metric 5", own_address("behind"), True),
    (f"ip next-hop {OWN[0]}", OWN[0], True),
    ("ip next-hop peer-address", own_address("behind"), True),
    ("ip next-hop 10.99.0.1", "10.99.0.1", False)])
def test_outbound_route_maps(net, setting, next_hop, true_of_it):
    name = route_map(net, setting.replace(" ", "-"), f"set {setting}")
    with bgp_line(net, "address-family ipv4 labeled-unicast",
                  f"neighbor {peer('behind')} route-map {name} out"):
        prefix, _ = capable_route(net)
        net.expect_sent("behind", prefix, LABELLED, next_hop,
                        value(next_hop, FAR, OWN) if true_of_it else None)


def test_a_reflector_that_names_itself_without_a_label_of_its_own_removes_it(net):
    name = route_map(net, "self", "set ip next-hop peer-address")
    with bgp_line(net, "address-family ipv4 labeled-unicast",
                  f"neighbor {peer('reflected')} route-map {name} out"):
        prefix, _ = capable_route(net)
        assert net.expect_sent("reflected", prefix, LABELLED, own_address("reflected"),
                               None).label == 500


@pytest.mark.parametrize("family, line", [
    ("labeled-unicast", f"neighbor {peer('egress')} route-map aside in"),
    ("unicast", "table-map aside")])
def test_our_own_policy_that_changes_the_next_hop_voids_it(net, family, line):
    route_map(net, "aside", f"set ip next-hop {peer('second')}")
    with bgp_line(net, f"address-family ipv4 {family}", line):
        prefix, _ = capable_route(net)
        net.expect_stacks(prefix, ("h2", 500))


@versions
@safis
def test_it_leaves_by_ebgp_only_if_configured(net, version, safi):
    near = own_address("external", version)
    prefix, _ = capable_route(net, version, safi)
    with with_ebgp(net):
        net.expect_sent("external", prefix, safi, near, value(near, FAR, OWN))
    net.expect_sent("external", prefix, safi, near, None)


def test_it_enters_by_ebgp_only_if_configured(net):
    prefix, next_hop = capable_route(net, role="external")
    with with_ebgp(net):
        net.expect_stacks(prefix, ("h5", 500, *PAIR))
        net.expect_sent("reflected", prefix, LABELLED, next_hop, value(next_hop, FAR))
        net.expect_bindings(FAR)
    net.expect_stacks(prefix, ("h5", 500))
    net.expect_sent("reflected", prefix, LABELLED, next_hop, None)
    net.expect_shown(prefix, capable=False, ignored="ebgp")
    net.expect_bindings()


def test_b1_needs_every_path_where_the_label_is_ours(net):
    """From eBGP to iBGP, bgpd leaves the next hop and announces its own label."""
    other = "second external"
    with with_ebgp(net), bgp_line(net, "bgp bestpath compare-routerid"):
        prefix, next_hop = capable_route(net, role="external", label=900)
        capable_route(net, role=other, label=901, prefix=prefix)
        label = net.expect_sent("reflected", prefix, LABELLED, next_hop, value(next_hop, FAR)).label
        net.expect_stacks(prefix, ("h5", 900, SLI, 1044), ("h7", 901, SLI, 1044),
                          labels=[label, SLI, 1044])
        net.speakers[other].announce(prefix, LABELLED, peer(other), 901)
        net.expect_sent("reflected", prefix, LABELLED, next_hop, None)
        net.speakers[other].withdraw(prefix, LABELLED)
        net.expect_sent("reflected", prefix, LABELLED, next_hop, value(next_hop, FAR))


def test_the_empty_form_is_trusted_and_sent_only_if_configured(net):
    prefix, next_hop = new_prefix(4), peer("egress")
    net.speakers["egress"].announce(prefix, LABELLED, next_hop, 500, attribute(0xC0, CODE, b""))
    with bgp_line(net, "bgp source-label-capability empty-form trust"):
        net.expect_stacks(prefix, ("h1", 500, *PAIR))
        net.expect_sent("reflected", prefix, LABELLED, next_hop, value(next_hop))
        with bgp_line(net, "bgp source-label-capability empty-form send"):
            net.expect_sent("reflected", prefix, LABELLED, next_hop, b"")
            net.expect_sent("behind", prefix, LABELLED, own_address("behind"), b"")
        net.expect_sent("reflected", prefix, LABELLED, next_hop, value(next_hop))
    net.expect_stacks(prefix, ("h1", 500))
    net.expect_sent("reflected", prefix, LABELLED, next_hop, None)
    net.expect_shown(prefix, capable=False, ignored="emptyForm")


def test_with_another_code_255_is_a_strangers(net):
    prefix, next_hop, near = new_prefix(4), peer("egress"), own_address("behind")
    with bgp_line(net, "bgp source-label-capability attribute-code 250"):
        net.speakers["egress"].announce(prefix, LABELLED, next_hop, 500,
                                        slc(next_hop, code=250) + attribute(0xC0, CODE, b"theirs"))
        route = net.expect_sent("behind", prefix, LABELLED, near, value(near, OWN), code=250)
        assert route.attributes[CODE] == (0xE0, b"theirs")
        net.expect_stacks(prefix, ("h1", 500, *PAIR))
    net.expect_sent("behind", prefix, LABELLED, near, None)
    net.expect_stacks(prefix, ("h1", 500))
    net.expect_shown(prefix, capable=False, ignored="malformed")


GOOD = value(peer("egress"), FAR)
DISCARDED = {
    "well_known": attribute(0x40, CODE, GOOD),
    "no_flags": attribute(0x00, CODE, GOOD),
    "not_transitive": attribute(0x80, CODE, GOOD),
    "cut": attribute(0xC0, CODE, GOOD[:-1]),
    "reserved_label": attribute(0xC0, CODE, value(peer("egress"), (FAR[0], 12))),
    "no_next_hop": attribute(0xC0, CODE, value("::", FAR)),
    "long": attribute(0xC0, CODE, bytes(range(250)) * 12),
    "good_after_bad": attribute(0xC0, CODE, b"?") + attribute(0xC0, CODE, GOOD),
}


@pytest.mark.parametrize("content", DISCARDED.values(), ids=DISCARDED)
def test_any_content_leaves_session_and_route_alone(net, content):
    prefix, next_hop = new_prefix(4), peer("egress")
    mark = net.speakers["egress"].announce(prefix, LABELLED, next_hop, 500, content)
    net.expect_sent("reflected", prefix, LABELLED, next_hop, None, mark)
    net.expect_stacks(prefix, ("h1", 500))


def test_of_two_copies_the_first_counts(net):
    prefix, next_hop = new_prefix(4), peer("egress")
    net.speakers["egress"].announce(prefix, LABELLED, next_hop, 500,
                                    slc(next_hop, FAR) + slc(next_hop))
    net.expect_sent("reflected", prefix, LABELLED, next_hop, value(next_hop, FAR))


def test_the_detail_names_next_hop_and_bindings(net):
    prefix, next_hop = capable_route(net)
    net.expect_shown(prefix, capable=True)
    assert (f"      Source label capability: capable, for next hop {next_hop}\n"
            f"        Source label {FAR[1]} is {FAR[0]}\n"
            ) in net.r1.vtysh(f"show bgp ipv4 labeled-unicast {prefix}")


def test_a_binding_lasts_as_long_as_any_path_holds_it(net):
    egress, other = net.speakers["egress"], ("2001:db8:ff::98", 1098)
    first, next_hop = capable_route(net)
    net.expect_bindings(FAR)
    egress.announce(first, LABELLED, next_hop, 500, slc(next_hop, FAR, other))
    net.expect_bindings(FAR, other)
    second, _ = capable_route(net, 6, VPN)
    egress.withdraw(first, LABELLED)
    net.expect_bindings(FAR)
    egress.withdraw(second, VPN)
    net.expect_bindings()


def test_nothing_is_announced_again_without_a_change(net):
    """A reflected route does not depend on whether we process; one of our own does."""
    reflected, own, near = net.speakers["reflected"], new_prefix(4), own_address("reflected")
    with bgp_line(net, "address-family ipv4 unicast", f"network {own}"):
        prefix, next_hop = capable_route(net)
        net.expect_sent("reflected", own, LABELLED, near, value(near, OWN))
        net.expect_sent("behind", prefix, LABELLED, own_address("behind"),
                        value(own_address("behind"), FAR, OWN))
        before = net.expect_sent("reflected", prefix, LABELLED, next_hop, value(next_hop, FAR))
        with not_processing(net):
            net.expect_sent("reflected", own, LABELLED, near, None)
        net.expect_sent("reflected", own, LABELLED, near, value(near, OWN))
        assert reflected.route(prefix, LABELLED) is before


def test_zebra_is_told_everything_again_after_its_restart(net):
    prefix, _ = capable_route(net)
    net.expect_bindings(FAR)
    net.r1.kill("zebra")
    net.r1.start("zebra")
    net.expect_bindings(FAR)
    net.r1.configure("mpls source-label 2002")
    net.expect_stacks(prefix, ("h1", 500, SLI, 2002))
    net.r1.configure(f"mpls source-label {OWN[1]}")


def test_bgpd_takes_its_bindings_along_and_asks_again_after_its_restart(net):
    capable_route(net)
    net.expect_bindings(FAR)
    net.r1.kill("bgpd")
    net.expect_bindings()
    net.r1.start("bgpd")
    for speaker in net.speakers.values():
        poll(speaker.connect)
    prefix, _ = capable_route(net)
    near = own_address("behind")
    net.expect_sent("behind", prefix, LABELLED, near, value(near, FAR, OWN))
    net.expect_bindings(FAR)
    net.expect_stacks(prefix, ("h1", 500, *PAIR))
