# SPDX-License-Identifier: GPL-2.0-or-later
"""The demo, run as a user runs it."""

import contextlib
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest

from harness import wait_for

DEMO = Path(__file__).parents[1] / "scripts/demo"


class Demo:
    def __init__(self, folder):
        self.log = folder / "output"
        self.environment = {**os.environ, "MPLSX_DEMO_PID_FILE": str(folder / "pid")}

    @contextlib.contextmanager
    def started(self, *arguments):
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [DEMO, *arguments], stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                env=self.environment, start_new_session=True)
        try:
            yield
        finally:
            self.process.terminate()
            self.process.wait(120)

    def output_with(self, text):
        wait_for(lambda: text in self.log.read_text() or self.process.poll() is not None, text, 300)
        output = self.log.read_text()
        assert text in output
        return output

    def enter(self, *arguments):
        return subprocess.run([DEMO, *arguments], env=self.environment, text=True, timeout=60,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT)

    def processes(self):
        """All that the demo started have its environment."""
        mark = f"MPLSX_DEMO_PID_FILE={self.environment['MPLSX_DEMO_PID_FILE']}\0".encode()
        names = []
        for process in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if mark in (process / "environ").read_bytes():
                    names.append((process / "comm").read_text().strip())
        return names

    def assert_ends(self, status):
        assert self.process.wait(120) == status, self.log.read_text()
        assert "namespaces are gone" in self.log.read_text()
        assert self.processes() == []
        assert list(Path("/run/netns").iterdir()) == []
        assert "no demo is running" in self.enter("vtysh", "r4").stdout


@pytest.fixture
def demo(tmp_path):
    return Demo(tmp_path)


def test_plays_and_can_be_explored(demo):
    with demo.started("--keep"):
        output = demo.output_with("ends the demo")
        assert re.findall(r"The answer: (\w+)", output)[:3] == ["paris", "tokyo", "lima"]
        assert re.search(r"r2 > r4 +\[900 ttl \d+\] \[100 S ttl \d+\] IPv4 10.0.1.2 >", output)
        assert "unknownContextLabel" in output
        assert re.findall(r"It reaches: (.*)", output) == ["bob, paris, r2", "tokyo", "bob, tokyo"]
        assert demo.processes().count("zebra") == 4

        assert "blue" in demo.enter("vtysh", "r4", "-c", "show mpls label-space").stdout
        assert demo.enter("shell", "bob", "ping", "-c1", "-w20", "203.0.113.1").returncode == 0
        assert "no node named 'r9'" in demo.enter("shell", "r9").stdout

        demo.process.terminate()
        demo.assert_ends(0)


def test_ctrl_c_cleans_up(demo):
    with demo.started():
        wait_for(lambda: "zebra" in demo.processes(), "the first router", 120)
        os.killpg(demo.process.pid, signal.SIGINT)
        demo.assert_ends(128 + signal.SIGINT)
