# SPDX-License-Identifier: GPL-2.0-or-later
"""Nodes and the links between them, on munet, the base of FRR's topotests."""

import contextlib
import itertools
import logging
import os
from pathlib import Path

from lib import topolog
from munet.base import BaseMunet

from .node import Node
from .old_router import OldRouter
from .router import Router


def new_log_folder():
    """Named after the test file, with a number for each of its networks."""
    test_file = os.environ.get("PYTEST_CURRENT_TEST", "network").split("::")[0]
    stem = test_file.removesuffix(".py").replace("/", ".")
    for number in itertools.count(1):
        folder = Path(os.environ["MPLSX_RUN_DIR"], f"{stem}-{number}")
        with contextlib.suppress(FileExistsError):
            folder.mkdir(parents=True)
            return folder


class Network:
    """A context manager. Its nodes are net["r1"] or net.r1."""

    running = []

    def __init__(self):
        self.nodes = {}
        self.logs = new_log_folder()
        self._cleanup = contextlib.ExitStack()
        self._mac_numbers = itertools.count(1)

    def __enter__(self):
        handler = logging.FileHandler(self.logs / "commands.log")
        handler.setFormatter(logging.Formatter(topolog.FORMAT))
        logging.getLogger("munet").addHandler(handler)
        logging.getLogger("munet").propagate = False
        self._cleanup.callback(handler.close)
        self._cleanup.callback(logging.getLogger("munet").removeHandler, handler)

        self.munet = BaseMunet(pid=False, isolated=False, rundir=self.logs)
        self._cleanup.callback(self.munet.delete)
        self.running.append(self)
        self._cleanup.callback(self.running.remove, self)
        return self

    def __exit__(self, *_):
        self._cleanup.close()

    def __getitem__(self, name):
        return self.nodes[name]

    def __getattr__(self, name):
        if name not in self.nodes:
            raise AttributeError(name)
        return self.nodes[name]

    @property
    def routers(self):
        return [node for node in self.nodes.values() if isinstance(node, Router)]

    def host(self, name):
        return self._add(Node(self, name))

    def router(self, name, config="", old=False, **options):
        return self._add((OldRouter if old else Router)(self, name, config, **options))

    def link(self, one, other, mtu=1500):
        """A veth pair. Each end is "NODE:INTERFACE [ADDRESS/LENGTH...]"."""
        ends = [self._parse_end(end) for end in (one, other)]
        halves = [f"name {interface} netns {node.namespace.pid} mtu {mtu} address {self._mac()}"
                  for node, interface, _ in ends]
        ends[0][0].ip(f"link add {halves[0]} type veth peer {halves[1]}")
        for node, interface, addresses in ends:
            node.ip(*(f"address add {address} dev {interface}" for address in addresses),
                    f"link set {interface} up")

    def lan(self, name, *ends, mtu=1500):
        """A bridge, in a node of its own, that joins ends written as for link."""
        switch = self.host(name)
        switch.ip("link add bridge0 up type bridge mcast_snooping 0")
        for number, end in enumerate(ends):
            self.link(f"{name}:port{number}", end, mtu)
            switch.ip(f"link set port{number} master bridge0")
        return switch

    def start(self):
        for router in self.routers:
            router.start()

    def crashes(self):
        reports = [daemon.crash() for router in self.routers for daemon in router.daemons.values()]
        return list(filter(None, reports))

    def assert_no_crash(self):
        crashes = self.crashes()
        if crashes:
            raise AssertionError("\n".join(crashes))

    def _add(self, node):
        self.nodes[node.name] = node
        self._cleanup.callback(node.close)
        return node

    def _mac(self):
        return "02:00:00:00:" + next(self._mac_numbers).to_bytes(2, "big").hex(":")

    def _parse_end(self, end):
        port, *addresses = end.split()
        name, interface = port.split(":")
        return self.nodes[name], interface, addresses
