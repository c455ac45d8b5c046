# SPDX-License-Identifier: GPL-2.0-or-later
"""Forwarding outlives zebra."""

from ..stage import Stage, check, tell
from ..waiting import wait_for
from .rsvp import signalled
from .source_labels import QUESTION


def play(stage: Stage) -> None:
    r2, label = stage.network.routers["r2"], signalled(stage, "r2", "blue")["inLabel"]
    table = f"show mpls forwarding table {label}"
    before = stage.show("r2", table)["entries"][0]["packets"]

    tell("r2's zebra is killed. alice asks 5 times through the tunnel, and gets every answer.")
    r2.daemons["zebra"].kill()
    r2.daemons["zebra"].wait()
    answers = [stage.network.clients["alice"].ask(QUESTION, 10) for _ in range(5)]
    check("the answers without zebra", answers, ["lima"] * 5)

    tell("A new zebra adopts the entry with its counter, and rsvpd claims it again.")
    r2.start_daemon("zebra")
    wait_for(
        "rsvpd to claim its label",
        lambda: [entry["stale"] for entry in r2.json(table)["entries"]] == [False],
    )
    after = stage.show("r2", table)["entries"][0]["packets"]
    check("the entry has counted on", after >= before + 5, True)
