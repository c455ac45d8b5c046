# SPDX-License-Identifier: GPL-2.0-or-later
"""The back end takes over the labels that FRR's daemons already make."""

from typing import Optional

from ..hosts import SERVICE
from ..network import ROUTERS, address, loopback
from ..stage import Stage, check, tell
from ..waiting import wait_for


def ldp_label(stage: Stage, router: str, egress: str) -> int:
    """The label that a router's ldpd chose for the loopback of another."""

    def bound() -> Optional[int]:
        shown = stage.network.routers[router].json(
            f"show mpls ldp ipv4 binding {loopback(egress)}/32"
        )
        labels = [binding["localLabel"] for binding in shown.get("bindings", [])]
        return int(labels[0]) if labels and labels[0].isdigit() else None

    return wait_for(f"LDP's label for {egress} on {router}", bound)


def play(stage: Stage) -> None:
    tell("One line hands all of a router's labelled traffic to the eBPF back end.")
    for router in ROUTERS:
        stage.configure(router, "mpls forwarding ebpf")

    tell(
        """r4 gives label 100 a meaning in its platform label space, the only one that Linux has:
        pop, and send to paris. r1 pushes 100, under the label that LDP brings for r4."""
    )
    stage.configure("r4", f"mpls lsp 100 {address('paris', 'r4')} implicit-null")
    stage.configure("r1", f"ip route {SERVICE}/32 {loopback('r4')} label 100")
    to_r4 = ldp_label(stage, "r2", "r4")
    stage.follow([("alice", []), ("r1", [to_r4, 100]), ("r2", [100]), ("r4", [])], "paris")

    (entry,) = stage.show("r2", f"show mpls forwarding table {to_r4}")["entries"]
    check("the owner of r2's entry", entry["owner"], "ldp")
    check("r2's entry has counted", entry["packets"] > 0, True)
