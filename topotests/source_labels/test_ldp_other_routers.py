# SPDX-License-Identifier: GPL-2.0-or-later
"""r2 knows nothing of source labels. It is at the edge, where it needs no MPLS in the kernel.

h2 - r2 - r3 - r4 - h4
"""

import pytest

from harness.ldp_routers import add_chain, expect_lsp, pair, sessions
from harness.routed import CONVERGENCE, RoutedNetwork, address, loopback, subnet

CHAIN = ("h2", "r2", "r3", "r4", "h4")


def expect_from_r2(net, labels):
    net.expect_path(address("h4", "r4"), {"h2-r2": [], "r2-r3": [], "r3-r4": labels, "r4-h4": []})


@pytest.mark.parametrize("kind", ["old", "stock"])
def test_as_a_neighbour(kind):
    with RoutedNetwork() as net:
        add_chain(net, *CHAIN, kinds={"r2": kind})
        net.start()
        expect_lsp(net, CHAIN[::-1], [])
        expect_from_r2(net, pair("r3"))

        before = sessions(net.r2)
        assert {name: (state, notifications) for name, (state, *_, notifications)
                in before.items()} == {loopback("r3"): ("OPERATIONAL", 0)}
        # Each step makes r3 send its mappings to r2 again, with other TLVs.
        for line, capable in (("no source-label-capability", False),
                              ("source-label-capability", True)):
            net.r4.configure("mpls ldp", line)
            net.r3.expect("mpls ldp source-label",
                          {"fecs": [{"prefix": subnet("h4", "r4"), "capable": capable}]}, "ldpd",
                          CONVERGENCE)
            expect_from_r2(net, pair("r3") if capable else [])
        assert sessions(net.r2) == before
