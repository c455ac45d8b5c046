# SPDX-License-Identifier: GPL-2.0-or-later
"""One router with a host on each of its ports, shared by the tests of a file."""

import pytest
from config import lines
from harness import Network


@pytest.fixture(scope="module")
def net():
    with Network() as net:
        net.router("r1", lines.BASE)
        net.host("h1")
        net.link("r1:eth1 10.0.1.1/24", "h1:eth1 10.0.1.2/24")
        net.link("r1:eth2 10.0.2.1/24 fd00:2::1/64", "h1:eth2 10.0.2.2/24 fd00:2::2/64")
        net.link("r1:eth3 10.0.3.1/24", "h1:eth3 10.0.3.2/24")
        net.start()
        yield net


@pytest.fixture
def r1(net):
    """The router. Afterwards the `no` form of each line must leave nothing of it."""
    yield net.r1
    lines.remove_all(net.r1)
