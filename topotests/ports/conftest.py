# SPDX-License-Identifier: GPL-2.0-or-later
"""Each file here has a bench of its own, with its MODE, CONFIG and SLOTS."""

import pytest

from harness import Network
from harness.bench import Bench, Mode


@pytest.fixture(scope="module")
def module_bench(request):
    with Network() as network:
        yield Bench(network, getattr(request.module, "MODE", Mode()),
                    config=getattr(request.module, "CONFIG", ""),
                    slots=getattr(request.module, "SLOTS", 1024))


@pytest.fixture
def bench(module_bench):
    """After each test the router still forwards, and agrees with its back end."""
    module_bench.drain()
    yield module_bench
    module_bench.router.assert_consistent()
    module_bench.assert_quiet()
