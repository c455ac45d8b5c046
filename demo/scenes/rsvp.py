# SPDX-License-Identifier: GPL-2.0-or-later
"""RSVP-TE: a tunnel, and a tree whose label is assigned upstream."""

from typing import Any, Optional

from ..hosts import SERVICE
from ..network import ROUTERS, address, loopback, neighbors
from ..stage import Stage, check, tell
from ..waiting import wait_for
from . import multicast

FILMS = "232.3.3.3"
TUNNEL, TREE = "mpls rsvp tunnel blue", "mpls rsvp p2mp films"


def signalled(stage: Stage, router: str, name: str) -> Any:
    """A router's only LSP of this name, once it is up."""

    def up() -> Optional[Any]:
        lsps = stage.network.routers[router].json(f"show mpls rsvp lsp {name}")["lsps"]
        return lsps[0] if [lsp["state"] for lsp in lsps] == ["up"] else None

    return wait_for(f"{name} to be up on {router}", up)


def tunnel(stage: Stage) -> None:
    tell(
        """Every router starts rsvpd, and gets `mpls rsvp` on its ports. r2 lets tunnels reserve
        10 Mbit/s towards r4, and r1 asks for 50."""
    )
    for name, router in stage.network.routers.items():
        router.start_daemon("rsvpd")
        ports = ["lan", *(f"to-{peer}" for peer in neighbors(name) if peer in ROUTERS)]
        router.configure([line for port in ports for line in (f"interface {port}", "mpls rsvp")])
    stage.configure("r2", "interface to-r4", " mpls rsvp bandwidth 10000")
    stage.configure("r4", f"ip route {SERVICE}/32 {address('lima', 'r4')}")
    stage.configure(
        "r1",
        f"no ip route {SERVICE}/32 {loopback('r4')} label 100",
        f"{TUNNEL} bandwidth 50000",
        f"{TUNNEL} steer {SERVICE}/32",
        f"{TUNNEL} to {loopback('r4')}",
    )
    r1 = stage.network.routers["r1"]
    wait_for("r2 to refuse", lambda: "bandwidth" in r1.vtysh("show mpls rsvp tunnel"))
    (shown,) = stage.show("r1", "show mpls rsvp tunnel")["tunnels"]
    check("the tunnel's state", shown["state"], "down")

    tell("5 Mbit/s fit. r4 processes source labels, and its Resv tells r1 so.")
    stage.configure("r1", f"{TUNNEL} bandwidth 5000")
    label, pair = signalled(stage, "r2", "blue")["inLabel"], [12, 70001]
    stage.follow([("alice", []), ("r1", [label, *pair]), ("r2", pair), ("r4", [])], "lima")
    stage.show("r2", "show mpls rsvp lsp blue")


def tree(stage: Stage) -> None:
    tell(
        """r1 signals a tree over the LAN. Its leaves say in their Hellos that they take
        upstream-assigned labels, so r1 chooses one for both, and nobody types a label."""
    )
    stage.configure("r1", "interface lan", " mpls rsvp upstream-labels")
    typed = f"mpls upstream-neighbor {multicast.lan_address('r1')} context-label auto"
    for router in ("r3", "r4"):
        stage.configure(router, "interface lan", f" no {typed} label-space from-r1",
                        " mpls rsvp upstream-labels")
    lines = [f"{TREE} steer {address('alice', 'r1')} {FILMS}"]
    for router, host in (("r3", "bob"), ("r4", "tokyo")):
        stage.configure(router, f"mpls multicast deliver {FILMS} interface to-{host}")
        lines += [f"mpls rsvp path {router} hop 1 {multicast.lan_address(router)}",
                  f"{TREE} leaf {loopback(router)} path {router}"]
    stage.configure("r1", *lines)

    def assigned() -> Optional[int]:
        upstreams = [signalled(stage, leaf, "films")["upstreams"][0] for leaf in ("r3", "r4")]
        return upstreams[0]["inLabel"] if all(u["upstreamAssigned"] for u in upstreams) else None

    label = wait_for("an upstream-assigned label", assigned)
    multicast.follow(stage, "alice", "r1", FILMS, 17, ["bob", "tokyo"], label)
    stage.show("r1", "show mpls rsvp lsp films")


def play(stage: Stage) -> None:
    tunnel(stage)
    tree(stage)
