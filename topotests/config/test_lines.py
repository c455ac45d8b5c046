# SPDX-License-Identifier: GPL-2.0-or-later
"""Lines as they are typed, printed, replaced, removed and refused."""

import os
import pty
import select

import pytest
from config import lines
from config.lines import EVERY_LINE, STACK_16, our_lines
from harness import poll

RED = "mpls label-space red"
VIA = f"{RED} lsp 100 via 10.0.2.2"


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


@pytest.mark.parametrize("removal, gone", [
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
])
def test_short_forms_remove_just_their_lines(r1, removal, gone):
    r1.load("\n".join(EVERY_LINE[1:]))
    before = our_lines(r1)
    r1.configure(removal)
    assert our_lines(r1) == [line for line in before if not line.startswith(gone)] != before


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


def test_removing_an_interface_removes_its_space(r1):
    r1.configure("mpls forwarding ebpf", f"{RED} root 192.0.2.1",
                 "interface late", "mpls label-space red", "exit", "no interface late",
                 "interface late", "mpls enable")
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
]


def test_a_refused_line_names_its_cause_and_changes_nothing(r1):
    r1.configure(*EVERY_LINE)
    r1.expect_entry(500)
    state = lines.zebra_state(r1)
    for line, cause in REFUSED + [
        ("mpls context-label 501 label-space green", "green is unknown"),
        (f"{RED} context-label 17 label-space green", "green is unknown"),
        ("interface eth1\n mpls label-space green", "green is unknown"),
    ]:
        r1.refuse(line, cause=cause)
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


def test_next_hops_beyond_the_limit_are_refused(r1):
    hops = [f"{RED} lsp 100 via fd00:2::1:{n:x} out-label 200" for n in range(257)]
    _, output = lines.read_file(r1, lines.text(*hops))
    assert output.count("Too many next hops") == 1
    assert our_lines(r1) == sorted(hops[:256])
    assert len(r1.entry(100, "red")["nextHops"]) == 256
    r1.configure(f"{RED} lsp 100 via fd00:2::1:0 out-label 201")
