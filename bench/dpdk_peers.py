# SPDX-License-Identifier: GPL-2.0-or-later
"""The three DPDK forwarders, each on two memif ports to the generator, and with one core."""

import contextlib
import json
import re
import socket
import subprocess
from pathlib import Path
from typing import Any, Iterator, TypeVar

import frames
from router import TIMEOUT, TOP, Failure, Router, await_true

EAL = "--no-huge --no-pci --no-shconf --no-telemetry -m 1024"
# As in our forwarder. Open vSwitch has no setting for it.
BURST = 128
PORTS = {"west": frames.ROUTER_IN, "east": frames.ROUTER_OUT}

Self = TypeVar("Self", bound="Process")


def memif(number: int, role: str) -> str:
    return (f"net_memif{number},role={role},id={number},socket=/run/bench-memif.sock,"
            f"socket-abstract=no,mac={list(PORTS.values())[number % 2].hex(':')}")


def memifs(peer: int, role: str) -> str:
    return f"--vdev {memif(2 * peer, role)} --vdev {memif(2 * peer + 1, role)}"


def lcores(router: Router, cpu: int) -> str:
    return f"--lcores 0@{router.generator_cpu},1@{cpu}"


class Process:
    """A context manager for a program in the sandbox."""

    def __init__(self, router: Router, command: str) -> None:
        self.router = router
        self.process = router.spawn(f"echo $$; exec {command}")
        assert self.process.stdout
        self.pid = int(self.process.stdout.readline())

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *_: Any) -> None:
        self.router.sh(f"kill -KILL {self.pid} || true")
        # nsenter stops with its child, and does not go on with it.
        self.process.kill()
        self.process.communicate()

    def file(self, path: str) -> Path:
        return Path("/proc", self.router.init, "root", path.lstrip("/"))

    def await_log(self, path: str, text: str, count: int = 1) -> str:
        def logged() -> bool:
            if self.process.poll() is not None:
                raise Failure(f"{self.process.args!r} ended:\n{self.file(path).read_text()}")
            return self.file(path).exists() and self.file(path).read_text().count(text) >= count

        await_true(f"{path} says '{text}'", logged)
        return self.file(path).read_text()


class Peer(Process):
    """They share a core, so each runs only in its turn."""

    NUMBER = 0

    def pause(self) -> None:
        self.router.sh(f"kill -STOP {self.pid}")

    @contextlib.contextmanager
    def turn(self) -> Iterator[None]:
        self.router.sh(f"kill -CONT {self.pid}")
        yield
        self.pause()

    def busy_cycles(self) -> int:
        """Of the TSC, in rounds that had packets, by the forwarder's own count."""
        raise NotImplementedError


class Forwarder(Peer):
    def __init__(self, router: Router, cpu: int) -> None:
        router.sh("cat >/run/ports; : >/run/forwarder.log",
                  "".join(f"{name} {memif(number, 'client')}\n"
                          for number, name in enumerate(PORTS)))
        super().__init__(router, f"frr-mplsx-dpdk --ports /run/ports --routes 1024 --buffers 16383 "
                                 f"-- {EAL} {lcores(router, cpu)} 2>/run/forwarder.log")
        self.await_log("/run/forwarder.log", "ready")

    def busy_cycles(self) -> int:
        """From zebra's own socket: vtysh takes longer to start than a slice lasts."""
        with socket.socket(socket.AF_UNIX) as vty:
            vty.settimeout(TIMEOUT)
            vty.connect(str(self.file("/run/frr/zebra.vty")))
            vty.sendall(b"show mpls forwarding dpdk json\0")
            reply = b""
            while b"\0" not in reply:
                reply += vty.recv(1 << 16)
        return int(json.loads(reply.split(b"\0")[0])["workers"][0]["busyCycles"])


class Testpmd(Peer):
    NUMBER = 1
    LOG = "/run/testpmd.log"

    def __init__(self, router: Router, cpu: int) -> None:
        router.sh(f": >{self.LOG}")
        super().__init__(router, f"stdbuf -oL dpdk-testpmd {EAL} {lcores(router, cpu)} "
                                 f"{memifs(self.NUMBER, 'client')} -- --interactive --auto-start "
                                 "--forward-mode=mac --record-core-cycles --total-num-mbufs=16383 "
                                 f"--burst={BURST} --mbcache=512 --no-mlockall "
                                 f"--eth-peer=1,{frames.RECEIVER.hex(':')} "
                                 f">{self.LOG} 2>&1")
        self.readings = 0
        self.await_log(self.LOG, "testpmd>")

    def busy_cycles(self) -> int:
        print("show fwd stats all", file=self.process.stdin, flush=True)
        self.readings += 1
        log = self.await_log(self.LOG, "CPU cycles/packet", self.readings)
        return int(re.findall(r"(?:total|busy) cycles=(\d+)", log)[-1])


class OpenVswitch(Peer):
    NUMBER = 2
    FOLDER = "/run/ovs"

    def __init__(self, router: Router, cpu: int, label: int, out_label: int) -> None:
        root = subprocess.check_output([TOP / "scripts/fetch-ovs"], text=True).strip()
        self.setting = (f"env PATH={root}/usr/bin:{root}/usr/sbin:$PATH OVS_RUNDIR={self.FOLDER} "
                        f"OVS_LOGDIR={self.FOLDER} OVS_DBDIR={self.FOLDER}")
        self.router = router
        router.sh(f"rm -rf {self.FOLDER}; mkdir {self.FOLDER}")
        self.tool(f"ovsdb-tool create {self.FOLDER}/conf.db "
                  f"{root}/usr/share/openvswitch/vswitch.ovsschema")
        self.tool(f"ovsdb-server --detach --pidfile --remote=punix:{self.FOLDER}/db.sock "
                  f">{self.FOLDER}/db.log 2>&1")
        self.tool("ovs-vsctl --no-wait init -- set Open_vSwitch . other_config:dpdk-init=true "
                  f"other_config:pmd-cpu-mask={1 << cpu:x} "
                  f"other_config:dpdk-lcore-mask={1 << router.generator_cpu:x} "
                  f"'other_config:dpdk-extra=\"{EAL} --legacy-mem\"'")
        (program,) = Path(root).glob("usr/lib/*/ovs-vswitchd-dpdk")
        super().__init__(router, f"{self.setting} {program} --unixctl={self.FOLDER}/control "
                                 f">{self.FOLDER}/switch.log 2>&1")
        self.tool(f"ovs-vsctl --timeout={TIMEOUT} add-br bench -- set bridge bench "
                  "datapath_type=netdev fail_mode=secure" + "".join(
                      f" -- add-port bench {name} -- set interface {name} type=dpdk "
                      f"ofport_request={number + 1} "
                      f"'options:dpdk-devargs=\"{memif(2 * self.NUMBER + number, 'client')}\"'"
                      for number, name in enumerate(("in", "out-port"))))
        self.tool(f"ovs-ofctl -O OpenFlow13 add-flow bench 'in_port=1,mpls,mpls_label={label},"
                  f"dl_dst={frames.ROUTER_IN.hex(':')},actions=set_field:{out_label}->mpls_label,"
                  f"dec_mpls_ttl,set_field:{frames.ROUTER_OUT.hex(':')}->eth_src,"
                  f"set_field:{frames.RECEIVER.hex(':')}->eth_dst,output:2'")

    def tool(self, command: str) -> str:
        return self.router.sh(f"{self.setting} {command}")

    def busy_cycles(self) -> int:
        stats = self.tool(f"ovs-appctl --target {self.FOLDER}/control dpif-netdev/pmd-stats-show")
        return sum(map(int, re.findall(r"  processing cycles: (\d+)", stats)))

    def __exit__(self, *failure: Any) -> None:
        super().__exit__(*failure)
        self.router.sh(f"kill $(cat {self.FOLDER}/ovsdb-server.pid)")
