# SPDX-License-Identifier: GPL-2.0-or-later
"""A real FRR router in a namespace, under a pathspace of the same name."""

import json
import shutil
import subprocess
from pathlib import Path
from typing import Any

from .netns import Failure, Namespace, run
from .waiting import wait_for

MODULES = {"mgmtd": "mplsctx", "zebra": "mplsctx", "ldpd": "ext"}


class Router(Namespace):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.daemons: dict[str, subprocess.Popen[bytes]] = {}
        self.config_dir = Path("/etc/frr", name)
        self.run_dir = Path("/run/frr", name)
        for directory in (self.config_dir, self.run_dir):
            directory.mkdir(parents=True)
            shutil.chown(directory, "frr", "frr")
        (self.config_dir / "vtysh.conf").write_text(
            f"service integrated-vtysh-config\nhostname {name}\n"
        )
        self.run("sysctl", "-qw", "net.ipv4.ip_forward=1")

    def start(self, *daemons: str) -> None:
        for daemon in ("mgmtd", "zebra", "staticd", *daemons):
            self.start_daemon(daemon)

    def start_daemon(self, daemon: str) -> None:
        command = [f"/usr/lib/frr/{daemon}", "-N", self.name, "-P", "0", "--log", "stdout"]
        if daemon in MODULES:
            command += ["-M", MODULES[daemon]]
        self.launch(daemon, command, f"{daemon}.vty")

    def launch(self, daemon: str, command: list[str], socket: str) -> None:
        (self.run_dir / socket).unlink(missing_ok=True)
        log = self.run_dir / f"{daemon}.log"
        with log.open("wb") as output:
            # In a session of its own, so that Ctrl-C leaves the order of stopping to us.
            process = self.daemons[daemon] = subprocess.Popen(
                self.command(*command),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )

        def listening() -> bool:
            if process.poll() is not None:
                raise Failure(f"{daemon} on {self.name} ended:\n{log.read_text()}")
            return (self.run_dir / socket).exists()

        wait_for(f"{daemon} on {self.name} to start", listening)

    def close(self) -> None:
        for process in reversed(self.daemons.values()):
            process.terminate()
            try:
                process.wait(timeout=10)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
        for directory in (self.config_dir, self.run_dir):
            shutil.rmtree(directory)
        super().close()

    def vtysh(self, *lines: str) -> str:
        return run(*self._vtysh_command(*lines))

    def _vtysh_command(self, *lines: str) -> list[str]:
        return ["vtysh", "-N", self.name, *(f"--command={line}" for line in lines)]

    def configure(self, lines: list[str]) -> None:
        self.vtysh("configure terminal", *lines)

    def attempt(self, *lines: str) -> tuple[bool, str]:
        """Whether they succeed, and what vtysh says."""
        command = self.command(*self._vtysh_command(*lines))
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
        return not done.returncode, done.stdout + done.stderr

    def refusal(self, line: str) -> str:
        """What vtysh says to a line that it must not accept."""
        accepted, answer = self.attempt("configure terminal", line)
        if accepted:
            raise Failure(f"{self.name} accepted: {line}")
        return answer

    def json(self, command: str) -> Any:
        return json.loads(self.vtysh(f"{command} json"))
