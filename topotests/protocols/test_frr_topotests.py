# SPDX-License-Identifier: GPL-2.0-or-later
"""FRR's own LDP topotests, unchanged, with `mpls forwarding ebpf` on every router."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import lib
import pytest

import harness
from harness.network import new_log_folder

FRR_TESTS = Path(lib.__file__).parents[1]
READS_LINUX_TABLE = "test_linux_mpls_routes"
# These only print reports, and FRR skips them unless asked.
REPORTS = ("test_shutdown_check_stderr", "test_shutdown_check_memleak", "test_memory_leak")
# FRR's library ends the processes and changes the settings that it finds.
APART = ["unshare", "--mount", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"]


def run_frr_test(name, logs):
    environment = {key: value for key, value in os.environ.items()
                   if not key.startswith(("PYTEST_", "MUNET_"))}
    environment["PYTHONPATH"] += f":{Path(harness.__file__).parents[1]}"
    environment["MPLSX_REPORT"] = str(logs / "report.json")
    # The daemons write there as user frr, who may be unable to enter the checkout.
    with tempfile.TemporaryDirectory(dir="/var/tmp") as rundir, \
            (logs / "pytest.log").open("w") as log:
        os.chmod(rundir, 0o755)
        left_out = " or ".join((READS_LINUX_TABLE, *REPORTS))
        # A shell is process 1, to reap the daemons.
        command = [*APART, "bash", "-c", '"$@"; exit', "-", sys.executable, "-m", "pytest", name,
                   "-p", "harness.frr_plugin", "-p", "no:cacheprovider", "-k", f"not ({left_out})",
                   f"--rundir={rundir}", f"--junitxml={logs}/junit.xml"]
        status = subprocess.run(command, cwd=FRR_TESTS, env=environment, timeout=900,
                                stdin=subprocess.DEVNULL, stdout=log, stderr=log).returncode
        shutil.copytree(rundir, logs / "run", ignore=shutil.ignore_patterns("*.sock"))
    assert status == 0, (logs / "pytest.log").read_text()[-4000:]


@pytest.mark.parametrize("test, count, switching", [
    ("ldp_topo1", 9, ("r1", "r2", "r3", "r4")),
    # Its r4 has no LDP neighbour.
    ("ldp_oc_topo1", 5, ("r1", "r2", "r3")),
], ids=["ldp_topo1", "ldp_oc_topo1"])
def test_passes_with_the_back_end(test, count, switching):
    logs = new_log_folder()
    run_frr_test(test, logs)
    suite = ElementTree.parse(logs / "junit.xml").find("testsuite")
    assert (int(suite.get("tests")), int(suite.get("skipped"))) == (count, 0)

    report = json.loads((logs / "report.json").read_text())
    assert len(report) == 4
    for name, shown in report.items():
        assert shown["mpls forwarding"]["status"] == "running"
        assert shown["mpls forwarding differences"]["differences"] == []
        held = {entry["label"] for entry in shown["mpls forwarding table"]["entries"]
                if entry["installed"] and entry["owner"] == "ldp"}
        assert held == set(map(int, shown["mpls table"]))
        assert bool(held) == (name in switching)
