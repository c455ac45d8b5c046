# SPDX-License-Identifier: GPL-2.0-or-later
"""Polling, for a network that takes its time."""

import time
from typing import Callable, Optional, TypeVar

from .netns import Failure

PATIENCE_SECONDS = 90

T = TypeVar("T")


def wait_for(what: str, probe: Callable[[], Optional[T]]) -> T:
    """The first true value that probe returns."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        value = probe()
        if value:
            return value
        time.sleep(0.1)
    raise Failure(f"waited {PATIENCE_SECONDS} s in vain for {what}")
