# SPDX-License-Identifier: GPL-2.0-or-later
"""Whole files on a router with every daemon: the manual's examples, and all our lines at once."""

import random
import re
import textwrap
from pathlib import Path
from types import SimpleNamespace

import pytest
from config import lines
from domain_labels.test_config import LDP as DOMAIN_LINES, ROUTES
from harness import Network, assert_json, poll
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
    *(f"{ROUTER}\n {line}\nexit" for line in BGP_LINES), "ip router-id 10.0.3.1"]
PLAIN = lines.text(*STATEMENTS)
# The parts of its state that wait for one daemon to hear from another.
SETTLED = {
    "zebra": {"platform": [{"label": 500, "labelSpace": "red"}, {"label": 16001, "owner": "ldp"}],
              "ports": {"eth2": "blue"}, "tunnels": [{"name": "rsvp-1"}],
              "interfaces": [{"interface": "eth1", "contextLabel": 17}]},
    "ldp source-label": {"bindingTlvType": 2201, "process": True, "router": "10.0.3.1",
                         "fecs": [{"prefix": f"10.0.{number}.0/24"} for number in range(4)]},
    "ldp domain-wide-label": {"range": {"low": 16000}, "labels": [{"localLabel": 16001}]},
    "rsvp": {"tunnels": 4, "lsps": 2},
    "rsvp interface": {"interfaces": [{"upstreamTunnel": "232.9.9.9"}]},
    "rsvp tunnel": {"tunnels": [
        {"name": "red", "reason": "no route to the destination at 10.255.0.1 (error 24/5)"},
        {"name": "trunk", "reason": "bad strict node at 10.255.0.1 (error 24/2)"}]}}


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


def shuffled(seed):
    return lines.text(*random.Random(seed).sample(STATEMENTS, len(STATEMENTS)))


def state(router):
    """What the daemons made of the lines. bgpd shows its own only in the configuration."""
    shown = {command: router.show(f"mpls {command}", daemon) for daemon, commands in (
        ("ldpd", ("ldp source-label", "ldp domain-wide-label", "source-route")),
        ("rsvpd", ("rsvp", "rsvp interface", "rsvp tunnel"))) for command in commands}
    for tunnel in shown["rsvp tunnel"]["tunnels"]:
        for key in ("retries", "lspId", "pendingLspId", "pendingReason"):
            tunnel.pop(key, None)
    return {"zebra": lines.zebra_state(router), **lines.steady(shown)}


def expect_state(router, wanted):
    def check():
        assert state(router) == wanted

    poll(check)


@pytest.fixture(scope="module")
def plain(router):
    """The running configuration and the state that PLAIN gives."""
    def settled():
        found = state(router)
        assert_json(found, SETTLED)
        return found

    running = boot(router, PLAIN)
    assert statements(PLAIN) - running == set()
    return SimpleNamespace(running=running, state=poll(settled))


@pytest.mark.parametrize("config", [
    as_people_save_it(PLAIN + STATEMENTS[1]), lines.text(*reversed(STATEMENTS)),
    shuffled(1), shuffled(2)], ids=["another editor", "reversed", "seed 1", "seed 2"])
def test_every_line_boots(router, plain, config):
    assert boot(router, config) == plain.running
    expect_state(router, plain.state)


def test_every_line_is_saved(router, plain):
    boot(router, PLAIN)
    router.vtysh("write memory")
    assert boot(router, router.config_file.read_text()) == plain.running
    expect_state(router, plain.state)


def test_reload_adds_keeps_and_removes_every_line(router, plain):
    def expect(wanted):
        def check():
            assert statements(router.running_config()) == wanted

        poll(check)

    empty = boot(router, lines.text())
    edited = as_people_save_it(lines.text(*reversed(STATEMENTS)))
    lines.reload(router, edited)
    expect(plain.running)
    expect_state(router, plain.state)
    for config in (PLAIN, edited):
        plan = lines.reload(router, config, "--test")
        assert re.findall(r".*(?:mpls|label).*", plan) == []
    lines.reload(router, lines.text())
    expect(empty)
