# SPDX-License-Identifier: GPL-2.0-or-later
import pytest

from harness import Network
from harness.bench import DPDK, Bench


@pytest.fixture(scope="module")
def bench(request):
    """With the file's CONFIG."""
    with Network() as network:
        yield Bench(network, DPDK, request.module.CONFIG)
