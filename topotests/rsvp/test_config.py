# SPDX-License-Identifier: GPL-2.0-or-later
"""Every line of rsvpd: typed in any order, removed, saved, booted and reloaded."""

import json
from pathlib import Path

import pytest

from config.lines import read_file
from harness import Network

# Each line, with a value and with another. None means that the line is absent.
TOP_LINES = {
    "router-id {}": ("10.255.0.1", "10.255.0.2"),
    "refresh-interval {}": (20, 40),
    "hello-interval {}": (500, 900),
    "retry-interval {}": (200, 300),
    "explicit-null{}": ("", None),
    "re-merge signal{}": ("", None),
    "code-point upstream-label-class {}": (118, 117),
    "code-point upstream-capability-bit {}": (30, 1),
    "code-point upstream-error-value {}": (98, 200),
    "code-point p2mp-lsp-tlv {}": (40, 41),
    "code-point multicast-tunnel-tlv {}": (41, 42),
    "code-point context-label-tlv {}": (42, 40),
    "code-point source-label-bit {}": (30, 29),
    "path low hop 1 {}": ("10.0.0.2", "10.0.0.3 loose"),
    "path low hop 2 {}": ("10.255.0.8 loose", "10.255.0.8"),
    "path high hop 9 {}": ("10.0.0.4", None),
    "tunnel blue to {}": ("10.255.0.9", "10.255.0.10"),
    "tunnel blue steer {}": ("198.51.100.0/24", "203.0.113.0/24"),
    "tunnel blue steer 192.0.2.0/24{}": ("", ""),
    "tunnel blue path {}": ("high", "low"),
    "tunnel blue style fixed-filter{}": ("", None),
    "tunnel blue bandwidth {}": (4294967295, 1),
    "tunnel blue priority {}": ("1 0", "6 5"),
    "tunnel blue id {}": (1, 2),
    "tunnel blue shutdown{}": ("", None),
    "tunnel red to {}": ("10.255.0.9", None),
    "tunnel red id {}": (2, None),
    "p2mp trunk leaf 10.255.0.9{}": (" path low", ""),
    "p2mp news leaf 10.255.0.9{}": ("", " path low"),
    "p2mp news leaf {}": ("10.255.0.11", "10.255.0.12"),
    "p2mp news steer {}": ("192.0.2.7 232.1.1.1", "192.0.2.7 232.1.1.2"),
    "p2mp news over {}": ("trunk", None),
    "p2mp news bandwidth {}": (10, 20),
    "p2mp news priority {}": ("4 4", "3 2"),
    "p2mp news id {}": (65535, 4),
    "p2mp news shutdown{}": ("", None),
}
PORT_LINES = {
    "{}": ("", ""),
    "bandwidth {}": (0, 1000),
    "max-states {}": (10, 20),
    "upstream-labels{}": ("", None),
    "upstream-tunnel {}": ("232.9.9.9", "232.9.9.8"),
}


def variant(table, index):
    return [f"mpls rsvp {line.format(values[index])}".strip()
            for line, values in table.items() if values[index] is not None]


def text(index, order=list):
    return "\n".join([*order(variant(TOP_LINES, index)), "interface eth0",
                      *(f" {line}" for line in order(variant(PORT_LINES, index))), "exit"])


def rsvp_lines(config):
    return sorted(line for line in config.splitlines() if "rsvp" in line and line[0] != "!")


@pytest.fixture(scope="module")
def router():
    with Network() as net:
        net.router("r1", daemons=["rsvpd"])
        net.host("h1")
        net.link("r1:eth0 10.0.0.1/24", "h1:eth0")
        net.start()
        yield net.r1


@pytest.fixture
def r1(router):
    yield router
    router.stop("rsvpd")
    router.start("rsvpd", boot=False)


def reload(r1, config):
    r1.config_file.write_text(config + "\n")
    r1.run(["/usr/lib/frr/frr-reload.py", "--reload", "--stdout", "/etc/frr/frr.conf"])


def expect_variant(r1, index):
    """Both what is written and what the daemon works with."""
    assert rsvp_lines(r1.running_config()) == rsvp_lines(text(index))
    r1.expect("mpls rsvp", {"routerId": TOP_LINES["router-id {}"][index], "tunnels": 4 - index,
                            "refreshInterval": (20, 40)[index], "helloInterval": (500, 900)[index]})
    r1.expect("mpls rsvp interface", {"interfaces": [
        {"name": "eth0", "bandwidth": (0, 1000)[index], "maxStates": (10, 20)[index]}]})
    r1.expect("mpls rsvp tunnel", {"tunnels": [
        {"name": "blue", "destination": f"10.255.0.{9 + index}"},
        {"name": "news", "leaves": [{"address": f"10.255.0.{11 + index}"}]}]})


def expect_nothing(r1):
    assert rsvp_lines(r1.running_config()) == []
    r1.expect("mpls rsvp", {"tunnels": 0, "lsps": 0, "refreshInterval": 30, "helloInterval": 3000})
    assert r1.show("mpls rsvp interface")["interfaces"] == []


@pytest.mark.parametrize("order", [list, reversed])
def test_type_and_remove(r1, order):
    r1.configure(text(0, order))
    expect_variant(r1, 0)
    r1.configure(*(f"no {line}" for line in order(variant(TOP_LINES, 0))), "interface eth0",
                 *(f"no {line}" for line in order(variant(PORT_LINES, 0))))
    expect_nothing(r1)


def test_no_form_with_another_value_removes_nothing(r1):
    def others(table):
        return [f"no {line}" for line in variant(table, 1) if line not in variant(table, 0)]

    r1.load(text(0))
    # Each of these two leaves out a part of a line that is there, and so would remove it.
    top = [line for line in others(TOP_LINES)
           if not line.endswith(("hop 2 10.255.0.8", "trunk leaf 10.255.0.9"))]
    top += [f"no mpls rsvp {line}" for line in (
        "path low hop 1 10.0.0.2 loose", "tunnel blue priority 1 1", "tunnel red shutdown",
        "tunnel green")]
    output = r1.configure(*top, "interface eth0", *others(PORT_LINES))
    assert output.count("nothing was removed") == len(top) + len(others(PORT_LINES))
    expect_variant(r1, 0)


def test_no_form_takes_any_spelling_of_the_value_or_none(r1):
    r1.load(text(0))
    removals = {"refresh-interval 020": "refresh-interval", "hello-interval": "hello-interval",
                "tunnel blue to": "tunnel blue to", "tunnel blue id +1": "tunnel blue id",
                "p2mp news priority": "p2mp news priority", "path low hop 2": "path low hop 2",
                "p2mp trunk leaf 10.255.0.9": "p2mp trunk"}
    assert "%" not in r1.configure(*(f"no mpls rsvp {line}" for line in removals))
    assert rsvp_lines(r1.running_config()) == [
        line for line in rsvp_lines(text(0))
        if not line.startswith(tuple(f"mpls rsvp {start} " for start in removals.values()))]


def test_names_are_removed_whole(r1):
    r1.load(text(0, reversed))
    expect_variant(r1, 0)
    names = "tunnel blue", "p2mp news", "path low"
    r1.configure(*(f"no mpls rsvp {name}" for name in names))
    assert rsvp_lines(r1.running_config()) == [
        line for line in rsvp_lines(text(0))
        if not line.startswith(tuple(f"mpls rsvp {name}" for name in names))]


def test_save_and_boot(r1):
    r1.configure(text(0))
    r1.vtysh("write memory")
    r1.stop()
    r1.start()
    expect_variant(r1, 0)


def test_reload(r1):
    for index in (0, 0, 1, 0):
        reload(r1, text(index))
        expect_variant(r1, index)
    reload(r1, "hostname r1")
    expect_nothing(r1)


def test_reload_without_a_change_signals_nothing(r1):
    config = "\n".join(["mpls rsvp router-id 10.0.0.1", "mpls rsvp tunnel blue to 10.0.0.2",
                        "interface eth0", " mpls rsvp", "exit"])
    reload(r1, config)
    before = r1.expect("mpls rsvp lsp", {"lsps": [{"name": "blue"}]})["lsps"][0]["lspId"]
    reload(r1, config)
    assert [each["lspId"] for each in r1.show("mpls rsvp lsp")["lsps"]] == [before]


@pytest.mark.parametrize("line, cause", [
    ("tunnel blue priority 2 5", "hold"),
    ("tunnel blue to 224.0.0.5", "address of a router"),
    ("p2mp news steer 192.0.2.7 10.1.1.1", "multicast"),
    ("p2mp news over news", "itself"),
    ("code-point context-label-tlv 3", "name interfaces"),
    ("tunnel it's to 10.0.0.2", "letters"),
    ("code-point upstream-label-class 16", "class"),
])
def test_wrong_line_is_refused(router, line, cause):
    router.refuse(f"mpls rsvp {line}", cause=cause)


def test_one_leaf_too_many_costs_no_other_line(r1):
    leaves = [f"mpls rsvp p2mp wide leaf 100.64.{n // 250}.{1 + n % 250}" for n in range(4097)]
    first, last = "mpls rsvp p2mp wide shutdown", f"{leaves[0]} path low"
    _, output = read_file(r1, "\n".join([first, *leaves, last, ""]))
    assert output.count("at most 4096 leaves") == 1
    assert rsvp_lines(r1.running_config()) == sorted([first, *leaves[1:-1], last])


def test_every_show_has_text_and_json(r1):
    r1.load(text(1))
    for what in ("", "tunnel", "tunnel news", "lsp", "neighbor", "interface", "counters"):
        assert isinstance(json.loads(r1.vtysh(f"show mpls rsvp {what} json")), dict)
        assert r1.vtysh(f"show mpls rsvp {what}").strip()
    assert "eth0" in r1.vtysh("show running-config rsvpd")


def test_example(router):
    example = (Path(__file__).parents[2] / "examples/rsvp.conf").read_text()
    router.load(example)
    assert rsvp_lines(router.running_config()) == rsvp_lines(example)
