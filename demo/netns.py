# SPDX-License-Identifier: GPL-2.0-or-later
"""Network namespaces: commands and sockets inside them."""

import ctypes
import os
import socket
import subprocess

CLONE_NEWNET = 0x40000000


class Failure(Exception):
    """The network did not do what the demo says it does."""


def run(*command: str, stdin: str = "") -> str:
    done = subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=60)
    if done.returncode:
        raise Failure(f"{' '.join(command)}: {done.stdout}{done.stderr}".strip())
    return done.stdout


def _enter(descriptor: int) -> None:
    if ctypes.CDLL(None, use_errno=True).setns(descriptor, CLONE_NEWNET):
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


class Namespace:
    def __init__(self, name: str) -> None:
        self.name = name
        run("ip", "netns", "add", name)
        self.ip("link set lo up")

    def close(self) -> None:
        run("ip", "netns", "delete", self.name)

    def command(self, *command: str) -> list[str]:
        return ["ip", "netns", "exec", self.name, *command]

    def run(self, *command: str) -> str:
        return run(*self.command(*command))

    def ip(self, *lines: str) -> None:
        run("ip", "-n", self.name, "-batch", "-", stdin="\n".join(lines) + "\n")

    def open_socket(self, family: int, kind: int) -> socket.socket:
        """A socket stays in the namespace that it was opened in."""
        with open("/proc/thread-self/ns/net") as home, open(f"/run/netns/{self.name}") as there:
            _enter(there.fileno())
            try:
                return socket.socket(family, kind)
            finally:
                _enter(home.fileno())
