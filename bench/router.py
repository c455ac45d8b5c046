# SPDX-License-Identifier: GPL-2.0-or-later
"""One router in the sandbox, between a traffic generator and a receiver.

The benchmark itself stays outside, where the kernel's threads are visible.
"""

import json
import os
import re
import subprocess
import time
from pathlib import Path
from typing import Any, Callable

import frames

TOP = Path(os.path.abspath(__file__)).parents[1]
TOOLS = Path(os.environ.get("MPLSX_BUILD", TOP / "build")) / "bench"
NEXT_HOP = "192.0.2.2"
DAEMONS = ("zebra", "mgmtd")
TIMEOUT = 120


class Failure(Exception):
    """The router did not do the work, so there is nothing to measure."""


def quotient(figures: dict[str, dict[str, float]], first: str, second: str, *keys: str) -> float:
    return sum(figures[first][key] for key in keys) / sum(figures[second][key] for key in keys)


def await_true(what: str, check: Callable[[], Any]) -> None:
    deadline = time.monotonic() + TIMEOUT
    while not check():
        if time.monotonic() > deadline:
            raise Failure(f"gave up waiting until {what}")
        time.sleep(0.005)


def read_line(process: "subprocess.Popen[str]") -> str:
    assert process.stdout
    line = process.stdout.readline()
    if not line:
        raise Failure(f"{process.args!r} ended")
    return line


class Router:
    def __init__(self, generator_cpu: int) -> None:
        self.generator_cpu = generator_cpu
        self.sandbox = subprocess.Popen([TOP / "scripts/sandbox", "sh", "-c", "echo; exec cat"],
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        read_line(self.sandbox)
        # Kernel threads carry the ports' names, so these are unique on the machine.
        self.in_port, self.receiver = f"i{self.sandbox.pid}", f"r{self.sandbox.pid}"
        self.init = subprocess.check_output(["pgrep", "-P", str(self.sandbox.pid)],
                                            text=True).strip()
        self._wire_up()
        self.traffic = self.spawn(f"exec ip netns exec wire taskset -c {generator_cpu} "
                                  f"{TOOLS}/traffic {TOOLS}/traffic.bpf.o "
                                  f"feed feed-peer sender {self.receiver}")

    def close(self) -> None:
        self.sandbox.communicate()
        self.traffic.wait()

    def _wire_up(self) -> None:
        # A veth takes frames from XDP only if GRO is on, or XDP, at its far end.
        self.sh(f"""
            ip netns add wire
            sysctl -qw net.ipv4.ip_forward=1 net.ipv6.conf.default.disable_ipv6=1
            ip netns exec wire sysctl -qw net.ipv6.conf.default.disable_ipv6=1
            ip link add {self.in_port} address {frames.ROUTER_IN.hex(":")} type veth \\
                peer sender address {frames.SENDER.hex(":")} netns wire
            ip link add out address {frames.ROUTER_OUT.hex(":")} type veth \\
                peer {self.receiver} address {frames.RECEIVER.hex(":")} netns wire
            ip -n wire link add feed type veth peer feed-peer
            ethtool -K {self.in_port} gro on
            ip netns exec wire ethtool -K {self.receiver} gro on
            for port in {self.in_port} out; do ip link set $port up; done
            for port in feed feed-peer sender {self.receiver}; do ip -n wire link set $port up; done
            ip address add 198.51.100.1/24 dev {self.in_port}
            ip address add 192.0.2.1/24 dev out
            ip neighbor add {NEXT_HOP} lladdr {frames.RECEIVER.hex(":")} dev out
            ip route add {frames.DESTINATION} via {NEXT_HOP}
        """)

    def _inside(self, script: str) -> list[str]:
        return ["nsenter", "--target", self.init, "--all", "sh", "-ec", script]

    def sh(self, script: str, text: str = "") -> str:
        result = subprocess.run(self._inside(script), input=text, capture_output=True, text=True,
                                timeout=TIMEOUT)
        if result.returncode:
            raise Failure(f"{script}\n{result.stdout}{result.stderr}")
        return result.stdout

    def spawn(self, script: str) -> "subprocess.Popen[str]":
        return subprocess.Popen(self._inside(script), stdin=subprocess.PIPE,
                                stdout=subprocess.PIPE, text=True)

    def configure(self, lines: str) -> None:
        self.sh("cat >/run/lines.conf; vtysh -f /run/lines.conf", lines)

    def state(self) -> dict[str, Any]:
        return json.loads(self.sh("vtysh -c 'show mpls forwarding json'"))

    def start_frr(self) -> None:
        for daemon in DAEMONS:
            self.sh(f"/usr/lib/frr/{daemon} -d -P 0 -M mplsctx >/run/log 2>&1 || "
                    "{ cat /run/log; exit 1; }")
        await_true("zebra has joined mgmtd",
                   lambda: "zebra" in self.sh("vtysh -c 'show mgmt backend-adapter all'"))

    def stop_frr(self) -> None:
        for daemon in DAEMONS:
            process = self.process(daemon)
            self.sh(f"kill {process.name}")
            await_true(f"{daemon} has stopped", lambda: not process.exists())

    def start_forwarding(self) -> None:
        """Labels that come in are looked up in the space "top"."""
        self.configure("mpls forwarding ebpf\n"
                       "mpls label-space top root 198.51.100.2\n"
                       f"interface {self.in_port}\n mpls enable\n mpls label-space top\n")
        await_true("the back end runs", lambda: self.state()["status"] == "running")

    def process(self, daemon: str) -> Path:
        root = Path("/proc", self.init, "root")
        return root / "proc" / (root / f"run/frr/{daemon}.pid").read_text().strip()

    def zebra_bytes(self) -> int:
        return self.resident_bytes("zebra")

    def resident_bytes(self, daemon: str) -> int:
        status = (self.process(daemon) / "status").read_text()
        return int(re.findall(r"VmRSS:\s*(\d+)", status)[0]) * 1024

    def map_bytes(self) -> int:
        """What the kernel accounts to the eBPF maps that zebra has open."""
        infos = self.sh(f"cat /proc/{self.process('zebra').name}/fdinfo/* || true")
        sizes = dict((ident, int(size)) for size, ident in
                     re.findall(r"memlock:\s*(\d+)\nmap_id:\s*(\d+)", infos))
        return sum(sizes.values())

    def send(self, labels_in: list[int], labels_out: list[int], count: int = 1) -> int:
        """Send frames, and return how many arrived. Every octet of each is compared."""
        print(count, frames.entering(labels_in).hex(), frames.leaving(labels_out).hex(),
              file=self.traffic.stdin, flush=True)
        correct, wrong = map(int, read_line(self.traffic).split())
        if wrong:
            raise Failure(f"{wrong} frames with labels {labels_in} came out wrong")
        return correct

    def await_forwarding(self, labels_in: list[int], labels_out: list[int]) -> None:
        await_true(f"labels {labels_in} are forwarded",
                   lambda: self.send(labels_in, labels_out))
