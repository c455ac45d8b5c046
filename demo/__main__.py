# SPDX-License-Identifier: GPL-2.0-or-later
"""Play the demo. scripts/demo starts this inside the sandbox."""

import argparse
import signal
import sys
from contextlib import ExitStack

from .explore import explore
from .netns import Failure
from .network import PICTURE, Network
from .scenes import SCENES
from .stage import Stage, heading

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def ignore_signals() -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def interrupt(*_: object) -> None:
    """A second Ctrl-C must not cut the cleaning short."""
    ignore_signals()
    raise KeyboardInterrupt


def play(cleanup: ExitStack) -> None:
    heading("The network")
    print(f"\n{PICTURE}\n\nStarting the routers.")
    stage = Stage(Network(cleanup))
    for number, (title, scene) in enumerate(SCENES, 1):
        heading(f"Scene {number}: {title}")
        scene(stage)
    print("\nEvery label stack, answer and counter above was checked, and is as it should be.")


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="scripts/demo",
        description="Send packets through label spaces, in a network of FRR routers.",
        epilog="While a demo runs, 'scripts/demo vtysh ROUTER [ARGUMENT...]' and "
        "'scripts/demo shell NODE [COMMAND...]' lead into it.",
    )
    parser.add_argument("--keep", action="store_true", help="leave the network running to explore")
    arguments = parser.parse_args()

    for number in STOP_SIGNALS:
        signal.signal(number, interrupt)
    with ExitStack() as cleanup:
        try:
            play(cleanup)
            if arguments.keep:
                explore()
            status = 0
        except Failure as failure:
            print(f"\nThe demo failed: {failure}", file=sys.stderr)
            status = 1
        except KeyboardInterrupt:
            print("\nInterrupted.", file=sys.stderr)
            status = 128 + signal.SIGINT
        ignore_signals()
    print("The routers are stopped, and their namespaces are gone.")
    return status


if __name__ == "__main__":
    sys.exit(main())
