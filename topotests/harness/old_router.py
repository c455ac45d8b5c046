# SPDX-License-Identifier: GPL-2.0-or-later
"""A router that runs Debian 12's own FRR 8.4, without our patches or modules."""

import contextlib
import os
from pathlib import Path

from .router import Router

# Mounted over ours, in this router alone.
PLACES = ("usr/lib/frr", "usr/lib/*-*/frr", "usr/share/yang", "usr/bin/vtysh")


class OldRouter(Router):
    file_options = []

    def __init__(self, network, name, config="", daemons=()):
        super().__init__(network, name, config, daemons, module=False)
        del self.daemons["mgmtd"]
        root = Path(os.environ["MPLSX_OLD_FRR"])
        (libyang,) = root.glob("usr/lib/*/libyang.so.2")
        # Into the sandbox's throw-away layer. Our own FRR has another soname.
        with contextlib.suppress(FileExistsError):
            Path("/", libyang.relative_to(root)).symlink_to(libyang)
        for pattern in PLACES:
            (place,) = root.glob(pattern)
            self.run(["mount", "--bind", "-o", "ro", str(place), f"/{place.relative_to(root)}"])
        assert "version 8.4" in self.run(["/usr/lib/frr/zebra", "--version"])
