# SPDX-License-Identifier: GPL-2.0-or-later
"""Tests marked `uml`: a second pytest runs them in user-mode-linux, one boot for each folder."""

import contextlib
import json
import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from .network import new_log_folder

INIT = Path(__file__).with_name("uml-init")
# The guest is given up when no test has ended for this long.
SILENCE_LIMIT = 600


def inside():
    return "MPLSX_UML_RESULTS" in os.environ


def worker_cpu():
    """Each system call of the guest switches processes, which is far quicker on one core."""
    cpus = sorted(os.sched_getaffinity(0))
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    return cpus[worker % len(cpus)]


class Guest:
    """The plugin in the guest: it writes down each outcome."""

    def pytest_runtest_logreport(self, report):
        outcome = "failed" if report.skipped else report.outcome
        with open(os.environ["MPLSX_UML_RESULTS"], "a") as results:
            print(json.dumps([report.nodeid, report.when, outcome, report.longreprtext]),
                  file=results)


class Host:
    """The plugin outside: it puts a stand-in in the place of each marked test."""

    @pytest.hookimpl(hookwrapper=True)
    def pytest_collection_modifyitems(self, items):
        yield
        boots, stand_ins, others = {}, [], []
        for item in items:
            if not item.get_closest_marker("uml"):
                others.append(item)
                continue
            # xdist takes what precedes "::" for a file, and gives all of that to one worker.
            group = f"uml-{item.path.parent.name}"
            boot = boots.setdefault(group, Boot(item.config.rootpath))
            boot.tests.append(item.nodeid)
            stand_ins.append(StandIn.from_parent(item.session, name=item.nodeid, boot=boot,
                                                 nodeid=f"{group}::{item.nodeid}"))
        # The slowest start first.
        items[:] = stand_ins + others


class StandIn(pytest.Item):
    def __init__(self, *, boot, **arguments):
        super().__init__(**arguments)
        self.boot = boot

    def runtest(self):
        faults = self.boot.faults(self.name)
        if faults:
            pytest.fail("\n".join(faults), pytrace=False)

    def reportinfo(self):
        return self.path, 0, f"{self.name} in user-mode-linux"


class Boot:
    def __init__(self, root):
        self.root = root
        self.tests = []
        self.folder = None
        self.reports = []

    def faults(self, test):
        if not self.folder:
            self.folder = new_log_folder()
            self._run()
        phases = {when: (outcome, text) for name, when, outcome, text in self.reports
                  if name == test}
        faults = [f"{when}: {text}" for when, (outcome, text) in phases.items()
                  if outcome != "passed"]
        if not faults and len(phases) < 3:
            for log in sorted(self.folder.glob("*.log")):
                faults += [f"The test did not finish. {log} ends:",
                           *log.read_text(errors="replace").splitlines()[-30:]]
        return faults

    def _write_job(self, results):
        names = ("PATH", "PYTHONPATH", "PYTHONPYCACHEPREFIX", "MPLSX_RUN_DIR", "MPLSX_SANDBOX",
                 "MPLSX_OLD_FRR")
        settings = [f"{name}={os.environ[name]}" for name in names]
        command = ["env", *settings, f"MPLSX_UML_RESULTS={results}",
                   "PYTEST_DISABLE_PLUGIN_AUTOLOAD=1", sys.executable, "-m", "pytest",
                   "-p", "no:cacheprovider", *self.tests]
        log = shlex.quote(str(self.folder / "pytest.log"))
        (self.folder / "job").write_text(
            f"cd {shlex.quote(str(self.root))} && {shlex.join(command)} >{log} 2>&1\n")

    def _run(self):
        results = self.folder / "results"
        results.touch()
        self._write_job(results)
        # The kernel's command line cannot quote, so it gets paths without spaces.
        short = Path(f"/run/uml-{os.getpid()}-{self.folder.name}")
        short.mkdir()
        (short / "init").symlink_to(INIT)
        (short / "job").symlink_to(self.folder / "job")
        command = ["taskset", "--cpu-list", str(worker_cpu()), "linux.uml", "mem=1536M",
                   "rootfstype=hostfs", "rw", "quiet", "con=null", "con0=null,fd:1",
                   f"uml_dir={short}", "umid=uml", f"init={short}/init", f"MPLSX_JOB={short}/job"]
        with (self.folder / "console.log").open("w") as console:
            guest = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=console,
                                     stderr=console, start_new_session=True,
                                     env={**os.environ, "TMPDIR": str(short)})
        try:
            while guest.poll() is None and time.time() - results.stat().st_mtime < SILENCE_LIMIT:
                time.sleep(0.2)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(guest.pid, signal.SIGKILL)
            guest.wait()
        self.reports = [json.loads(line) for line in results.read_text().splitlines()]
