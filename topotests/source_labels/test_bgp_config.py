# SPDX-License-Identifier: GPL-2.0-or-later
"""The lines under `router bgp`: typed, saved, read at boot and reloaded."""

import pytest

from harness import Network

LINE = "bgp source-label-capability"
EVERY_LINE = [f"{LINE} ebgp", f"{LINE} attribute-code 250", f"{LINE} empty-form send",
              f"{LINE} empty-form trust"]
ROUTER = "router bgp 65000"


@pytest.fixture(scope="module")
def router():
    with Network() as net:
        net.router("r1", daemons={"bgpd": "-M slc"})
        net.start()
        yield net.r1


@pytest.fixture
def r1(router):
    router.configure(ROUTER, "address-family ipv4 unicast", "network 192.0.2.0/24")
    yield router
    router.configure(f"no {ROUTER}")


def our_lines(r1):
    return [line[1:] for line in r1.running_config().splitlines() if LINE in line]


def reload(r1, lines, mode="--reload"):
    kept = [line for line in r1.running_config().splitlines()[3:] if LINE not in line]
    after = kept.index(ROUTER) + 1
    kept[after:after] = [f" {line}" for line in lines]
    r1.path("/run/frr/new.conf").write_text("\n".join(kept) + "\n")
    return r1.run(["/usr/lib/frr/frr-reload.py", mode, "--stdout", "/run/frr/new.conf"])


def test_each_line_has_a_no_form(r1):
    r1.configure(ROUTER, *reversed(EVERY_LINE))
    for number, line in enumerate(EVERY_LINE):
        assert our_lines(r1) == EVERY_LINE[number:]
        r1.configure(ROUTER, f"no {line}")
    assert our_lines(r1) == []


def test_a_no_form_that_matches_no_line_removes_nothing(r1):
    lines = [LINE, f"{LINE} attribute-code 250", f"{LINE} empty-form send"]
    r1.configure(ROUTER, *lines)
    for other in ("ebgp", "attribute-code 251", "empty-form trust"):
        assert "nothing was removed" in r1.configure(ROUTER, f"no {LINE} {other}")
    assert our_lines(r1) == lines


def test_lines_survive_save_and_boot(r1):
    r1.configure(ROUTER, *EVERY_LINE)
    r1.vtysh("write memory")
    r1.stop("bgpd")
    r1.start("bgpd")
    assert our_lines(r1) == EVERY_LINE


def test_reload_adds_keeps_changes_and_removes(r1):
    reload(r1, EVERY_LINE)
    assert our_lines(r1) == EVERY_LINE
    assert LINE not in reload(r1, EVERY_LINE, "--test")
    for lines in ([LINE, f"{LINE} attribute-code 251"], [f"{LINE} ebgp"], []):
        reload(r1, lines)
        assert our_lines(r1) == lines


def test_lines_go_with_their_instance(r1):
    r1.configure(ROUTER, *EVERY_LINE, f"no {ROUTER}", ROUTER)
    assert our_lines(r1) == []
    r1.configure(ROUTER, LINE)
    assert our_lines(r1) == [LINE]
    r1.load(f"{ROUTER}\n {EVERY_LINE[1]}\nexit\nno {ROUTER}\n{ROUTER}\n {EVERY_LINE[2]}\nexit")
    assert our_lines(r1) == [EVERY_LINE[2]]


def test_an_assigned_code_is_refused(r1):
    for code in (14, 42, 128, 243):
        r1.refuse(ROUTER, f"{LINE} attribute-code {code}", cause=f"code {code} is assigned")


def test_only_the_default_instance_has_them(r1):
    vrf = f"{ROUTER} vrf red"
    r1.configure(ROUTER, LINE, vrf)
    r1.refuse(vrf, f"no {LINE}", cause="default instance")
    r1.configure(f"no {vrf}")
    assert our_lines(r1) == [LINE]
