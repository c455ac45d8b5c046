# SPDX-License-Identifier: GPL-2.0-or-later
"""A pytest plugin for FRR's own topotests: their routers run with the back end on.

Before a topology stops, each router's labels are written to the file $MPLSX_REPORT.
"""

import json
import os
from pathlib import Path

from lib import topogen, topotest

SHOWN = ("mpls table", "mpls forwarding", "mpls forwarding table", "mpls forwarding differences")

start_router = topotest.Router.startRouter
stop_topology = topogen.Topogen.stop_topology


def start_with_back_end(router, *arguments, **options):
    for daemon in ("zebra", "mgmtd"):
        router.daemons_options[daemon] = router.daemons_options.get(daemon, "") + " -M mplsctx"
    status = start_router(router, *arguments, **options)
    router.cmd_raises("vtysh -c 'configure terminal' -c 'mpls forwarding ebpf'")
    return status


def report_and_stop(topology):
    report = {name: {command: json.loads(router.vtysh_cmd(f"show {command} json"))
                     for command in SHOWN} for name, router in topology.routers().items()}
    Path(os.environ["MPLSX_REPORT"]).write_text(json.dumps(report))
    stop_topology(topology)


# The tests skip themselves without Linux's MPLS modules, which the back end replaces.
topotest.module_present = lambda module, load=True: True
topotest.Router.startRouter = start_with_back_end
topogen.Topogen.stop_topology = report_and_stop
