# SPDX-License-Identifier: GPL-2.0-or-later
"""The lines of domain-wide labels and source routes: typed, saved, booted and reloaded."""

import pytest

from harness import Network, poll, wait_for
from harness.domain_routers import expect_labels, expect_logged, expect_route

LDP = [" domain-wide-label range 16000 16999", " domain-wide-label no-php",
       " domain-wide-label 10.0.0.1/32 16001", " domain-wide-label 2001:db8::7/128 auto",
       " domain-wide-label lm-address 10.0.0.1 auto",
       " domain-wide-label lm-address 2001:db8::7 16002",
       " domain-wide-label code-point capability 2102",
       " domain-wide-label code-point claim-tlv 2100",
       " domain-wide-label code-point holdings-tlv 2101",
       " domain-wide-label code-point fec-element 7",
       " domain-wide-label code-point conflict-status 1056964700"]
ROUTES = ["mpls source-route a path 10.0.0.2 strict 2001:db8::3",
          "mpls source-route a standby 10.0.0.4", "mpls source-route a unchecked",
          "mpls source-route a steer 192.0.2.0/24", "mpls source-route b steer 2001:db8:1::/48",
          "mpls source-route a protect link 10.0.1.2",
          "mpls source-route a protect node fe80::2 interface eth0"]


@pytest.fixture(scope="module")
def router():
    with Network() as net:
        net.router("r1", daemons={"ldpd": "-M ext"})
        net.r1.ip("address add 10.0.0.1/32 dev lo", "address add 2001:db8::7/128 dev lo")
        net.start()
        yield net.r1


@pytest.fixture
def r1(router):
    router.configure("no mpls ldp", "no mpls source-route a", "no mpls source-route b")
    return router


def expect_lines(r1, lines):
    assert sorted(line for line in r1.running_config().splitlines()
                  if "domain-wide" in line or "source-route" in line) == sorted(lines)


def expect_all(r1):
    """Both what is written and what the label decision engine works with."""
    expect_lines(r1, LDP + ROUTES)
    expect_labels(r1, range={"low": 16000, "high": 16999}, php=False, labels=[
        {"label": 16001, "fec": "10.0.0.1/32", "state": "in use"},
        {"label": 16507, "fec": "2001:db8::7/128", "state": "in use"},
        {"label": 16001, "fec": "LM-Address 10.0.0.1", "boundTo": "10.0.0.1/32"},
        {"label": 16002, "fec": "LM-Address 2001:db8::7", "state": "in use"}])
    expect_route(r1, "a", unchecked=True, steered=["192.0.2.0/24"],
                 primary={"hops": [{"address": "2001:db8::3", "strict": True}]},
                 standby={"hops": [{"address": "10.0.0.4"}]},
                 bypasses=[{"protects": "link"}, {"protects": "node", "interface": "eth0"}])


def expect_nothing(r1):
    def check():
        assert r1.show("mpls source-route") == {"sourceRoutes": []}
        labels = r1.show("mpls ldp domain-wide-label")
        assert labels["labels"] == [] and "range" not in labels

    expect_lines(r1, [])
    poll(check)


def reload(r1, *lines):
    r1.config_file.write_text("\n".join([*lines, ""]))
    r1.run(["/usr/lib/frr/frr-reload.py", "--reload", "--stdout", "/etc/frr/frr.conf"])


def test_type_in_any_order_and_remove(r1):
    r1.configure(*reversed(ROUTES), "mpls ldp", *reversed(LDP))
    expect_all(r1)
    output = r1.configure(
        "no mpls source-route a path 10.0.0.9", "no mpls source-route b steer 192.0.2.0/24",
        "no mpls source-route c", "mpls ldp", "no domain-wide-label range 16000 17000",
        "no domain-wide-label 10.0.0.1/32 auto", "no domain-wide-label 10.0.0.1/32 16009",
        "no domain-wide-label code-point claim-tlv 2101")
    assert output.count("nothing was removed") == 7
    expect_all(r1)
    r1.configure(*(f"no {line}" for line in ROUTES), "mpls ldp", *(f"no{line}" for line in LDP))
    expect_nothing(r1)


def test_a_whole_route_or_all_of_ldp_is_removed_at_once(r1):
    r1.configure(*ROUTES, "mpls ldp", *LDP, "exit", "no mpls ldp")
    expect_lines(r1, ROUTES)
    expect_route(r1, "a", reason="no domain-wide label range is in force")
    r1.configure("no mpls source-route a", "no mpls source-route b")
    expect_nothing(r1)


def test_wrong_lines_are_refused_and_cost_no_others(r1):
    wrong = [("mpls ldp", "domain-wide-label range 17000 16000", "lowest label comes first"),
             ("mpls ldp", "domain-wide-label 10.0.0.2/32 16001", "is that of 10.0.0.1/32"),
             ("mpls ldp", "domain-wide-label lm-address fe80::1 16009", "link-local"),
             ("mpls ldp", "domain-wide-label code-point fec-element 2", "another meaning"),
             ("mpls ldp", "domain-wide-label code-point holdings-tlv 2032", "different types"),
             ("mpls ldp", "source-label-tlv binding 2100", "different types"),
             ("mpls source-route a path 10.0.0.2 nowhere", "A hop is an IPv4 or IPv6 address"),
             ("mpls source-route a path 10.0.0.2 strict", "must follow"),
             ("mpls source-route a path 224.0.0.5", "unicast"),
             ("mpls source-route a path" + " 10.0.0.2" * 33, "at most 32 hops"),
             ("mpls source-route a'b steer 10.0.0.0/8", "only letters"),
             ("mpls source-route a protect link fe80::2", "interface")]
    r1.path("/run/frr/load.conf").write_text("\n".join(
        [*ROUTES, "mpls ldp", *LDP, *(line for *lines, _ in wrong for line in lines), ""]))
    _, output = r1.status(["vtysh", "-f", "/run/frr/load.conf"])
    assert [cause for *_, cause in wrong if cause not in output] == []
    expect_all(r1)


def test_a_label_is_free_again_when_its_line_has_gone(r1):
    first, second = (f" domain-wide-label 10.0.0.{host}/32 16001" for host in (1, 2))
    r1.configure("mpls ldp", first, first, f"no{first}", second)
    expect_lines(r1, [second])
    r1.configure("mpls ldp", " domain-wide-label 10.0.0.2/32 16002", first)
    expect_lines(r1, [first, " domain-wide-label 10.0.0.2/32 16002"])


def test_a_clash_is_logged_and_shown_and_no_label_is_used_meanwhile(r1):
    with r1.configured("mpls lsp 16500 10.0.1.2 200"):
        r1.configure("mpls ldp", *LDP)
        state = expect_labels(r1, range=None, labels=[{"state": "unused"}])
        clash = wait_for(lambda: r1.show("mpls ldp domain-wide-label", "ldpd").get("rangeClash"),
                         "the clash")
        assert "static" in clash and state["configuredRange"] == {"low": 16000, "high": 16999}
        expect_logged(r1, f"range 16000 to 16999 is not in force: {clash}")
        assert f"Clash: {clash}" in r1.vtysh("show mpls ldp domain-wide-label")
    r1.configure(*ROUTES)
    expect_all(r1)


def test_save_boot_and_reload(r1):
    r1.configure(*ROUTES, "mpls ldp", *LDP)
    r1.vtysh("write memory")
    r1.stop("ldpd")
    r1.start("ldpd")
    expect_all(r1)
    reload(r1, *ROUTES, "mpls ldp", *LDP, "exit")
    expect_all(r1)
    routes = ["mpls source-route a path 10.0.0.3", "mpls source-route b steer 192.0.2.0/24"]
    ldp = [" domain-wide-label range 17000 17999", " domain-wide-label 10.0.0.1/32 auto"]
    reload(r1, *routes, "mpls ldp", *ldp, "exit")
    expect_lines(r1, routes + ldp)
    expect_labels(r1, labels=[{"label": 17001, "state": "in use"}])
    reload(r1, "hostname r1")
    expect_nothing(r1)
