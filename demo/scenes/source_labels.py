# SPDX-License-Identifier: GPL-2.0-or-later
"""Source labels, signalled by LDP: draft-chen-mpls-source-label-00."""

from ..hosts import SERVICE
from ..network import ROUTERS, address, loopback
from ..stage import Stage, check, tell
from .forwarding import ldp_label

SLI = 12
SOURCE_LABELS = {"r1": 70001, "r3": 70003}
QUESTION = b"Who is there?"


def play(stage: Stage) -> None:
    tell(
        """Now alice and bob both use r4's label 100, to paris. Their LSPs merge, and r4 cannot
        tell from the label where a packet entered."""
    )
    route = f"ip route {SERVICE}/32 {loopback('r4')} label 100"
    stage.configure("r4", "interface to-r3", " no mpls label-space blue")
    stage.configure("r3", f"no ip route {SERVICE}/32 {address('r4', 'r3')} label 100", route)
    stage.configure("r1", route)

    tell(
        """Each ingress gets a source label, and r4 processes them. LDP tells the ingresses that
        r4 can, and tells r4 whose label is whose."""
    )
    for router, label in SOURCE_LABELS.items():
        stage.configure(
            router,
            f"ip prefix-list measured permit {SERVICE}/32",
            f"mpls source-label {label}",
            "mpls source-label impose prefix-list measured",
        )
    stage.configure("r4", "mpls source-label process")
    for router in ROUTERS:
        stage.configure(router, "mpls ldp", " source-label-capability")

    tell(f"The indicator, {SLI}, and the source label go under LDP's label.")
    to_r4 = ldp_label(stage, "r2", "r4")
    from_r1, from_r3 = ([SLI, label, 100] for label in SOURCE_LABELS.values())
    stage.follow([("alice", []), ("r1", [to_r4, *from_r1]), ("r2", from_r1), ("r4", [])], "paris")
    stage.follow([("bob", []), ("r3", from_r3), ("r4", [])], "paris")
    stage.show("r1", "show mpls ldp source-label")

    tell("From zero, alice asks 4 times and bob 9 times. r4 counts for each ingress.")
    stage.network.routers["r4"].vtysh("clear mpls traffic-matrix")
    for client, count in (("alice", 4), ("bob", 9)):
        answers = [stage.network.clients[client].ask(QUESTION, 10) for _ in range(count)]
        check(f"the answers to {client}", answers, ["paris"] * count)
    sources = stage.show("r4", "show mpls traffic-matrix")["sources"]
    check(
        "r4's traffic matrix",
        {source["sourceLabel"]: source["packets"] for source in sources if source["packets"]},
        {SOURCE_LABELS["r1"]: 4, SOURCE_LABELS["r3"]: 9},
    )
