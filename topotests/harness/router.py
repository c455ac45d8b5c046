# SPDX-License-Identifier: GPL-2.0-or-later
"""A node that runs FRR."""

import contextlib
import json
import os
import shutil
import signal
import textwrap

from .daemon import Daemon
from .dpdk import Forwarder
from .node import Node
from .polling import TIMEOUT, assert_json, poll, wait_for

MODULE = "-M mplsctx"
MGMTD_CLIENTS = ("zebra", "staticd")
# vtysh reads a file with a process for each daemon, and forks are slow in user-mode-linux.
FILE_OPTIONS = ["--no-fork"] if "MPLSX_UML_RESULTS" in os.environ else []


class Router(Node):
    forwards = True
    file_options = FILE_OPTIONS
    private_folders = ("/etc/frr", "/run/frr", "/var/lib/frr", "/var/log/frr", "/var/tmp/frr")

    def __init__(self, network, name, config="", daemons=(), module=True, pathspace=""):
        super().__init__(network, name)
        self.network = network
        self.pathspace = pathspace
        self.pathspace_options = ["-N", pathspace] if pathspace else []
        options = dict.fromkeys(("mgmtd", "zebra"), MODULE if module else "")
        options["staticd"] = ""
        options.update(daemons if isinstance(daemons, dict) else dict.fromkeys(daemons, ""))
        self.daemons = {}
        if "dpdk" in options or "mpls forwarding dpdk" in config:
            self.forwarder = self.daemons["dpdk"] = Forwarder(self, options.pop("dpdk", ""))
        self.daemons.update({name: Daemon(self, name, text) for name, text in options.items()})

        self.config_file = self.path("/etc/frr") / pathspace / "frr.conf"
        self.config_file.parent.mkdir(exist_ok=True)
        self.config_file.with_name("vtysh.conf").write_text("service integrated-vtysh-config\n")
        self.config_file.write_text(textwrap.dedent(config) + "\n")
        for path in (self.config_file.parent, self.config_file):
            shutil.chown(path, "frr", "frr")

    def use_dpdk(self):
        """Before it starts: put the DPDK back end in the place of eBPF."""
        self.forwarder = Forwarder(self)
        self.daemons = {"dpdk": self.forwarder, **self.daemons}
        self.config_file.write_text(
            self.config_file.read_text().replace("forwarding ebpf", "forwarding dpdk"))

    def let_resets_pass_gtsm(self):
        """Else an LDP neighbour may keep a dead session for 180 seconds: see docs/dpdk.md."""
        self.sysctl("net/ipv4/ip_default_ttl", 255)

    def add_daemon(self, name, options="", config=""):
        """Before it starts."""
        self.daemons[name] = Daemon(self, name, options)
        self.config_file.write_text(f"{self.config_file.read_text()}{config}\n")

    def start(self, *names, boot=True):
        """Start these daemons or all, and have vtysh read frr.conf, as watchfrr does."""
        daemons = [self.daemons[name] for name in names or self.daemons]
        for daemon in daemons:
            daemon.launch()
            # A client that misses its server tries again only after a pause.
            if daemon.name in ("dpdk", "mgmtd", "zebra"):
                daemon.wait_until_ready()
        for daemon in daemons:
            daemon.wait_until_ready()
        if "mgmtd" in self.daemons and self.daemons["mgmtd"].process:
            wait_for(self._mgmtd_has_clients, "mgmtd's clients")
        if boot:
            self.boot()

    def boot(self):
        output = self.run(["vtysh", *self.pathspace_options, *self.file_options, "--boot"])
        assert "% Unknown command" not in output, output

    def stop(self, *names, how=signal.SIGTERM):
        """Stop these daemons or all. Each must exit cleanly."""
        faults = [self.daemons[name].stop(how) for name in names or reversed(self.daemons)]
        assert not any(faults), "\n".join(filter(None, faults))

    def kill(self, *names):
        """All at once: a zebra that saw a client die would withdraw its routes."""
        for name in names or self.daemons:
            if self.daemons[name].process:
                self.daemons[name].process.send_signal(signal.SIGSTOP)
        self.stop(*names, how=signal.SIGKILL)

    @contextlib.contextmanager
    def paused(self, name):
        """The daemon gets no CPU during the with block."""
        self.daemons[name].process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.daemons[name].process.send_signal(signal.SIGCONT)

    def pid(self, name):
        return self.daemons[name].process.pid

    def log(self, name):
        return self.daemons[name].log.read_text(errors="replace")

    def close(self):
        try:
            self.stop()
        finally:
            super().close()

    def vtysh(self, *commands):
        """The output of commands that must succeed."""
        return self.run(self._vtysh(commands))

    def configure(self, *lines):
        """Type lines, or texts of several lines. All must be accepted."""
        def typed():
            status, output = self.status(self._vtysh(["configure terminal", *lines]))
            # mgmtd is locked for a moment after another session, and while a daemon joins it.
            return "could not lock" not in output and (status, output)

        status, output = wait_for(typed, "mgmtd's lock")
        assert status == 0, f"{self}: {lines} ended with {status}:\n{output}"
        return output

    def refuse(self, *lines, cause):
        """Type lines that are refused with a message holding cause, and change nothing."""
        before = self.running_config()
        status, output = self.status(self._vtysh(["configure terminal", *lines]))
        assert status != 0, f"{lines} was accepted: {output}"
        assert cause in output
        assert self.running_config() == before
        return output

    @contextlib.contextmanager
    def configured(self, *lines):
        """Top-level lines that hold for a with block."""
        self.configure(*lines)
        try:
            yield
        finally:
            self.configure(*(f"no {line}" for line in reversed(lines)))

    def load(self, text):
        """Read lines as a file, which is much quicker for many."""
        self.path("/run/frr/load.conf").write_text(textwrap.dedent(text) + "\n")
        return self.run(["vtysh", *self.pathspace_options, *self.file_options,
                         "-f", "/run/frr/load.conf"])

    def running_config(self):
        return self.vtysh("show running-config")

    def show(self, command, daemon=None):
        """The JSON of `show COMMAND json`: through vtysh, or quickly from one daemon."""
        line = f"show {command} json"
        return json.loads(self.daemons[daemon].ask(line) if daemon else self.vtysh(line))

    def expect(self, command, expected, daemon=None, timeout=TIMEOUT):
        """Poll a show command until it holds expected (see assert_json), and return it."""
        __tracebackhide__ = True

        def check():
            actual = self.show(command, daemon)
            assert_json(actual, expected)
            return actual

        return poll(check, timeout)

    def forwarding(self):
        return self.show("mpls forwarding", "zebra")

    def expect_forwarding(self, **expected):
        return self.expect("mpls forwarding", expected, "zebra")

    def entry(self, label, space=None):
        """An entry of the platform space or of a named one, or None."""
        command = f"mpls label-space {space}" if space else f"mpls forwarding table {label}"
        entries = self.show(command, "zebra").get("entries", [])
        return next((entry for entry in entries if entry["label"] == label), None)

    def expect_labels_claimed(self):
        """Stacks that were no longer in use may stay stale until the hold time; no label may."""
        def check():
            entries = self.show("mpls forwarding table", "zebra")["entries"]
            assert entries and [entry for entry in entries if entry["stale"]] == []

        poll(check)

    def expect_entry(self, label, space=None, **expected):
        """Poll until the entry is installed, unless told otherwise, and holds expected."""
        def check():
            entry = self.entry(label, space)
            assert entry, f"{self}: no entry for {label} in {space or 'the platform space'}"
            assert_json(entry, {"installed": True, **expected})
            return entry

        return poll(check)

    def drops(self):
        return self.show("mpls forwarding drops", "zebra")["drops"]

    def drops_since(self, before):
        return {name: count - before[name]
                for name, count in self.drops().items() if count != before[name]}

    @contextlib.contextmanager
    def dropping(self, **expected):
        """Over the with block, exactly these drop counters grow, by these numbers."""
        before = self.drops()
        yield

        def check():
            assert self.drops_since(before) == expected

        poll(check)

    def assert_consistent(self):
        """zebra and the back end agree, or come to."""
        def check():
            assert self.show("mpls forwarding differences", "zebra")["differences"] == []

        poll(check)

    def _vtysh(self, commands):
        lines = [line.strip() for text in commands for line in text.splitlines() if line.strip()]
        return ["vtysh", *self.pathspace_options, *(f"--command={line}" for line in lines)]

    def _mgmtd_has_clients(self):
        clients = self.daemons["mgmtd"].ask("show mgmt backend-adapter all")
        return all(name in clients for name in MGMTD_CLIENTS if self.daemons[name].process)
