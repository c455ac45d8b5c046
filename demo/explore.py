# SPDX-License-Identifier: GPL-2.0-or-later
"""A prompt for the network that --keep leaves running."""

import signal
import subprocess
import sys

from .hosts import SERVICE
from .network import CLIENTS, ROUTERS, SERVERS
from .stage import heading

NODES = (*ROUTERS, *CLIENTS, *SERVERS, "wires")
HELP = f"""\
    vtysh ROUTER     {' '.join(ROUTERS)}; try: show mpls label-space blue
    shell NODE       also {' '.join((*CLIENTS, *SERVERS))}; try on alice: ping {SERVICE}
    shell wires      where the links are; try: tcpdump -ni r2-r4 mpls"""


def _command(words: list[str]) -> list[str]:
    if len(words) == 2 and words[0] == "vtysh" and words[1] in ROUTERS:
        return ["ip", "netns", "exec", words[1], "vtysh", "-N", words[1]]
    if len(words) == 2 and words[0] == "shell" and words[1] in NODES:
        return ["ip", "netns", "exec", words[1], "env", f"PS1={words[1]}# ", "bash", "--norc"]
    return []


def _prompt() -> None:
    while (words := input("demo> ").split()) not in (["quit"], ["exit"]):
        command = _command(words)
        if not command:
            print(HELP)
            continue
        # Ctrl-C is the child's for now. A handler, unlike SIG_IGN, is not inherited.
        previous = signal.signal(signal.SIGINT, lambda *_: None)
        subprocess.run(command, check=False)
        signal.signal(signal.SIGINT, previous)


def explore() -> None:
    """Returns when the user has seen enough."""
    heading("The network is still running")
    print(f"\nFrom any terminal, type sudo scripts/demo and one of these:\n\n{HELP}\n")
    try:
        if sys.stdin.isatty():
            print("They also work at this prompt. quit or Ctrl-C ends the demo.")
            _prompt()
        else:
            print("Ctrl-C or SIGTERM ends the demo.")
            signal.pause()
    except (EOFError, KeyboardInterrupt):
        print()
