# SPDX-License-Identifier: GPL-2.0-or-later
"""A throwaway Debian system that boots with systemd, in namespaces of its own."""

import json
import os
import platform
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

TOP = Path(os.path.abspath(__file__)).parents[1]
ENVIRONMENT = ["PATH=/usr/sbin:/usr/bin:/sbin:/bin", "HOME=/root", "LC_ALL=C.UTF-8",
               "DEBIAN_FRONTEND=noninteractive"]


def run(*command, check=True):
    result = subprocess.run([str(word) for word in command], stdin=subprocess.DEVNULL,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                            timeout=600)
    assert not check or result.returncode == 0, f"{command} failed:\n{result.stdout}"
    return result.stdout


def eventually(check, seconds=90):
    """Call check until it raises no AssertionError, and return its result."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            return check()
        except AssertionError:
            if time.monotonic() > deadline:
                raise
        time.sleep(0.3)


def dist(release):
    """Where ./quickstart packages leaves this release's packages."""
    codename = {"12": "bookworm", "13": "trixie"}[release]
    if platform.freedesktop_os_release()["VERSION_CODENAME"] == codename:
        return TOP / "dist"
    return TOP / "dist" / f"debian{release}"


class Machine:
    running = set()

    def __init__(self, release):
        self.release = release
        self.container = None
        self.init = None
        base = Path(subprocess.check_output([TOP / "scripts/make-root", release],
                                            text=True).strip())
        self.archives = base.with_name(base.name + "-archives")
        self.archives.mkdir(exist_ok=True)
        self.folder = Path(tempfile.mkdtemp(prefix="test-", dir=base.parent))
        self.root = self.folder / "root"
        run("cp", "-a", "--reflink=auto", base, self.root)
        for name in ("resolv.conf", "hosts"):
            self.write(f"/etc/{name}", Path("/etc", name).read_text())
        shutil.copytree(dist(release), self.root / "dist")

    def boot(self, *options):
        """Start systemd, with no network but the ports that a test plugs in."""
        wrapper = []
        if not Path("/run/systemd/system").exists():
            # No systemd out here makes a cgroup for the container, so we do.
            cgroup = self._cgroups()[0]
            cgroup.mkdir()
            wrapper = ["sh", "-c", 'echo $$ >"$0/cgroup.procs" && exec "$@"', cgroup]
            options += ("--keep-unit",)
        with open(self.folder / "console", "w") as console:
            self.container = subprocess.Popen(
                [*wrapper, "systemd-nspawn", "--quiet", "--boot", "--register=no",
                 "--console=read-only", "--link-journal=no", "--private-network",
                 "--system-call-filter=bpf",
                 f"--machine=mplsx-{self.folder.name.replace('_', 'x')}",
                 f"--directory={self.root}", f"--bind={self.archives}:/var/cache/apt/archives",
                 *options],
                env=dict(os.environ, SYSTEMD_NSPAWN_UNIFIED_HIERARCHY="1"),
                stdin=subprocess.DEVNULL, stdout=console, stderr=console)
        eventually(self._booted)
        self.running.add(self)

    def _cgroups(self):
        """The container's cgroup, and its twin in the older hierarchy if there is one."""
        mount = run("findmnt", "-nf", "-t", "cgroup2", "-o", "TARGET").strip()
        own = Path("/proc/self/cgroup").read_text().rpartition("0::/")[2].strip()
        return [Path(top, own, self.folder.name) for top in (mount, "/sys/fs/cgroup/systemd")]

    def _booted(self):
        console = (self.folder / "console").read_text()
        if self.container.poll() is not None:
            raise RuntimeError(f"systemd-nspawn ended:\n{console}")
        children = run("pgrep", "-x", "-P", self.container.pid, "systemd").split()
        self.init = int(children[0])
        state = self.sh("systemctl is-system-running || true").strip()
        assert state in ("running", "degraded"), console

    def halt(self):
        self.running.discard(self)
        if self.container and self.container.poll() is None:
            # The end of its first process ends all the others.
            os.kill(self.init or self.container.pid, signal.SIGKILL)
            self.container.wait()
        self.container = self.init = None
        for cgroup in filter(Path.exists, self._cgroups()):
            eventually(lambda: run("find", cgroup, "-depth", "-type", "d", "-delete"))

    def destroy(self):
        self.halt()
        shutil.rmtree(self.folder)

    def sh(self, script, check=True, online=False):
        namespaces = ["--mount", "--pid", "--uts", "--ipc", "--cgroup"]
        if not online:
            namespaces.append("--net")
        return run("nsenter", "--target", self.init, *namespaces, "env", "-i", *ENVIRONMENT,
                   "bash", "-euc", script, check=check)

    def apt(self, arguments):
        """Run apt with no terminal, so that any question from dpkg is a failure.

        Only the download sees the outer network; no maintainer script does.
        """
        self.sh(f"cd /; apt-get -qy --download-only {arguments}", online=True)
        return self.sh(f"cd /; apt-get -qy {arguments}")

    def update(self):
        self.sh("apt-get -q update", online=True)

    def version(self, package):
        """The installed version, or None."""
        output = self.sh(f"dpkg-query -W -f '${{db:Status-Status}} ${{Version}}' {package}",
                         check=False).split()
        return output[1] if output[0] == "installed" else None

    def path(self, name):
        return self.root / name.lstrip("/")

    def read(self, name):
        return self.path(name).read_text()

    def write(self, name, text):
        self.path(name).parent.mkdir(parents=True, exist_ok=True)
        self.path(name).write_text(text)

    def show(self, command, options=""):
        output = self.sh(f"vtysh {options} -c 'show {command} json'")
        assert output.startswith(("{", "[")), output
        return json.loads(output)

    def pid(self, daemon, pathspace=""):
        return int(self.sh(f"cat /run/frr/{pathspace}/{daemon}.pid"))

    def restart_frr(self):
        # The unit allows three starts in three minutes.
        self.sh("systemctl daemon-reload; systemctl reset-failed frr; systemctl restart frr")
