# SPDX-License-Identifier: GPL-2.0-or-later
"""LSP traceroute finds a fault, and loss measurement counts what it cost."""

from ..network import loopback
from ..stage import Stage, check, tell
from ..waiting import wait_for
from .source_labels import QUESTION

TRACE = "traceroute mpls rsvp blue"
FAULT = ("interface to-r1", " mpls label-space blue")


def await_peer(stage: Stage, **expected: object) -> None:
    def holds() -> bool:
        (peer,) = stage.network.routers["r1"].json("show mpls loss-measurement")["peers"]
        return all(peer[key] == value for key, value in expected.items())

    wait_for(f"the measurement to show {expected}", holds)


def ask(stage: Stage, count: int, answer: object, timeout: float) -> None:
    answers = [stage.network.clients["alice"].ask(QUESTION, timeout) for _ in range(count)]
    check("the answers to alice", answers, [answer] * count)


def play(stage: Stage) -> None:
    tell("r1 measures what it loses on the way to r4, and traces the tunnel.")
    stage.configure("r1", f"mpls loss-measurement peer {loopback('r4')} interval 100")
    await_peer(stage, state="up")
    check("the end of the trace", stage.run("r1", TRACE)["result"], "egress")

    tell(
        """alice asks 10 times. Then somebody gives r2's port the wrong label space, and her next
        3 questions are lost. The trace names the router."""
    )
    ask(stage, 10, "lima", 10)
    stage.configure("r2", "mpls label-space blue lsp 100 lookup", *FAULT)
    await_peer(stage, state="noReply")
    ask(stage, 3, None, 0.3)
    broken = stage.run("r1", TRACE)
    check("the fault", (broken["lastHop"], broken["result"]), (loopback("r2"), "noLabelEntry"))

    tell("Once it is mended, the queries get through again, and the count is exact.")
    stage.configure("r2", FAULT[0], f" no{FAULT[1]}")
    await_peer(stage, state="up", txPackets=13, rxPackets=10, lostPackets=3)
    stage.show("r1", "show mpls loss-measurement")
