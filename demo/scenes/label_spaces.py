# SPDX-License-Identifier: GPL-2.0-or-later
"""Context-specific label spaces: RFC 5331, section 3."""

from ..hosts import SERVICE
from ..network import address, loopback
from ..stage import Stage, check, tell
from .forwarding import ldp_label


def three_meanings(stage: Stage) -> None:
    tell(
        """Label 100 led to paris. Now r4 looks up what comes from r3 in a label space of its own,
        blue, where 100 means tokyo."""
    )
    stage.configure(
        "r4",
        f"mpls label-space blue root {loopback('r3')}",
        f"mpls label-space blue lsp 100 via {address('tokyo', 'r4')} out-label implicit-null",
        "interface to-r3",
        " mpls label-space blue",
    )
    stage.configure("r3", f"ip route {SERVICE}/32 {address('r4', 'r3')} label 100")
    stage.follow([("bob", []), ("r3", [100]), ("r4", [])], "tokyo")

    tell(
        """A label can choose the space, too. On r4, the context label 900 says that the next label
        is one of green, where 100 means lima."""
    )
    stage.configure(
        "r4",
        f"mpls label-space green root {loopback('r1')}",
        f"mpls label-space green lsp 100 via {address('lima', 'r4')} out-label implicit-null",
        "mpls context-label 900 label-space green",
    )
    stage.configure("r1", f"ip route {SERVICE}/32 {loopback('r4')} label 900/100")
    to_r4 = ldp_label(stage, "r2", "r4")
    stage.follow([("alice", []), ("r1", [to_r4, 900, 100]), ("r2", [900, 100]), ("r4", [])], "lima")


def counters_and_errors(stage: Stage) -> None:
    tell("Each meaning of 100 has its own counters. From zero, alice asks 3 times and bob 5 times.")
    stage.network.routers["r4"].vtysh("clear mpls forwarding counters")
    for client, server, count in (("alice", "lima", 3), ("bob", "tokyo", 5)):
        answers = [stage.network.clients[client].ask(b"Who is there?", 10) for _ in range(count)]
        check(f"the answers to {client}", answers, [server] * count)
    for table, count in (
        ("forwarding table 100", 0),
        ("label-space green", 3),
        ("label-space blue", 5),
    ):
        (entry,) = stage.show("r4", f"show mpls {table}")["entries"]
        check(f"packets in {table}", entry["packets"], count)

    tell(
        """A miss in a space is a counted drop, never a second try in the platform space.
        Label 200 leads to paris there, but blue does not have it."""
    )
    stage.configure("r4", f"mpls lsp 200 {address('paris', 'r4')} implicit-null")
    stage.configure("r3", f"ip route {SERVICE}/32 {address('r4', 'r3')} label 200")
    stage.follow_to_drop([("bob", []), ("r3", [200])], "r4")
    drops = stage.show("r4", "show mpls forwarding drops")["drops"]
    check("r4's drops", {name: n for name, n in drops.items() if n}, {"unknownContextLabel": 1})

    tell("A wrong line is refused with its cause, and changes nothing.")
    stage.refused("r4", "mpls context-label 901 label-space red", "red")

    tell("With label 100 again, bob is back in tokyo.")
    stage.configure("r3", f"ip route {SERVICE}/32 {address('r4', 'r3')} label 100")
    stage.settle([("bob", []), ("r3", [100]), ("r4", [])], "tokyo")
