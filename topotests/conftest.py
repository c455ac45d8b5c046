# SPDX-License-Identifier: GPL-2.0-or-later
"""Ties the harness to pytest: crashes fail tests, and `uml` tests go to their kernel."""

import os

import pytest

if "MPLSX_RUN_DIR" not in os.environ:
    pytest.exit("start the tests with scripts/topotests")

pytest.register_assert_rewrite("harness", "source_labels")

from harness import Network, uml  # noqa: E402


def pytest_configure(config):
    config.pluginmanager.register(uml.Guest() if uml.inside() else uml.Host())


def pytest_report_header():
    return f"logs: {os.environ['MPLSX_RUN_DIR']}"


@pytest.hookimpl(trylast=True)
def pytest_runtest_call():
    for network in Network.running:
        network.assert_no_crash()


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(call):
    report = (yield).get_result()
    if report.failed and call.when == "call" and hasattr(report.longrepr, "addsection"):
        for network in Network.running:
            report.longrepr.addsection(f"logs: {network.logs}", "\n".join(network.crashes()))
