# SPDX-License-Identifier: GPL-2.0-or-later
"""Waiting for a state. A timeout bounds a failure; it is never a measurement."""

import json
import os
import time

from lib.topotest import json_cmp

TIMEOUT = int(os.environ.get("MPLSX_TEST_TIMEOUT", 30))


def poll(check, timeout=TIMEOUT):
    """Call check until it fails no assertion and misses no key, and return its result."""
    __tracebackhide__ = True
    deadline = time.monotonic() + timeout
    pause = 0.01
    while True:
        late = time.monotonic() > deadline
        try:
            return check()
        except (AssertionError, KeyError):
            if late:
                raise
        time.sleep(pause)
        pause = min(pause * 2, 0.5)


def wait_for(condition, what, timeout=TIMEOUT):
    """Call condition until it returns something true, and return that."""
    __tracebackhide__ = True

    def check():
        result = condition()
        assert result, f"waited {timeout} s for {what}"
        return result

    return poll(check, timeout)


def assert_json(actual, expected):
    """FRR's json_cmp: expected is a subset, in any order, and None means absent."""
    __tracebackhide__ = True
    difference = json_cmp(actual, expected)
    if difference is not None:
        raise AssertionError(f"{difference}\nin {json.dumps(actual)[:4000]}")
