# SPDX-License-Identifier: GPL-2.0-or-later
"""One router changes to the DPDK back end."""

import os

from ..network import address, loopback, neighbors
from ..router import Router
from ..stage import Stage, check, tell
from ..waiting import wait_for

PORTS = {f"to-{peer}": f"nic-{peer}" for peer in neighbors("r2")}


def start_forwarder(router: Router) -> None:
    ports = router.run_dir / "dpdk-ports"
    ports.write_text(
        "".join(f"{tap} net_af_packet_{nic},iface={nic}\n" for tap, nic in PORTS.items())
    )
    cpus = ",".join(map(str, os.sched_getaffinity(0)))
    router.launch(
        "dpdk",
        ["/usr/sbin/frr-mplsx-dpdk", "-N", router.name, "--ports", str(ports), "--sleep", "2000",
         "--slots", "4096", "--routes", "4096", "--buffers", "8191", "--", "--no-huge", "--no-pci",
         "--no-shconf", "--no-telemetry", "-m", "640", "--lcores", f"(0-1)@({cpus})"],
        "mplsx-dpdk.sock",
    )
    wait_for("the taps", lambda: all(f": {tap}:" in router.run("ip", "link") for tap in PORTS))


def play(stage: Stage) -> None:
    tell(
        """r2 gives its two links to the DPDK forwarder, as it would give NICs. Taps take their
        names, so FRR's configuration changes in one line."""
    )
    r2 = stage.network.routers["r2"]
    peers = [stage.network.routers[peer] for peer in neighbors("r2")]
    for peer in peers:
        # Unlike a NIC, a packet socket gets a neighbour's checksums unfinished.
        peer.run("ethtool", "-K", "to-r2", "tx", "off")
        # A NIC would drop its link. Without that, LDP may keep a dead session for 3 minutes.
        peer.ip("link set to-r2 down")
    for tap, nic in PORTS.items():
        r2.ip(f"link set {tap} down", f"address flush dev {tap}",
              f"link set {tap} name {nic} address 02:ff:ff:ff:ff:ff arp off", f"link set {nic} up")
    start_forwarder(r2)
    stage.configure("r2", "mpls forwarding dpdk")
    for peer in peers:
        peer.ip("link set to-r2 up")

    tell("OSPF, LDP and RSVP come up again over the taps, and DPDK switches the labels.")
    r1 = stage.network.routers["r1"]
    ping = f"ping mpls ldp {loopback('r4')}/32 via {address('r2', 'r1')} count 1 timeout 300"
    wait_for("the LSP to work again", lambda: r1.attempt(ping)[0])
    stage.run("r1", ping)
    check("r2's back end", r2.json("show mpls forwarding")["backEnd"], "dpdk")
    stage.show("r2", "show mpls forwarding dpdk")
