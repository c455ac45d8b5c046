# SPDX-License-Identifier: GPL-2.0-or-later
"""ExaBGP, on h1, sends good, empty and malformed attributes."""

import subprocess

import pytest

from harness.speaker import LABELLED, VPN
from source_labels.bgp_bench import FAR, OWN, SLI, BgpBench, new_prefix, own_address, peer, value

# Name: (flags, the value for a next hop, what r1 shows).
CASES = {
    "good": (0xC0, lambda next_hop: value(next_hop, FAR), {"capable": True}),
    "empty": (0xC0, lambda _: b"", {"capable": False, "ignored": "emptyForm"}),
    "other_next_hop": (0xC0, lambda _: value("10.99.0.1", FAR),
                       {"capable": False, "ignored": "nextHopChanged"}),
    "cut": (0xC0, lambda next_hop: value(next_hop, FAR)[:-2], None),
    "strangers": (0xC0, lambda _: b"an experiment of somebody else", None),
    "well_known": (0x40, lambda next_hop: value(next_hop, FAR), None),
}
PREFIXES = {(name, version, safi): new_prefix(version)
            for name in CASES for version in (4, 6) for safi in (LABELLED, VPN)}


def exabgp_configuration():
    routes = []
    for (name, version, safi), prefix in PREFIXES.items():
        flags, make, _ = CASES[name]
        next_hop = peer("egress", version)
        routes.append(f"route {prefix} {'rd 65000:1' * (safi == VPN)} next-hop {next_hop} "
                      f"label [ 500 ] attribute [ 0xff {flags:#x} 0x{make(next_hop).hex()} ];")
    return "\n".join([
        f"neighbor {own_address('egress')} {{", f"router-id {peer('egress')};",
        f"local-address {peer('egress')};", "local-as 65000;", "peer-as 65000;",
        "family {",
        *(f"ipv{version} {safi};" for version in (4, 6) for safi in ("nlri-mpls", "mpls-vpn")),
        "}", "static {", *routes, "}", "}", ""])


@pytest.fixture(scope="module")
def net():
    with BgpBench() as net:
        net.start()
        net.open_sessions("reflected")
        configuration = net.h1.logs / "exabgp.conf"
        configuration.write_text(exabgp_configuration())
        with (net.h1.logs / "exabgp.log").open("w") as log:
            net.h1.spawn(["env", "exabgp.daemon.user=root", "exabgp.api.cli=false", "exabgp",
                          str(configuration)], stdout=log, stderr=subprocess.STDOUT)
        yield net


@pytest.mark.parametrize("version", [4, 6])
@pytest.mark.parametrize("name", CASES)
def test_only_a_good_one_counts_and_none_does_harm(net, name, version):
    next_hop, good = peer("egress", version), name == "good"
    for safi in (LABELLED, VPN):
        prefix = PREFIXES[name, version, safi]
        net.expect_sent("reflected", prefix, safi, next_hop, value(next_hop, FAR) if good else None)
        net.expect_shown(prefix, safi, **CASES[name][2] or {})
    net.expect_stacks(PREFIXES[name, version, LABELLED], ("h1", 500, *(SLI, OWN[1]) * good))
    net.r1.expect("bgp neighbors", {
        peer("egress"): {"connectionsEstablished": 1, "connectionsDropped": 0}}, "bgpd")
