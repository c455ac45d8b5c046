# SPDX-License-Identifier: GPL-2.0-or-later
"""Every test here runs once for each way of forwarding. A new back end adds a line to MODES."""

import contextlib
import os

import pytest

from harness import Network, uml
from harness.bench import DPDK, Bench, Mode

MODES = [
    pytest.param(Mode("ebpf", "native", "xdp"), id="native_xdp"),
    pytest.param(Mode("ebpf", "native", "tc"), id="native_tc"),
    pytest.param(Mode("ebpf", "generic", "tc"), id="generic"),
    pytest.param(Mode("ebpf", "tc", "tc"), id="no_xdp"),
    pytest.param(DPDK, id="dpdk"),
    pytest.param(Mode("ebpf", "native", "tc"), id="uml_native", marks=pytest.mark.uml),
    pytest.param(Mode("ebpf", "generic", "tc"), id="uml_generic",
                 marks=[pytest.mark.uml, pytest.mark.sparing]),
]
PORTS = [("closed", 4, 1500), ("tenant", 5, 1500), ("bigwest", 6, 9216), ("bigeast", 7, 9000)]


def pytest_collection_modifyitems(items):
    if "MPLSX_ALL_UML" in os.environ or uml.inside():
        return
    items[:] = [item for item in items
                if not (item.get_closest_marker("sparing") and item.get_closest_marker("uml"))]


@pytest.fixture(scope="session")
def benches():
    """They are built when first asked for, and serve all files."""
    built = {}
    with contextlib.ExitStack() as networks:
        def bench_for(mode):
            if mode not in built:
                built[mode] = None
                built[mode] = Bench(networks.enter_context(Network()), mode, ports=PORTS)
            assert built[mode], "the bench did not come up for an earlier test"
            return built[mode]

        yield bench_for


@pytest.fixture(params=MODES)
def bench(request, benches):
    """With the file's CONFIG, PORTS and IP_LINES, which clash with no other file's.

    No frame may be left over.
    """
    bench = benches(request.param)
    missing = [port for port in getattr(request.module, "PORTS", ()) if port[0] not in bench.ports]
    for port in missing:
        bench.add_port(*port)
    if missing and hasattr(request.module, "IP_LINES"):
        bench.router.ip(*request.module.IP_LINES)
    bench.apply(request.module.CONFIG)
    bench.drain()
    yield bench
    bench.assert_quiet()
    # These take thousands of system calls. There, building the bench and each CONFIG check them.
    if not uml.inside():
        bench.assert_mode()
        bench.router.assert_consistent()


@pytest.fixture(params=[4, 6], ids=["ipv4", "ipv6"])
def version(request):
    return request.param
