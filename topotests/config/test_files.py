# SPDX-License-Identifier: GPL-2.0-or-later
"""Lines in files: vtysh -f, boot, restarts and frr-reload.py."""

import random

import pytest
from config import lines
from config.lines import ENDS, EVERY_LINE, ROUTE, TREE, our_lines, text, under

RED = "mpls label-space red"

# For each of EVERY_LINE, another that takes its place. Some trade values or actions.
CHANGED = [
    "mpls forwarding ebpf",
    "mpls forwarding hold-time 61",
    "mpls icmp rate-limit 5",
    "mpls oam rate-limit 6",
    "mpls loss-measurement peer 192.0.2.11 interval 500",
    "mpls ttl-model pipe",
    "mpls label-space blue root 192.0.2.1",
    "mpls label-space blue lsp 100 via 10.0.2.2 out-label 301",
    "mpls label-space blue context-label 16 label-space red",
    f"{RED} root 2001:db8::1",
    f"{RED} lsp 100 lookup",
    f"{RED} lsp 101 via fd00:2::2 out-label implicit-null",
    f"{RED} lsp 102 via 10.0.2.2 out-label 202",
    f"{RED} lsp 1048575 lookup",
    f"mpls tunnel t1 ip {ENDS} ttl 9",
    f"mpls tunnel t2 gre {ENDS}",
    "mpls tunnel-accept ip source fd00:2::2 destination fd00:2::1 upstream-labels",
    "mpls tunnel-accept gre source 192.0.2.1 destination 232.9.9.9 interface eth2",
    f"{ROUTE} interface eth3",
    f"{ROUTE} branch via 10.0.2.2 out-label 400 upstream-label 401",
    f"{ROUTE} branch tunnel t1 out-label 402",
    "mpls multicast route any ff3e::1 interface eth2",
    "mpls multicast route any ff3e::1 branch lan eth1 out-label 404",
    f"{TREE} branch via 10.0.2.2 out-label 701",
    f"{TREE} branch label-space red",
    "mpls context-label 710 label-space red",
    f"{RED} lsp 110 via 10.0.2.2 out-label 111",
    "mpls label-space blue lsp 110 branch label-space red",
    "mpls multicast deliver 232.1.1.1 interface eth1",
    "mpls source-label 501",
    "mpls source-label impose",
    "mpls source-label indicator 4",
    "mpls source-label map 1001 192.0.2.12",
    "mpls source-label map 1002 2001:db8::12",
    "mpls source-label capable 198.51.100.0/25",
    under("eth1", "mpls context-label 77"),
    under("eth1", "mpls upstream-neighbor fe80::7 context-label 17 label-space red"),
    under("eth1", "mpls multicast mac-label 1"),
    under("eth1", "mpls boundary"),
    under("eth3", "mpls context-label auto"),
    "mpls context-label 500 label-space blue",
    "interface eth2\n mpls label-space red\nexit",
]


def typed_state(router, statements):
    """The state that these give when typed into an empty configuration, which is restored."""
    router.configure(*statements)
    router.expect_entry(500)
    router.expect_forwarding(ports=[{"interface": "eth2"}])
    state = lines.zebra_state(router)
    config = router.running_config()
    lines.remove_all(router)
    return state, config


@pytest.fixture(scope="module")
def typed(net):
    return typed_state(net.r1, EVERY_LINE)


def expect_same(router, typed):
    state, config = typed
    assert router.running_config() == config
    lines.expect_state(router, state)
    router.assert_consistent()


@pytest.mark.parametrize("seed", [None, 1, 2, 3])
def test_any_order_gives_the_same_state(net, r1, typed, seed):
    order = EVERY_LINE[::-1] if seed is None else random.Random(seed).sample(EVERY_LINE,
                                                                             len(EVERY_LINE))
    assert "%" not in r1.load(text(*order))
    expect_same(r1, typed)
    lines.expect_switched(net, [500, 16, 100], [300])


def test_a_file_from_another_editor(r1, typed):
    config = text(*EVERY_LINE).replace("2001:db8::1", "2001:0DB8:0:0::1")
    config = config.replace("fd00:2::2", "FD00:2::2").replace("200/201", "0200/201")
    status, output = lines.read_file(r1, config.replace(" ", " \t").replace("\n", " \r\n"))
    assert status == 0, output
    expect_same(r1, typed)


def test_global_lines_after_an_open_interface_section(r1):
    """Each begins as a line of the section does."""
    outside = ["mpls context-label 500 label-space red", f"{TREE} branch lookup",
               f"{RED} root 192.0.2.1"]
    inside = [" mpls context-label 500", " mpls multicast mac-label 3", f" {RED}"]
    config = text(*(f"interface eth1\n{inner}\n{outer}" for inner, outer in zip(inside, outside)))
    for apply in (r1.load, lambda config: lines.reload(r1, config)):
        apply(config)
        assert our_lines(r1) == sorted(inside + outside)
        assert lines.reload_plan(r1, config) == []
        r1.configure(*(f"interface eth1\nno {line}" for line in outside))
        assert our_lines(r1) == sorted(inside)
        lines.remove_all(r1)


def test_a_file_may_name_an_unknown_tunnel_and_hold_a_clash(r1):
    kept = [f"{TREE} branch tunnel t1 out-label 701", under("eth1", "mpls context-label 77"),
            under("eth1", "mpls upstream-neighbor 10.0.1.2 context-label 77 label-space red")]
    r1.load(text("mpls forwarding ebpf", *kept))
    assert our_lines(r1) == lines.mpls_lines(text("mpls forwarding ebpf", *kept))
    r1.expect("mpls context-label", {"interfaces": [
        {"contextLabel": None, "neighbors": [{"error": "label 77 clashes with our own"}]}]})
    r1.expect_entry(700, branches=[{"tunnel": "t1", "state": "down"}])
    r1.configure(f"mpls tunnel t1 gre {ENDS}")
    r1.expect_entry(700, branches=[{"tunnel": "t1", "state": "up"}])


def test_an_undefined_space_in_a_file_is_empty(net, r1):
    r1.load(text("mpls forwarding ebpf", "mpls context-label 500 label-space red"))
    r1.expect_entry(500, labelSpace="red")
    r1.expect("mpls label-space", {"labelSpaces": [{"name": "red", "defined": False}]})
    lines.expect_dropped(net, [500, 100], "unknownContextLabel")


def test_write_memory_and_boot(net, r1, typed):
    r1.configure(*EVERY_LINE)
    r1.vtysh("write memory")
    assert lines.mpls_lines(r1.config_file.read_text()) == our_lines(r1)
    r1.stop()
    r1.start()
    expect_same(r1, typed)
    lines.expect_switched(net, [500, 100], [200, 201])


def test_mgmtd_reads_a_file_of_its_own(net, r1, typed):
    own_file = r1.config_file.with_name("mgmtd.conf")
    own_file.write_text(text(*EVERY_LINE[::-1], f"{RED} lsp 100 lookup", f"{RED} lsp 7 lookup"))
    r1.stop()
    try:
        r1.start(boot=False)
        lines.expect_state(r1, typed[0])
    finally:
        own_file.unlink()
    assert our_lines(r1) == lines.mpls_lines(typed[1])
    lines.expect_switched(net, [500, 100], [200, 201])


def test_a_restarted_zebra_gets_it_all_from_mgmtd(net, r1, typed):
    r1.configure(*EVERY_LINE[:-3])
    r1.stop("zebra")
    r1.configure(*EVERY_LINE[-3:])
    r1.start("zebra", boot=False)
    lines.expect_state(r1, typed[0])
    lines.expect_switched(net, [500, 16, 100], [300])


def test_reload_adds_keeps_changes_and_removes_every_line(net, r1, typed):
    changed = typed_state(r1, CHANGED[:8] + CHANGED[9:] + CHANGED[8:9])

    lines.reload(r1, text(*EVERY_LINE[::-1]))
    expect_same(r1, typed)
    lines.expect_switched(net, [500, 100], [200, 201])

    assert lines.reload_plan(r1, text(*EVERY_LINE)) == []
    assert lines.reload_plan(r1, text(*EVERY_LINE).replace("fd00:2::2", "FD00:2:0::2")) == []
    assert lines.reload_plan(r1, text(*EVERY_LINE[1:])) == ["no mpls forwarding ebpf"]
    lines.reload(r1, text(*EVERY_LINE))
    assert r1.entry(100, "red")["packets"] == 1

    lines.reload(r1, text(*CHANGED))
    expect_same(r1, changed)
    assert lines.reload_plan(r1, text(*CHANGED)) == []
    lines.expect_switched(net, [500, 100], [301])
    lines.expect_switched(net, [500, 16, 102], [202])
    lines.expect_switched(net, [102], [202], port="eth2")

    lines.reload(r1, text("mpls forwarding ebpf"))
    assert our_lines(r1) == ["mpls forwarding ebpf"]
    lines.expect_dropped(net, [500, 100], "unknownLabel")
    lines.reload(r1, text())
    assert our_lines(r1) == []
