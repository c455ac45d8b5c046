# SPDX-License-Identifier: GPL-2.0-or-later
"""Each reading of frr.conf adds its prefix-list lines again if they have no sequence number."""

from harness.ldp_routers import add_chain, expect_lsp, only_to_hosts, pair
from harness.routed import CONVERGENCE, RoutedNetwork, subnet

CHAIN = ("h1", "r1", "r2", "h2")


def test_the_policy_holds_in_a_restarted_zebra():
    with RoutedNetwork() as net:
        add_chain(net, *CHAIN, lines=[only_to_hosts().replace(" seq 5", "")], versions=(4, 6))
        net.start()
        for copies in (2, 3, 4):
            net.r1.boot()
            net.r1.kill("zebra")
            net.r1.start("zebra", boot=False)
            for version, ip in ((4, "ip"), (6, "ipv6")):
                # Until then, the kernel has the route of the zebra before.
                prefix = subnet("h2", "r2", version)
                net.r1.expect(f"{ip} route {prefix}", {prefix: [
                    {"installed": True, "selected": True, "distance": 110,
                     "nexthops": [{"labels": [3]}]}]}, "zebra", CONVERGENCE)
                expect_lsp(net, CHAIN, pair("r1"), version)
            assert net.r1.daemons["zebra"].ask("show ip prefix-list").count("permit") == copies
