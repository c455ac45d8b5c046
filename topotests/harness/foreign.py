# SPDX-License-Identifier: GPL-2.0-or-later
"""The object file of foreign.bpf.c."""

import subprocess
import sysconfig
from pathlib import Path

REFLECTED = 0x88B5


def compiled(folder):
    output = folder / "foreign.bpf.o"
    if not output.exists():
        subprocess.run(["clang", "-O2", "-target", "bpf", "-c", "-o", output,
                        "-I/usr/include/" + sysconfig.get_config_var("MULTIARCH"),
                        Path(__file__).with_name("foreign.bpf.c")], check=True)
    return output
