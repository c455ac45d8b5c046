# SPDX-License-Identifier: GPL-2.0-or-later
"""What a scene can do: tell, type, send and check."""

import itertools
import json
import textwrap
from contextlib import ExitStack, closing
from typing import Any, Optional

from .hosts import SERVICE
from .netns import Failure
from .network import Network
from .waiting import wait_for
from .wire import Packet, Tap

# For each link of a path, its sender and the labels that the packet has there.
Path = list[tuple[str, list[int]]]


def check(what: str, seen: object, expected: object) -> None:
    if seen != expected:
        raise Failure(f"{what}: expected {expected}, saw {seen}")


def heading(title: str) -> None:
    print(f"\n{title}\n{'=' * len(title)}")


def tell(text: str) -> None:
    print("\n" + textwrap.fill(" ".join(text.split()), 90))


def quote(text: str) -> None:
    print(textwrap.indent(text.rstrip(), "    "))


class Stage:
    def __init__(self, network: Network) -> None:
        self.network = network
        self._serial = itertools.count()

    def configure(self, router: str, *lines: str) -> None:
        print()
        for line in lines:
            quote(f"{router}(config)# {line}")
        self.network.routers[router].configure(list(lines))

    def refused(self, router: str, line: str, cause: str) -> None:
        """Type a wrong line: the answer must name the cause, and nothing may change."""
        node = self.network.routers[router]
        before = node.vtysh("show running-config")
        print()
        quote(f"{router}(config)# {line}")
        answer = node.refusal(line)
        quote(answer)
        check(f"the refusal names {cause!r}", cause in answer.lower(), True)
        check("the configuration after a refusal", node.vtysh("show running-config"), before)

    def show(self, router: str, command: str) -> Any:
        """Print a command's text, and return its JSON."""
        node = self.network.routers[router]
        print()
        quote(f"{router}# {command}\n{node.vtysh(command)}")
        return node.json(command)

    def run(self, router: str, command: str) -> Any:
        """The same for one that may fail."""
        node = self.network.routers[router]
        print()
        quote(f"{router}# {command}\n{node.attempt(command)[1]}")
        return json.loads(node.attempt(f"{command} json")[1])

    def settle(self, path: Path, receiver: str) -> None:
        """Wait until routes and next hops are in place, and packets take this path."""
        expected = [labels for _, labels in path]

        def taken() -> bool:
            answer, packets = self._send(path, receiver, timeout=0.3)
            return answer == receiver and _stacks(packets) == expected

        try:
            wait_for(f"packets from {path[0][0]} to reach {receiver} with {expected}", taken)
        except Failure:
            self._print(*self._send(path, receiver, timeout=1))
            raise

    def follow(self, path: Path, receiver: str) -> None:
        """Send one packet, print it on each link, and check its labels and who answers."""
        self.settle(path, receiver)
        self._play(path, receiver, receiver, timeout=10)

    def follow_to_drop(self, path: Path, last: str) -> None:
        """The same for a packet that gets as far as one router, and no answer."""
        expected = [labels for _, labels in path]
        wait_for(
            f"packets to reach {last} with {expected}",
            lambda: _stacks(self._send(path, last, timeout=0.3)[1]) == expected,
        )
        self.network.routers[last].vtysh("clear mpls forwarding counters")
        self._play(path, last, None, timeout=1)

    def _play(self, path: Path, last: str, server: Optional[str], timeout: float) -> None:
        answer, packets = self._send(path, last, timeout)
        print(f"\n    {path[0][0]} asks {SERVICE} for its name. On the wire:")
        self._print(answer, packets)
        check("the labels on each link", _stacks(packets), [labels for _, labels in path])
        check("the server that answers", answer, server)

    def _send(
        self, path: Path, last: str, timeout: float
    ) -> tuple[Optional[str], dict[str, Optional[Packet]]]:
        nodes = [node for node, _ in path] + [last]
        question = f"Who is there? This is question {next(self._serial)}.".encode()
        with ExitStack() as cleanup:
            taps: list[Tap] = [
                cleanup.enter_context(closing(self.network.tap(sender, receiver)))
                for sender, receiver in zip(nodes, nodes[1:])
            ]
            answer = self.network.clients[nodes[0]].ask(question, timeout)
            packets = {tap.title: tap.find(question) for tap in taps}
        return answer, packets

    @staticmethod
    def _print(answer: Optional[str], packets: dict[str, Optional[Packet]]) -> None:
        for title, packet in packets.items():
            quote(f"  {title:12} {packet or 'nothing'}")
        quote(f"The answer: {answer}" if answer else "No answer.")


def _stacks(packets: dict[str, Optional[Packet]]) -> list[Optional[list[int]]]:
    return [
        [label.value for label in packet.labels] if packet else None for packet in packets.values()
    ]
