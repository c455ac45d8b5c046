# SPDX-License-Identifier: GPL-2.0-or-later
"""Whole files on a router with every daemon: the manual's examples, and all our lines at once."""

import re
import textwrap
from pathlib import Path

import pytest
from config import lines
from domain_labels.test_config import LDP as DOMAIN_LINES, ROUTES
from harness import Network, poll
from rsvp.test_config import PORT_LINES, TOP_LINES, variant
from source_labels.test_bgp_config import EVERY_LINE as BGP_LINES, ROUTER

TOP = Path(__file__).parents[2]
DAEMONS = {"ospfd": "", "ldpd": "-M ext", "bgpd": "-M slc", "rsvpd": ""}
TLV_LINES = [" source-label-capability", " source-label-tlv capability 2200",
             " source-label-tlv binding 2201"]
STATEMENTS = [
    *lines.EVERY_LINE, *ROUTES, *variant(TOP_LINES, 0),
    *(lines.under("eth2", line) for line in variant(PORT_LINES, 0)),
    *(f"mpls ldp\n{line}\nexit" for line in DOMAIN_LINES + TLV_LINES),
    *(f"{ROUTER}\n {line}\nexit" for line in BGP_LINES)]
PLAIN = lines.text(*STATEMENTS)


def examples():
    """Each file of examples/, and each block of the manual that starts as configuration does."""
    found = {path.name: path.read_text() for path in sorted(TOP.glob("examples/*.conf"))}
    for page in (TOP / "README.md", *sorted(TOP.glob("docs/*.md"))):
        for number, block in enumerate(re.findall(r"^ *```\w*\n(.*?)^ *```", page.read_text(),
                                                  re.MULTILINE | re.DOTALL), 1):
            block = textwrap.dedent(block)
            if re.match(r"(!|mpls|interface|router|ip route) ", block):
                found[f"{page.name}-{number}"] = block
    return found


def statements(config):
    """Each line, with the heading of its section if it is indented."""
    found, heading = set(), None
    for line in config.splitlines():
        if not line.startswith(" "):
            heading = line
        if not re.match(r"\s*($|!|exit|end)", line):
            found.add((heading, line))
    return found


@pytest.fixture(scope="module")
def router():
    with Network() as net:
        net.router("r1", daemons=DAEMONS)
        net.host("h1")
        for number in range(4):
            net.link(f"r1:eth{number} 10.0.{number}.1/24", f"h1:eth{number} 10.0.{number}.2/24")
        net.start()
        yield net.r1


def boot(router, config):
    """Start anew from exactly these characters, and return what then runs."""
    router.stop()
    router.config_file.write_bytes(config.encode())
    router.start(boot=False)
    status, output = router.status(["vtysh", "--boot"])
    assert status == 0 and "%" not in output, output
    return statements(router.running_config())


def test_the_examples_are_found():
    assert {"README.md", "rsvp.md", "multicast.md", "source-labels.md", "domain-wide-labels.md",
            "dpdk.md", "ldp.conf"} <= {re.sub(r"-\d+$", "", name) for name in examples()}


@pytest.mark.parametrize("name", examples())
def test_example_loads_and_is_saved_as_written(router, name):
    config = examples()[name]
    assert statements(config) - boot(router, config) == set()
    if "mpls forwarding ebpf" in config:
        router.expect_forwarding(status="running", refusedEntries=0)


def upper_case_ipv6(config):
    return re.sub(r"\S*::\S*", lambda address: address[0].upper(), config)


def as_people_save_it(config):
    """Tabs, trailing blanks, CRLF and no last newline."""
    return upper_case_ipv6(config).replace(" ", "\t").replace("\n", " \t\r\n").rstrip()


@pytest.fixture(scope="module")
def plain(router):
    running = boot(router, PLAIN)
    assert statements(PLAIN) - running == set()
    return running


@pytest.mark.parametrize("config", [
    as_people_save_it(PLAIN + STATEMENTS[1]), lines.text(*reversed(STATEMENTS))],
    ids=["another editor", "reversed"])
def test_every_line_boots(router, plain, config):
    assert boot(router, config) == plain
    router.expect_entry(500, labelSpace="red")
    router.expect("mpls rsvp", {"tunnels": 4}, "rsvpd")
    router.expect("mpls ldp source-label", {"bindingTlvType": 2201}, "ldpd")


def test_every_line_is_saved(router, plain):
    boot(router, PLAIN)
    router.vtysh("write memory")
    assert boot(router, router.config_file.read_text()) == plain


def test_reload_adds_keeps_and_removes_every_line(router, plain):
    def expect(wanted):
        def check():
            assert statements(router.running_config()) == wanted

        poll(check)

    empty = boot(router, lines.text())
    edited = as_people_save_it(lines.text(*reversed(STATEMENTS)))
    lines.reload(router, edited)
    expect(plain)
    for config in (PLAIN, edited):
        plan = lines.reload(router, config, "--test")
        assert re.findall(r".*(?:mpls|label).*", plan) == []
    lines.reload(router, lines.text())
    expect(empty)
