# SPDX-License-Identifier: GPL-2.0-or-later
"""A context label and another owner want the same platform label, in either order."""

import pytest
from config import lines
from harness import wait_for
from harness.daemon import Daemon

SETUP = ["mpls forwarding ebpf", "mpls label-space red lsp 100 via 10.0.2.2 out-label 200"]
CONTEXT = "mpls context-label 500 label-space red"
STATIC = "mpls lsp 500 10.0.2.2 300"
# The label manager hands out the lowest labels first.
LOW_CONTEXT = "mpls context-label 16 label-space red"


@pytest.fixture(autouse=True)
def space(r1):
    r1.configure(*SETUP)
    r1.expect_forwarding(status="running")


@pytest.fixture
def start_ldpd(r1):
    def start():
        """Returns the label that ldpd binds to a route."""
        r1.start("ldpd", boot=False)
        r1.configure("mpls ldp", "router-id 10.0.1.1", "address-family ipv4",
                     "discovery transport-address 10.0.1.1", "interface eth1")
        return wait_for(lambda: [int(binding["localLabel"])
                                 for binding in r1.show("mpls ldp binding").get("bindings", [])
                                 if binding["prefix"] == "198.51.100.0/24"
                                 and binding["localLabel"].isdigit()], "a binding")[0]

    r1.ip("route replace 198.51.100.0/24 via 10.0.1.2")
    r1.daemons["ldpd"] = Daemon(r1, "ldpd", "")
    yield start
    r1.stop("ldpd")
    del r1.daemons["ldpd"]


def test_typed_after_a_static_lsp(net, r1):
    with r1.configured(STATIC):
        r1.expect_entry(500, owner="static")
        assert "static" in r1.refuse(CONTEXT, cause="Label 500 is taken")
        lines.expect_switched(net, [500, 100], [300, 100])
    r1.configure(CONTEXT)
    r1.expect_entry(500, owner="config")
    lines.expect_switched(net, [500, 100], [200])


def test_a_multicast_label_is_one_of_the_platform_space(r1):
    tree = "mpls multicast lsp 500 branch via 10.0.2.2 out-label 200"
    with r1.configured(STATIC):
        r1.expect_entry(500, owner="static")
        r1.refuse(tree, cause="Label 500 is taken")
        assert "Label 500 is taken" in r1.load(tree)
    r1.expect_entry(500, owner="config", branches=[{"outLabels": [200]}])
    r1.refuse(STATIC, cause="taken")


def test_a_static_lsp_typed_after_it(net, r1):
    r1.configure(CONTEXT)
    r1.refuse(STATIC, cause="taken")
    lines.expect_switched(net, [500, 100], [200])
    r1.configure(f"no {CONTEXT}")
    with r1.configured(STATIC):
        r1.expect_entry(500, owner="static")
        lines.expect_switched(net, [500, 100], [300, 100])


def test_in_a_file_it_waits_for_a_static_lsp(net, r1):
    with r1.configured(STATIC):
        r1.expect_entry(500, owner="static")
        assert "Label 500 is taken" in r1.load(CONTEXT)
        assert CONTEXT in lines.our_lines(r1)
        (waiting,) = lines.yang_state(r1)["waiting-entry"]
        assert waiting["label"] == 500 and "static" in waiting["reason"]
        lines.expect_switched(net, [500, 100], [300, 100])
    r1.expect_entry(500, owner="config")
    lines.expect_switched(net, [500, 100], [200])


def test_reload_hands_a_label_over_and_back(net, r1):
    for line, owner, out in [(STATIC, "static", [300, 100]), (CONTEXT, "config", [200])] * 2:
        lines.reload(r1, lines.text(*SETUP, line))
        assert lines.our_lines(r1) == sorted([*SETUP, line])
        r1.expect_entry(500, owner=owner)
        lines.expect_switched(net, [500, 100], out)


def test_after_a_daemon(net, r1, start_ldpd):
    assert start_ldpd() == 16
    assert "ldp" in r1.refuse(LOW_CONTEXT, cause="Label 16 is taken")
    assert "Label 16 is taken" in r1.load(LOW_CONTEXT)
    r1.expect_entry(16, installed=False)
    lines.expect_dropped(net, [16, 100], "unknownLabel")

    r1.stop("ldpd")
    r1.expect_entry(16, owner="config")
    lines.expect_switched(net, [16, 100], [200])


def test_a_daemon_after_it_gets_other_labels(net, r1, start_ldpd):
    r1.configure(LOW_CONTEXT)
    assert start_ldpd() > 16
    lines.expect_switched(net, [16, 100], [200])


def test_a_zebra_that_does_not_answer_is_told_of(r1):
    zebra = r1.daemons["zebra"]
    options, zebra.options = zebra.options, ""
    r1.stop("zebra")
    r1.start("zebra", boot=False)
    try:
        assert "Does it run with -M mplsctx?" in r1.configure(CONTEXT)
    finally:
        zebra.options = options
        r1.stop("zebra")
        r1.start("zebra", boot=False)
    r1.expect_entry(500, owner="config")
