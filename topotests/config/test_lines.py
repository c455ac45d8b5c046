# SPDX-License-Identifier: GPL-2.0-or-later
"""Lines as they are typed, printed, replaced, removed and refused."""

import os
import pty
import select

import pytest
from config import lines
from config.lines import ENDS, EVERY_LINE, ROUTE, STACK_16, TREE, our_lines, under
from harness import poll

RED = "mpls label-space red"
VIA = f"{RED} lsp 100 via 10.0.2.2"
NEIGHBOR = "mpls upstream-neighbor 10.0.1.2 context-label"
ACCEPT = "mpls tunnel-accept gre source 10.0.2.2 destination 10.0.2.1"


def test_every_line_prints_as_typed_and_works(net, r1):
    assert r1.configure(*EVERY_LINE) == ""
    assert our_lines(r1) == lines.mpls_lines(lines.text(*EVERY_LINE))
    r1.expect_entry(101, "red", owner="config", action="forward", nextHops=[
        {"address": "10.0.2.2", "outLabels": []},
        {"address": "10.0.2.2", "outLabels": [0]},
        {"address": "fd00:2::2", "outLabels": ["__ordered__", *range(1001, 1017)]},
        {"address": "fe80::2", "interface": "eth2", "outLabels": ["__ordered__", 16, 16, 2]}])
    r1.expect_entry(1048575, "red", action="lookup", vrf="customer")
    r1.expect("mpls label-space blue", {"root": "2001:db8::1", "defined": True})
    lines.expect_switched(net, [500, 100], [200, 201])
    lines.expect_switched(net, [500, 16, 100], [300])
    lines.expect_switched(net, [100], [300], port="eth2")


def test_zebra_has_every_value_of_the_multicast_and_source_label_lines(net, r1):
    r1.configure(*EVERY_LINE)
    r1.expect_entry(700, action="replicate", vrf="default", branches=[
        {"address": "10.0.2.2", "outLabels": ["__ordered__", 701, 702], "upstream": False},
        {"tunnel": "t2", "outLabels": [703], "upstream": True}])
    r1.expect_entry(710, action="context", labelSpace="red")
    r1.expect_entry(110, "red", labelSpace="blue", branches=[{"type": "lan", "outLabels": [111]}])
    r1.expect_entry(110, "blue", action="lookup")
    r1.expect("mpls multicast", {
        "routes": [
            {"source": "192.0.2.7", "group": "232.1.1.1", "branches": [
                {"type": "via", "outLabels": [400]},
                {"type": "lan", "interface": "eth1", "outLabels": [401], "upstream": True},
                {"tunnel": "t1", "outLabels": ["__ordered__", 402, 403], "upstream": True}]},
            {"source": None, "group": "ff3e::1", "interface": "eth1",
             "branches": [{"address": "fe80::2", "interface": "eth2"}]}],
        "deliveries": [
            {"group": "232.1.1.1", "branches": [{"type": "interface", "interface": "eth3"},
                                                {"type": "local", "interface": "eth3"}]},
            {"group": "ff3e::1", "branches": [{"type": "local", "interface": "eth1"}]}]})
    r1.expect("mpls tunnel", {
        "tunnels": [
            {"name": "t1", "encapsulation": "gre", "source": "10.0.2.1", "upstreamLabels": False},
            {"name": "t2", "encapsulation": "ip", "destination": "ff3e::9", "interface": "eth2",
             "mtu": 1400, "upstreamLabels": True}],
        "accepted": [{"encapsulation": "ip", "source": "fd00:2::2", "upstreamLabels": False},
                     {"destination": "232.9.9.9", "interface": "eth1", "labelSpace": "red"}]})
    r1.expect("mpls context-label", {"interfaces": [
        {"interface": "eth1", "contextLabel": 17, "neighbors": [
            {"address": "10.0.1.2", "contextLabel": 18, "labelSpace": "red"},
            {"address": "fe80::7", "contextLabel": 77, "labelSpace": "blue"}]},
        {"interface": "eth3", "contextLabel": 77}]})
    r1.expect("mpls source-label", {
        "sourceLabel": 500, "indicator": 240, "extended": True, "process": True, "impose": True,
        "countTransit": True, "capableFecs": 2,
        "bindings": [{"sourceLabel": 1001, "router": "192.0.2.11", "origins": ["config"]},
                     {"sourceLabel": 1002, "conflict": ["192.0.2.12", "2001:db8::12"]}]})

    paired = [500, 100, 15, 240, 1001]
    lines.expect_dropped(net, paired, "boundary", port="eth3")
    r1.configure("interface eth3", "no mpls boundary")
    lines.expect_switched(net, paired, [200, 201, 15, 240, 1001], port="eth3")


def test_help_and_completion(r1):
    r1.configure(f"{RED} root 192.0.2.1", "mpls label-space remote root 192.0.2.2")
    terminal, far_end = pty.openpty()
    vtysh = r1.spawn(["env", "VTYSH_PAGER=cat", "TERM=dumb", "vtysh"],
                     stdin=far_end, stdout=far_end, stderr=far_end)

    def press(keys, *wanted):
        seen = bytearray()

        def shown():
            while select.select([terminal], [], [], 0)[0]:
                seen.extend(os.read(terminal, 4096))
            assert all(text.encode() in seen for text in wanted), seen.decode()

        os.write(terminal, keys.encode())
        poll(shown)

    erase = "\x15"
    try:
        press("", "# ")
        press("configure\n", "(config)# ")
        press("mpls ?", "context-label", "ttl-model", "A context-specific label space",
              "lsp ", "(config)# mpls ")
        press("label-s\t?", "red remote")
        press("rem\tl\t20 loo\t?", "Route it in a VRF", "label-space remote lsp 20 lookup")
        press(f"{erase}mpls context-label 20 label-space rem\t", "label-space remote")
        press(f"{erase}interface eth1\n", "(config-if)# ")
        press("mpls label-space rem\t\n", "label-space remote", "\n", "(config-if)# ")
        press(f"{erase}do show mpls label-space rem\t", "label-space remote")
    finally:
        vtysh.kill()
        vtysh.wait()
        os.close(terminal)
        os.close(far_end)
    assert " mpls label-space remote" in our_lines(r1)


def test_frr_s_own_label_commands_are_not_shadowed(r1):
    own = ["mpls label dynamic-block 2000 3000", "mpls label global-block 4000 5000"]
    with r1.configured(*own):
        assert our_lines(r1) == own


@pytest.mark.parametrize("first, second", [
    (f"{VIA} out-label 200/201", f"{VIA} out-label implicit-null"),
    (f"{RED} lsp 100 lookup", f"{RED} lsp 100 lookup vrf a"),
    (f"{RED} lsp 100 lookup vrf a", f"{RED} lsp 100 lookup vrf b"),
    (f"{RED} lsp 100 lookup vrf a", f"{RED} lsp 100 lookup"),
    (f"{RED} root 192.0.2.1", f"{RED} root 2001:db8::1"),
    (f"{RED} context-label 100 label-space a", f"{RED} context-label 100 label-space b"),
    ("mpls context-label 100 label-space a", "mpls context-label 100 label-space b"),
    ("interface eth1\n mpls label-space a", "interface eth1\n mpls label-space b"),
    ("mpls forwarding hold-time 1", "mpls forwarding hold-time 3600"),
    ("mpls icmp rate-limit 0", "mpls icmp rate-limit 100000"),
    ("mpls ttl-model pipe ttl 9", "mpls ttl-model pipe"),
    ("mpls ttl-model pipe", "mpls ttl-model pipe ttl 255"),
    (f"{TREE} branch lan eth1 out-label 20", f"{TREE} branch lan eth1 upstream-label 20"),
    (f"{TREE} branch label-space a", f"{TREE} branch label-space b"),
    (f"{ROUTE} interface eth1", f"{ROUTE} interface eth2"),
    (f"mpls tunnel t gre {ENDS} ttl 5 mtu 999 upstream-labels", f"mpls tunnel t ip {ENDS}"),
    (f"{ACCEPT} upstream-labels", f"{ACCEPT} interface eth2"),
    ("mpls source-label 16", "mpls source-label 1048575"),
    ("mpls source-label impose prefix-list a", "mpls source-label impose"),
    ("mpls source-label indicator 12", "mpls source-label indicator extended 255"),
    (under("eth1", "mpls context-label auto"), under("eth1", "mpls context-label 20")),
    (under("eth1", f"{NEIGHBOR} 20 label-space a"), under("eth1", f"{NEIGHBOR} 20 label-space b")),
    (under("eth1", "mpls multicast mac-label 2"), under("eth1", "mpls multicast mac-label zero")),
])
def test_retyping_replaces_and_no_of_the_old_line_removes_nothing(r1, first, second):
    targets = ["mpls label-space a root 192.0.2.8", "mpls label-space b root 192.0.2.9"]
    r1.configure(*targets, second)
    state = lines.zebra_state(r1)
    r1.configure(first)
    assert our_lines(r1) == lines.mpls_lines(lines.text(*targets, first))

    r1.configure(second)
    # Without its ttl, this one names either line.
    if first != "mpls ttl-model pipe" and second != "mpls ttl-model pipe ttl 255":
        assert "nothing was removed" in r1.configure(first.replace("mpls ", "no mpls "))
    assert our_lines(r1) == lines.mpls_lines(lines.text(*targets, second))
    lines.expect_state(r1, state)


SHORT_FORMS = [
    (f"no {RED}", f"{RED} "),
    (f"no {RED} lsp 101", f"{RED} lsp 101 "),
    (f"no {RED} lsp 101 via 10.0.2.2", f"{RED} lsp 101 via 10.0.2.2 out-label"),
    (f"no {RED} lsp 101 via FD00:2:0::2", f"{RED} lsp 101 via fd00:2::2 "),
    (f"no {RED} root", f"{RED} root"),
    (f"no {RED} context-label 16", f"{RED} context-label"),
    ("no mpls context-label 500", "mpls context-label"),
    ("no mpls forwarding hold-time", "mpls forwarding hold-time"),
    ("no mpls icmp rate-limit", "mpls icmp"),
    ("no mpls ttl-model", "mpls ttl-model"),
    ("mpls ttl-model uniform", "mpls ttl-model"),
    ("interface eth2\n no mpls label-space", " mpls label-space"),
    (f"no {RED} lsp 110", f"{RED} lsp 110 "),
    (f"no {TREE}", TREE),
    (f"no {ROUTE}", ROUTE),
    (f"no {ROUTE} branch tunnel t1", f"{ROUTE} branch tunnel"),
    ("no mpls multicast route any FF3E::1 interface", "mpls multicast route any ff3e::1 interface"),
    ("no mpls multicast deliver 232.1.1.1", "mpls multicast deliver 232.1.1.1"),
    ("no mpls tunnel t2", "mpls tunnel t2"),
    ("no mpls tunnel-accept gre source 192.0.2.1 destination 232.9.9.9", "mpls tunnel-accept gre"),
    ("no mpls source-label", "mpls source-label 500"),
    ("no mpls source-label impose", "mpls source-label impose"),
    ("no mpls source-label indicator", "mpls source-label indicator"),
    ("interface eth1\n no mpls context-label", " mpls context-label auto"),
    ("interface eth1\n no mpls upstream-neighbor fe80::7", " mpls upstream-neighbor fe80::7"),
    ("interface eth3\n no mpls multicast mac-label", " mpls multicast mac-label 17"),
]


def test_short_forms_remove_just_their_lines(r1):
    config = lines.text(*EVERY_LINE[1:])
    before = lines.mpls_lines(config)
    for removal, gone in SHORT_FORMS:
        r1.load(f"{config}{removal}")
        left = [line for line in before if not line.startswith(gone)]
        assert our_lines(r1) == left != before, removal


def test_a_space_in_use_may_be_removed_and_come_back(net, r1):
    r1.configure("mpls forwarding ebpf", f"{VIA} out-label 200",
                 "mpls context-label 500 label-space red")
    lines.expect_switched(net, [500, 100], [200])

    r1.configure(f"no {VIA} out-label 200")
    r1.expect("mpls label-space red", {"defined": False, "entryCount": 0})
    lines.expect_dropped(net, [500, 100], "unknownContextLabel")
    r1.refuse("mpls context-label 501 label-space red", cause="red is unknown")
    r1.configure("mpls context-label 500 label-space red")

    r1.configure(f"{VIA} out-label 201")
    lines.expect_switched(net, [500, 100], [201])


def test_removing_an_interface_removes_its_lines(r1):
    r1.configure("mpls forwarding ebpf", f"{RED} root 192.0.2.1",
                 "interface late", "mpls label-space red", "mpls context-label 20",
                 f"{NEIGHBOR} 21 label-space red")
    r1.expect("mpls context-label", {"interfaces": [{"interface": "late"}]})
    r1.configure("no interface late", "interface late", "mpls enable")
    assert r1.show("mpls context-label") == {"interfaces": []}
    r1.ip("link add late up type veth peer name late-peer", "link set late-peer up")
    r1.expect_forwarding(ports=[{"interface": "late", "labelSpace": None}])
    r1.configure("interface late", "mpls label-space red")
    r1.expect_forwarding(ports=[{"interface": "late", "labelSpace": "red"}])
    r1.ip("link del late")


REFUSED = [
    (f"{RED} lsp 15 lookup", "Label 15 is reserved"),
    (f"{RED} lsp 0 via 10.0.2.2 out-label 100", "Label 0 is reserved"),
    ("mpls context-label 3 label-space red", "Label 3 is reserved"),
    (f"{VIA} out-label 100/7", "reserved label"),
    (f"{VIA} out-label 3", "reserved label"),
    (f"{VIA} out-label 1048576", "out of range"),
    (f"{VIA} out-label {STACK_16}/17", "too many labels"),
    (f"{VIA} out-label 100,200", "not a label stack"),
    (f"{RED} lsp 100 lookup", "Label 100 is taken: it has a 'via' line"),
    (f"{RED} context-label 100 label-space blue", "Label 100 is taken"),
    (f"{RED} lsp 102 via 10.0.2.2 out-label 200", "Label 102 is taken: it has a 'lookup' line"),
    (f"{RED} lsp 16 lookup", "Label 16 is taken: it has a 'context-label' line"),
    ("mpls label-space green root 192.0.2.1", "taken: label space red has it"),
    (f"{RED} root 2001:DB8:0::1", "taken: label space blue has it"),
    (f"{RED} root 224.0.0.1", "multicast"),
    ("mpls label-space json root 192.0.2.7", "Bad name json"),
    ("mpls label-space it's lsp 100 lookup", "Bad name it's"),
    (f"mpls label-space {'x' * 64} lsp 100 lookup", "1 to 63 characters"),
    ("mpls context-label 501 label-space -a", "starts with a letter or digit"),
    ("interface eth1\n mpls label-space a]b\nexit", "Bad name a]b"),
    (f"{RED} lsp 103 lookup vrf 1234567890123456", "1 to 15 characters"),
    (f"{VIA} interface a'b out-label 200", "Bad name a'b"),
    (f"{RED} lsp 103 via 224.0.0.5 out-label 200", "multicast"),
    (f"{RED} lsp 103 via :: interface eth2 out-label 200", "unspecified"),
    (f"{RED} lsp 103 via fe80::1 out-label 200", "needs an interface"),
    (f"{RED} context-label 17 label-space red", "loop"),
    ("mpls label-space blue context-label 17 label-space red", "loop"),
    ("mpls label-space blue lsp 17 branch label-space red", "loop"),
    (f"{RED} lsp 100 branch lookup", "it has a 'via' line"),
    (f"{RED} lsp 102 branch lan eth1 out-label 20", "it has a 'lookup' line"),
    (f"{RED} lsp 110 via 10.0.2.2 out-label 20", "it has a 'branch' line"),
    ("mpls context-label 700 label-space red", "it has a 'branch' line"),
    ("mpls multicast lsp 500 branch lookup", "it has a 'context-label' line"),
    (f"{TREE} branch label-space red", "remove its 'branch lookup' line"),
    (f"{RED} lsp 110 branch lookup", "remove its 'branch label-space' line"),
    ("mpls multicast lsp 2 branch lookup", "Label 2 is reserved"),
    (f"{TREE} branch lan eth1", "needs out-label or upstream-label"),
    (f"{TREE} branch lan eth1 upstream-label 1", "Label 1 is reserved"),
    (f"{TREE} branch tunnel t1 out-label implicit-null", "implicit-null alone"),
    (f"{TREE} branch lan eth1 out-label {STACK_16} upstream-label 20", "Too many labels"),
    (f"{TREE} branch via fe80::1 out-label 20", "needs an interface"),
    ("mpls multicast route any 10.0.0.1 interface eth1", "not multicast"),
    ("mpls multicast route 232.1.1.2 232.1.1.1 interface eth1", "Bad source 232.1.1.2"),
    ("mpls multicast route 192.0.2.7 ff3e::1 branch lan eth1 out-label 20", "address family"),
    ("mpls multicast deliver 224.0.0.5 local eth1", "224.0.0.5: its scope ends at the link"),
    ("mpls multicast deliver ff32::5 local eth1", "ff32::5: its scope ends at the link"),
    (f"mpls tunnel {'t' * 16} gre {ENDS}", "1 to 15 characters"),
    ("mpls tunnel t3 gre source 10.0.2.1 destination fd00:2::2", "address family"),
    ("mpls tunnel t3 ip source 10.0.2.1 destination 10.0.2.1", "it is the source too"),
    ("mpls tunnel t3 ip source 10.0.2.1 destination 232.1.1.1", "a group needs an interface"),
    ("mpls tunnel-accept ip source 0.0.0.0 destination 10.0.2.1", "Bad source 0.0.0.0"),
    ("mpls source-label 12", "Label 12 is reserved"),
    ("mpls source-label map 4 192.0.2.4", "Label 4 is reserved"),
    ("mpls source-label map 1004 ff3e::4", "Bad source ff3e::4"),
    (f"mpls source-label impose prefix-list {'p' * 128}", "up to 127 characters"),
    *((f"mpls source-label indicator {n}", f"Label {n} is assigned") for n in (7, 13, 14)),
    (under("eth1", "mpls context-label 5"), "Label 5 is reserved"),
    (under("eth1", "mpls upstream-neighbor fe80::8 context-label auto label-space red"),
     "only from an IPv4 address"),
]


def test_a_refused_line_names_its_cause_and_changes_nothing(r1):
    r1.configure(*EVERY_LINE)
    r1.expect_entry(500)
    r1.expect("mpls source-label", {"process": True})
    state = lines.zebra_state(r1)
    for line, cause in REFUSED + [
        ("mpls context-label 501 label-space green", "green is unknown"),
        (f"{RED} context-label 17 label-space green", "green is unknown"),
        ("interface eth1\n mpls label-space green", "green is unknown"),
        ("mpls multicast lsp 711 branch label-space green", "green is unknown"),
        (under("eth1", f"{NEIGHBOR} 20 label-space green"), "green is unknown"),
        (f"{TREE} branch tunnel t3 out-label 20", "Tunnel t3 is unknown"),
        (under("eth1", "mpls context-label 77"), "fe80::7 has it"),
        (under("eth1", f"{NEIGHBOR} 77 label-space red"), "fe80::7 has it"),
        (under("eth3", f"{NEIGHBOR} 77 label-space red"), "it is our own"),
    ]:
        status, output = r1.status(["vtysh", "-c", "configure terminal", "-c", line])
        assert status != 0 and cause in output, line
    assert our_lines(r1) == lines.mpls_lines(lines.text(*EVERY_LINE))
    assert lines.zebra_state(r1) == state


def test_refused_lines_in_a_file_lose_no_other(net, r1):
    last = "mpls context-label 600 label-space blue"
    status, output = lines.read_file(
        r1, lines.text(*EVERY_LINE, *(line for line, _ in REFUSED), last))
    assert status != 0
    for _, cause in REFUSED:
        assert cause in output
    assert our_lines(r1) == lines.mpls_lines(lines.text(*EVERY_LINE, last))
    lines.expect_switched(net, [600, 100], [300])


def test_a_branch_counts_as_a_step_of_a_loop(r1):
    r1.configure("mpls label-space blue lsp 16 lookup", f"{RED} lsp 16 branch label-space blue")
    r1.refuse("mpls label-space blue context-label 17 label-space red", cause="loop")


def test_branches_beyond_the_limit_are_refused(r1):
    branches = [f"{TREE} branch via fd00:2::1:{n:x} out-label 200" for n in range(255)]
    branches += [f"{TREE} branch lookup", f"{TREE} branch lan eth1 out-label 200"]
    _, output = lines.read_file(r1, lines.text(*branches, f"{TREE} branch lan eth2 out-label 200"))
    assert output.count("Too many branches") == 1
    assert our_lines(r1) == sorted(branches)
    assert len(r1.entry(700)["branches"]) == 256
    r1.configure(f"{TREE} branch lan eth1 out-label 201")


def test_next_hops_beyond_the_limit_are_refused(r1):
    hops = [f"{RED} lsp 100 via fd00:2::1:{n:x} out-label 200" for n in range(257)]
    _, output = lines.read_file(r1, lines.text(*hops))
    assert output.count("Too many next hops") == 1
    assert our_lines(r1) == sorted(hops[:256])
    assert len(r1.entry(100, "red")["nextHops"]) == 256
    r1.configure(f"{RED} lsp 100 via fd00:2::1:0 out-label 201")
