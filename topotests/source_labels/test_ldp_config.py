# SPDX-License-Identifier: GPL-2.0-or-later
"""The lines under `mpls ldp`: typed, saved, booted and reloaded."""

import pytest

from harness import Network

LINES = [" source-label-capability", " source-label-tlv capability 2100",
         " source-label-tlv binding 2101"]
DEFAULTS = {"enabled": False, "capabilityTlvType": 0x07F0, "bindingTlvType": 0x07F1}
CHANGED = {"enabled": True, "capabilityTlvType": 2100, "bindingTlvType": 2101}


@pytest.fixture(scope="module")
def router():
    with Network() as net:
        net.router("r1", daemons={"ldpd": "-M ext"})
        net.start()
        yield net.r1


@pytest.fixture
def r1(router):
    router.configure("no mpls ldp")
    return router


def expect(r1, lines, state):
    """Both what is written and what the label decision engine works with."""
    assert [line for line in r1.running_config().splitlines() if "source-label" in line] == lines
    r1.expect("mpls ldp source-label", state)


def reload(r1, *lines):
    r1.config_file.write_text("\n".join([*lines, ""]))
    r1.run(["/usr/lib/frr/frr-reload.py", "--reload", "--stdout", "/etc/frr/frr.conf"])


def test_type_and_remove(r1):
    expect(r1, [], DEFAULTS)
    r1.configure("mpls ldp", *reversed(LINES))
    expect(r1, LINES, CHANGED)
    assert "TLV types: capability 2100, binding 2101" in r1.vtysh("show mpls ldp source-label")
    assert "nothing was removed" in r1.configure("mpls ldp", "no source-label-tlv binding 2102")
    expect(r1, LINES, CHANGED)
    r1.configure("mpls ldp", *(f"no{line}" for line in LINES))
    expect(r1, [], DEFAULTS)


def test_no_mpls_ldp_takes_the_lines_along(r1):
    r1.configure("mpls ldp", *LINES, "exit", "no mpls ldp", "mpls ldp")
    expect(r1, [], DEFAULTS)
    r1.load("\n".join(["mpls ldp", *LINES, "exit", "no mpls ldp", "mpls ldp", LINES[0]]))
    expect(r1, LINES[:1], {**DEFAULTS, "enabled": True})


def test_wrong_types_are_refused(r1):
    r1.configure("mpls ldp")
    r1.refuse("mpls ldp", "source-label-tlv capability 2033", cause="different types")
    r1.refuse("mpls ldp", "source-label-tlv binding 512", cause="another meaning")
    expect(r1, [], DEFAULTS)


def test_only_types_that_boot_are_accepted(r1):
    r1.configure("mpls ldp", "source-label-tlv binding 2040")
    r1.refuse("mpls ldp", "source-label-tlv capability 2033", cause="different types")
    lines = [" source-label-tlv capability 2041", " source-label-tlv binding 2032"]
    r1.configure("mpls ldp", *lines)
    r1.vtysh("write memory")
    r1.stop("ldpd")
    r1.start("ldpd")
    expect(r1, lines, {"capabilityTlvType": 2041, "bindingTlvType": 2032})


def test_save_and_boot(r1):
    r1.configure("mpls ldp", "address-family ipv4", "discovery transport-address 10.0.0.1",
                 "exit", *LINES)
    r1.vtysh("write memory")
    r1.stop("ldpd")
    r1.start("ldpd")
    expect(r1, LINES, CHANGED)


def test_reload(r1):
    for _ in range(2):
        reload(r1, "mpls ldp", *LINES, "exit")
        expect(r1, LINES, CHANGED)
    swapped = [" source-label-tlv capability 2101", " source-label-tlv binding 2100"]
    reload(r1, "mpls ldp", *swapped, "exit")
    expect(r1, swapped, {"enabled": False, "capabilityTlvType": 2101, "bindingTlvType": 2100})
    reload(r1, "hostname r1")
    expect(r1, [], DEFAULTS)
