# SPDX-License-Identifier: GPL-2.0-or-later
"""A network namespace, and ways to act in it."""

import contextlib
import json
import socket
import subprocess
from pathlib import Path

from lib import micronet_compat
from munet import linux

from .tap import Tap

SYSCTLS = {
    "net/ipv4/conf/all/rp_filter": 0,
    "net/ipv4/conf/default/rp_filter": 0,
    "net/ipv6/conf/all/accept_dad": 0,
    "net/ipv6/conf/default/accept_dad": 0,
    "net/ipv6/conf/all/keep_addr_on_down": 1,
}


class Node:
    """A host: it answers for its addresses and forwards nothing."""

    forwards = False
    private_folders = ()

    def __init__(self, network, name):
        self.name = name
        self.logs = network.logs / name
        self.logs.mkdir()
        self.namespace = network.munet.add_host(
            name, cls=micronet_compat.Node, private_mounts=list(self.private_folders))
        self._cleanup = contextlib.ExitStack()
        for key, value in SYSCTLS.items():
            self.sysctl(key, value)
        self.sysctl("net/ipv4/ip_forward", int(self.forwards))
        self.sysctl("net/ipv6/conf/all/forwarding", int(self.forwards))

    def __repr__(self):
        return self.name

    def close(self):
        self._cleanup.close()

    def path(self, path):
        """One of the node's files, as the test can open it."""
        return Path(f"/proc/{self.namespace.pid}/root{path}")

    def status(self, command, stdin=None, timeout=120):
        """Run a shell line or an argument list; return its exit status and all its output."""
        with self.namespace.popen(command, stdin=subprocess.PIPE,
                                  stderr=subprocess.STDOUT) as process:
            try:
                output = process.communicate(stdin, timeout)[0]
            finally:
                process.kill()
        self.namespace.logger.debug("status %d: %.4000s", process.returncode, output)
        return process.returncode, output

    def run(self, command, stdin=None, timeout=120):
        """The output of a command that must succeed."""
        status, output = self.status(command, stdin, timeout)
        assert status == 0, f"{self.name}: {command} ended with {status}:\n{output}"
        return output

    def spawn(self, command, **options):
        """A subprocess.Popen that ends with the network at the latest."""
        process = self._cleanup.enter_context(self.namespace.popen(command, **options))
        self._cleanup.callback(process.kill)
        return process

    def ip(self, *lines):
        self.run(["ip", "-batch", "-"], "\n".join(lines) + "\n")

    def ip_json(self, arguments):
        return json.loads(self.run(["ip", "-json", "-details", *arguments.split()]))

    def mac(self, interface):
        with self.socket(socket.AF_PACKET, socket.SOCK_RAW) as probe:
            probe.bind((interface, 0))
            return probe.getsockname()[4].hex(":")

    @contextlib.contextmanager
    def entered(self):
        """Put this thread in the node's network namespace."""
        with open("/proc/thread-self/ns/net") as home, \
                open(f"/proc/{self.namespace.pid}/ns/net") as there:
            linux.setns(there.fileno(), linux.CLONE_NEWNET)
            try:
                yield
            finally:
                linux.setns(home.fileno(), linux.CLONE_NEWNET)

    def sysctl(self, key, value):
        """Set a key written with slashes, such as net/ipv4/ip_forward."""
        assert key.startswith("net/"), "only these are private to a namespace"
        with self.entered():
            Path("/proc/sys", key).write_text(str(value))

    def socket(self, *arguments):
        with self.entered():
            return self._cleanup.enter_context(socket.socket(*arguments))

    def tap(self, interface, **options):
        return Tap(self, interface, **options)
