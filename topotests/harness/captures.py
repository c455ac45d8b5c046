# SPDX-License-Identifier: GPL-2.0-or-later
"""Public captures, from the folder that MPLSX_CAPTURES names. README.md says where they are."""

import contextlib
import os
from pathlib import Path

import pytest
from scapy.utils import RawPcapReader

FOLDER = Path(os.environ.get("MPLSX_CAPTURES", Path(__file__).parents[3] / "shared/captures"))

needs_captures = pytest.mark.skipif(not FOLDER.is_dir(), reason=f"no captures in {FOLDER}")


def frames(name):
    with contextlib.closing(RawPcapReader(str(FOLDER / name))) as reader:
        return [frame for frame, _ in reader]
