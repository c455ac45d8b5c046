# SPDX-License-Identifier: GPL-2.0-or-later
"""One FRR daemon. It runs in the foreground, so that its exit status is known."""

import shlex
import signal
import socket
import subprocess
from pathlib import Path

from .polling import TIMEOUT, wait_for

REPLY_END = b"\0\0\0"


class Daemon:
    def __init__(self, router, name, options):
        self.router = router
        self.name = name
        self.options = options
        self.log = router.logs / f"{name}.log"
        self.process = None

    def command(self):
        return [f"/usr/lib/frr/{self.name}", "--log", "stdout", "--log-level", "debug",
                "--limit-fds", "4096", *self.router.pathspace_options, *shlex.split(self.options)]

    def launch(self):
        assert self.process is None, f"{self.name} runs already"
        self._socket_path().unlink(missing_ok=True)
        with self.log.open("a") as log:
            self.process = self.router.namespace.popen(
                self.command(), stdin=subprocess.DEVNULL, stdout=log, stderr=log)

    def wait_until_ready(self):
        wait_for(lambda: self.process.poll() is not None or self._answers(), self.name, 90)
        crash = self.crash()
        assert not crash, crash

    def stop(self, number=signal.SIGTERM):
        """End it. Returns what went wrong, if anything."""
        crash = self.crash()
        if self.process is None:
            return crash
        process, self.process = self.process, None
        # A needless SIGCONT can hang the leak check of a sanitized daemon, which stops its threads.
        is_paused = "(stopped)" in Path(f"/proc/{process.pid}/status").read_text()
        process.send_signal(number)
        if is_paused:
            process.send_signal(signal.SIGCONT)
        try:
            status = process.wait(TIMEOUT)
        except subprocess.TimeoutExpired:
            # FRR logs a backtrace on this signal.
            process.send_signal(signal.SIGABRT)
            process.wait(TIMEOUT)
            return self._report("hung while stopping")
        if status != 0 and number != signal.SIGKILL:
            return self._report(f"stopped with status {status}")
        return None

    def crash(self):
        """A report, once, if it has ended unasked."""
        if self.process is None or self.process.poll() is None:
            return None
        status, self.process = self.process.returncode, None
        return self._report(f"died with status {status}")

    def ask(self, command):
        """Run a command on the socket that vtysh uses, without vtysh's time to start."""
        with socket.socket(socket.AF_UNIX) as vty:
            vty.settimeout(120)
            vty.connect(str(self._socket_path()))
            for line in ("enable", command):
                vty.sendall(line.encode() + b"\0")
                reply = bytearray()
                while reply[-4:-1] != REPLY_END:
                    part = vty.recv(1 << 20)
                    if not part:
                        raise ConnectionResetError(f"{self.name} hung up on '{line}'")
                    reply += part
        output = reply[:-4].decode()
        assert reply[-1] == 0, f"{self.router}: '{command}' failed: {output}"
        return output

    def _answers(self):
        try:
            return self.ask("show version")
        except (FileNotFoundError, ConnectionError):
            return False

    def _socket_path(self):
        return self.router.path("/run/frr") / self.router.pathspace / f"{self.name}.vty"

    def _report(self, event):
        tail = self.log.read_text(errors="replace").splitlines()[-40:]
        return "\n".join([f"{self.router}: {self.name} {event}; {self.log} ends:", *tail])
