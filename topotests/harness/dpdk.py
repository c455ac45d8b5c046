# SPDX-License-Identifier: GPL-2.0-or-later
"""A router's DPDK forwarder, on net_af_packet or net_af_xdp and without huge pages.

It takes over the router's veths. Each becomes wN, and a tap gets its name and addresses.
"""

import os
import shlex
import signal

from .daemon import Daemon
from .offloads import ETHTOOL_STXCSUM, set_offload
from .polling import wait_for

PORT_FILE = "/run/frr/dpdk-ports"
SOCKET = "mplsx-dpdk.sock"
JUMBO_FRAME = 16384


class Forwarder(Daemon):
    """Its options may be changed while it is stopped, as may program, workers and driver."""

    def __init__(self, router, options=""):
        super().__init__(router, "dpdk", options)
        self.program = "/usr/sbin/frr-mplsx-dpdk"
        self.workers = 1
        self.driver = "af_packet"
        # A tap's name, and the veth under it with its MTU.
        self.ports = {}
        self._starts = 0

    def command(self):
        cpus = ",".join(map(str, os.sched_getaffinity(0)))
        return [self.program, "--ports", PORT_FILE, "--sleep", "2000",
                "--slots", "4096", "--routes", "4096", "--buffers", "8191",
                "--frame-size", str(JUMBO_FRAME), *self.router.pathspace_options,
                *shlex.split(self.options), "--", "--no-huge", "--no-pci", "--no-shconf",
                "--no-telemetry", "-m", "640", "--lcores", f"(0-{self.workers})@({cpus})"]

    def launch(self):
        self._take_veths()
        self._write_ports()
        self._starts = self._logged("ready, with")
        super().launch()

    def socket_path(self):
        return self.router.path("/run/frr") / self.router.pathspace / SOCKET

    def lower(self, name):
        return self.ports[name][0]

    def take_ports(self):
        """Give the running forwarder the veths that were made since it started."""
        self._take_veths()
        self._write_ports()
        assert self.reload(), self.log.read_text()

    def remove_port(self, name):
        del self.ports[name]
        self._write_ports()
        assert self.reload(), self.log.read_text()

    def reload(self):
        """Have it read its file of ports. Returns whether all of that is in force."""
        before, good = self._logged(" in force"), self._logged(" is in force")
        self.process.send_signal(signal.SIGHUP)
        wait_for(lambda: self._logged(" in force") > before, "the forwarder's ports")
        return self._logged(" is in force") > good

    def _logged(self, text):
        return self.log.read_text(errors="replace").count(text) if self.log.exists() else 0

    def _answers(self):
        return self._logged("ready, with") > self._starts

    def _device(self, lower, mtu):
        if self.driver == "af_xdp":
            return f"net_af_xdp_{lower},iface={lower}"
        size = 4096 if mtu < 4000 else JUMBO_FRAME
        return (f"net_af_packet_{lower},iface={lower},qpairs={self.workers},"
                f"blocksz={size},framesz={size},framecnt=1024")

    def _write_ports(self):
        self.router.path(PORT_FILE).write_text("".join(
            f"{name} {self._device(*port)}\n" for name, port in self.ports.items()))

    def _take_veths(self):
        taken = [lower for lower, _ in self.ports.values()]
        veths = [link for link in self.router.ip_json("address show type veth")
                 if link and link["ifname"] not in taken and "link_netnsid" in link]
        lines = []
        for link in veths:
            name, lower = link["ifname"], f"w{link['ifindex']}"
            self.ports[name] = lower, link["mtu"]
            # The kernel sees the veth's frames too, and must take none.
            self.router.sysctl(f"net/ipv6/conf/{name}/disable_ipv6", 1)
            self.router.sysctl(f"net/ipv4/conf/{name}/rp_filter", 1)
            lines += [f"link set {name} down", f"address flush dev {name}",
                      f"link set {name} name {lower} address 02:ff:ff:ff:ff:ff arp off",
                      f"link set {lower} up", f"tuntap add {name} mode tap",
                      f"link set {name} address {link['address']} mtu {link['mtu']} up",
                      *(f"address replace {each['local']}/{each['prefixlen']} dev {name}"
                        for each in link["addr_info"])]
        if veths:
            self.router.ip(*lines)
            self._finish_checksums_for(veths)

    def _finish_checksums_for(self, veths):
        """A packet socket gets what a veth's peer sends as it is: unsummed and unsegmented."""
        pairs = {(link["link_index"], link["ifindex"]) for link in veths}
        for node in self.router.network.nodes.values():
            for link in node.ip_json("link show type veth") if node is not self.router else ():
                if (link["ifindex"], link.get("link_index")) in pairs:
                    set_offload(node, link["ifname"], ETHTOOL_STXCSUM, False)


def state(router):
    return router.show("mpls forwarding dpdk", "zebra")


def expect_state(router, **expected):
    return router.expect("mpls forwarding dpdk", expected, "zebra")


def given_to_kernel(router, port):
    return next(each["toKernel"] for each in state(router)["ports"] if each["interface"] == port)
