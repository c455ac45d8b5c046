# SPDX-License-Identifier: GPL-2.0-or-later
"""What the topotests share. README.md shows its use."""

from .network import Network
from .node import Node
from .polling import assert_json, poll, wait_for
from .router import Router
from .tap import Tap

__all__ = ["Network", "Node", "Router", "Tap", "assert_json", "poll", "wait_for"]
