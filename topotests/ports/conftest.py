# SPDX-License-Identifier: GPL-2.0-or-later
"""Each file here has a bench of its own, with its CONFIG and SLOTS."""

import pytest

from harness import Network
from harness.bench import Bench


@pytest.fixture(scope="module")
def module_bench(request):
    with Network() as network:
        yield Bench(network, config=getattr(request.module, "CONFIG", ""),
                    slots=getattr(request.module, "SLOTS", 1024))


@pytest.fixture
def bench(module_bench):
    """After each test the router still forwards, and agrees with its back end."""
    module_bench.drain()
    yield module_bench
    module_bench.router.assert_consistent()
    module_bench.assert_quiet()
