# SPDX-License-Identifier: GPL-2.0-or-later
"""Domain-wide labels and a source route: draft-tian-mpls-lsp-source-route-01."""

from ..network import ROUTERS, loopback
from ..stage import Path, Stage, check, tell
from .source_labels import SLI, SOURCE_LABELS

R3, R4 = 16003, 16004


def play(stage: Stage) -> None:
    tell(
        """So far each router has picked its own label for r4. Now all set a range aside, and each
        derives the label of its loopback from the address. 16004 is r4 on every link."""
    )
    for router in ROUTERS:
        stage.configure(
            router,
            "mpls ldp",
            " domain-wide-label range 16000 16999",
            f" domain-wide-label {loopback(router)}/32 auto",
        )
    inner = [SLI, SOURCE_LABELS["r1"], 100]
    shortest: Path = [("alice", []), ("r1", [R4, *inner]), ("r2", inner), ("r4", [])]
    stage.follow(shortest, "paris")
    (row,) = stage.show("r2", f"show mpls ldp domain-wide-label {R4}")["labels"]
    check(f"the router behind {R4}", row["router"], loopback("r4"))

    tell(
        """A stack of such labels is an explicit path, of which only its head knows. r1 sends what
        it has for r4 on a detour: past r4 to r3, and back."""
    )
    stage.configure(
        "r1",
        f"mpls source-route detour path {loopback('r3')} strict {loopback('r4')}",
        f"mpls source-route detour steer {loopback('r4')}/32",
    )
    stage.follow(
        [
            ("alice", []),
            ("r1", [R3, R4, *inner]),
            ("r2", [R3, R4, *inner]),
            ("r4", [R4, *inner]),
            ("r3", inner),
            ("r4", []),
        ],
        "paris",
    )
    stage.show("r1", "show mpls source-route")

    tell("r3 gives up its label. The route says why it is down, and the IGP's path takes over.")
    stage.configure("r3", "mpls ldp", f" no domain-wide-label {loopback('r3')}/32 auto")
    stage.follow(shortest, "paris")
    (route,) = stage.show("r1", "show mpls source-route")["sourceRoutes"]
    check("the state of the route", route["state"], "down")
