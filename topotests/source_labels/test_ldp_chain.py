# SPDX-License-Identifier: GPL-2.0-or-later
"""Source labels along h1 - r1 - r2 - r3 - r4 - h2: ordered control, restarts, a missing module."""

import pytest

from harness import poll
from harness.ldp_routers import (add_chain, deliver, expect_binding, expect_lsp, expect_matrix,
                                 only_to_hosts, pair)
from harness.routed import RoutedNetwork, address

CHAIN = ("h1", "r1", "r2", "r3", "r4", "h2")


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        add_chain(net, *CHAIN, lines=[only_to_hosts(), "mpls ldp\n ordered-control\nexit"],
                  versions=(4, 6))
        net.start_with_own_labels()
        yield net


def expect_counted(net):
    for version in (4, 6):
        expect_lsp(net, CHAIN, pair("r1"), version)
    expect_binding(net.r4, "r1")
    net.r4.vtysh("clear mpls traffic-matrix")
    for version in (4, 6):
        deliver(net, "h1", "h2", address("h2", "r4", version), [300] * 5)
    expect_matrix(net.r4, {"r1": [300] * 10})


def restart_ldpd(router, options):
    # A session that comes up while the lines are read may be reset by a later one.
    router.let_resets_pass_gtsm()
    router.stop("ldpd")
    router.daemons["ldpd"].options = options
    router.start("ldpd", boot=False)
    # Without the module, ldpd refuses our line and takes the others.
    router.status(["vtysh", "--boot"])


def test_ordered_control(net):
    expect_counted(net)
    net.r4.configure("mpls ldp", "no source-label-capability")
    for version in (4, 6):
        expect_lsp(net, CHAIN, [], version)

    net.frames()
    net.r4.configure("mpls ldp", "source-label-capability")
    # h2's link 2001:db8:4:102::/64, implicit null, the capability, and r4's binding.
    mapping = bytes.fromhex("0100 000c 02 0002 40 20010db800040102  0200 0004 00000003"
                            "c7f0 0000  c7f1 000a 00011174 0001 0aff0004")
    sent = bytearray()

    def check():
        sent.extend(b"".join(frame for link, frame in net.frames() if link == "r4-r3"))
        assert mapping in sent

    poll(check)
    expect_counted(net)


@pytest.mark.parametrize("name", ["r1", "r2", "r3", "r4"])
def test_ldpd_without_the_module_and_with_it_again(net, name):
    expect_lsp(net, CHAIN, pair("r1"))
    restart_ldpd(net[name], "")
    for version in (4, 6):
        expect_lsp(net, CHAIN, [], version)
    for end in ("r1", "r4"):
        other = {"r1": 70004, "r4": 70001}[end]

        def forgotten():
            bindings = net[end].show("mpls source-label", "zebra")["bindings"]
            assert other not in [binding["sourceLabel"] for binding in bindings]

        poll(forgotten)

    restart_ldpd(net[name], "-M ext")
    expect_counted(net)


@pytest.mark.parametrize("name, options", [("r1", ""), ("r1", "-K 30"), ("r4", "")])
def test_zebra_is_told_everything_after_its_restart(net, name, options):
    expect_counted(net)
    capable = net[name].show("mpls source-label", "zebra")["capableFecs"]
    assert capable > 0
    net[name].kill("zebra")
    net[name].daemons["zebra"].options = f"-M mplsctx {options}"
    net[name].start("zebra", boot=False)
    net[name].expect("mpls source-label", {"capableFecs": capable}, "zebra")
    expect_counted(net)


def test_a_silent_zebra_ends_the_capability(net):
    fec = {"prefix": "10.4.102.0/24"}
    net.r4.kill("zebra")
    net.r4.expect("mpls ldp source-label", {"zebraAnswers": False, "process": False}, "ldpd")
    net.r3.expect("mpls ldp source-label", {"fecs": [{**fec, "capable": False}]}, "ldpd")
    net.r4.start("zebra", boot=False)
    expect_counted(net)
