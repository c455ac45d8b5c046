# SPDX-License-Identifier: GPL-2.0-or-later
import contextlib

import pytest

pytest.register_assert_rewrite("machine", "wire", "checks")

from machine import Machine  # noqa: E402
from wire import Wire  # noqa: E402


def pytest_addoption(parser):
    parser.addoption("--release", action="append", choices=("12", "13"), required=True,
                     help="a Debian release whose packages have been built")


def pytest_generate_tests(metafunc):
    if "release" in metafunc.fixturenames:
        metafunc.parametrize("release", metafunc.config.getoption("release"), scope="module",
                             ids=lambda release: f"debian{release}")


def pytest_collection_modifyitems(config, items):
    if set(config.getoption("release")) != {"12", "13"}:
        dropped = [item for item in items if item.get_closest_marker("both_releases")]
        config.hook.pytest_deselected(items=dropped)
        items[:] = [item for item in items if item not in dropped]


@pytest.hookimpl(trylast=True)
def pytest_runtest_call():
    for machine in Machine.running:
        assert "Received signal" not in machine.sh("journalctl -u frr -o cat"), "a daemon crashed"


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    report = (yield).get_result()
    for machine in Machine.running if report.failed else []:
        report.sections.append((f"FRR on Debian {machine.release}", machine.sh(
            "journalctl -u 'frr*' -o cat -n 50; vtysh -c 'show mpls forwarding'", check=False)))


@pytest.fixture(scope="module")
def new_router():
    """Makes booted machines without FRR, each with its neighbours as .wire."""
    with contextlib.ExitStack() as cleanup:
        def make(release):
            machine = Machine(release)
            cleanup.callback(machine.destroy)
            machine.boot()
            machine.wire = Wire(machine)
            cleanup.callback(machine.wire.unplug)
            machine.update()
            return machine

        yield make
