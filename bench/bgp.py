# SPDX-License-Identifier: GPL-2.0-or-later
"""Time and memory that labelled BGP routes take, with source labels and without the module."""

import contextlib
import functools
import ipaddress
import os
import time
from pathlib import Path
from typing import Callable

from bgp_peers import ASN, FIRST_ADDRESS, FIRST_LABEL
from router import NEXT_HOP, TOP, Failure, Router, await_true, quotient, read_line

Figures = dict[str, float]

ROUNDS, ROUTES = 5, 100_000
ROUTER, SENDER, RECEIVER = "198.18.0.1", "198.18.0.2", "198.18.0.3"
ETHERNET_MTU = 1500
TIDYING_SECONDS = 20


def configuration(router: Router, source_labels: bool) -> str:
    """The router installs each route, and announces it with a label of its own."""
    lines = ["mpls forwarding ebpf", f"interface {router.in_port}", "mpls enable", "exit"]
    if source_labels:
        lines += [f"mpls source-label {word}" for word in ("1001", "impose", "process")]
    lines += [f"router bgp {ASN}", f"bgp router-id {ROUTER}", "no bgp default ipv4-unicast",
              "coalesce-time 0", *["bgp source-label-capability"] * source_labels]
    for peer in (SENDER, RECEIVER):
        lines += [f"neighbor {peer} remote-as internal", f"neighbor {peer} passive"]
    lines += ["address-family ipv4 labeled-unicast", f"neighbor {SENDER} activate",
              f"neighbor {SENDER} prefix-list none out", f"neighbor {RECEIVER} activate",
              f"neighbor {RECEIVER} route-reflector-client",
              f"neighbor {RECEIVER} next-hop-self force"]
    return "\n".join(["ip prefix-list none deny any", *lines, ""])


def converge(router: Router, routes: int, source_labels: bool) -> Figures:
    router.sh(f"""
        ip netns add peers
        ip link add bgp up type veth peer bgp netns peers
        ip address add {ROUTER}/24 dev bgp
        ip -n peers link set bgp up
        for peer in {SENDER} {RECEIVER}; do ip -n peers address add $peer/24 dev bgp; done
    """)
    router.start_frr()
    router.sh(f"/usr/lib/frr/bgpd -d -P 0 {'-M slc' * source_labels} >/run/log 2>&1")
    router.configure(configuration(router, source_labels))
    await_true("the back end runs", lambda: router.state()["status"] == "running")
    await_true("bgpd awaits both neighbours",
               lambda: router.sh("vtysh -c 'show bgp summary'").count("Active") == 2)
    peers = router.spawn(f"exec ip netns exec peers /usr/bin/python3 {TOP}/bench/bgp_peers.py "
                         f"{ROUTER} {SENDER} {RECEIVER} {NEXT_HOP} {routes} "
                         + "--capable" * source_labels)
    read_line(peers)

    start = time.monotonic()
    print(file=peers.stdin, flush=True)
    capable, last, label = map(int, read_line(peers).split())
    router.await_forwarding([label], [FIRST_LABEL + last])
    await_true("all labels are installed", lambda: router.state()["entries"] >= routes)
    figures = {"seconds": time.monotonic() - start, "bgpdBytes": router.resident_bytes("bgpd"),
               "zebraBytes": router.resident_bytes("zebra"), "mapBytes": router.map_bytes()}

    if capable != routes * source_labels:
        raise Failure(f"{capable} of {routes} routes were announced with the attribute")
    route = router.sh(f"ip route show {ipaddress.ip_address(FIRST_ADDRESS + last)}")
    if str(ETHERNET_MTU - 4 * (1 + 2 * source_labels)) not in route.split():
        raise Failure(f"the MTU does not fit the labels that should be pushed: {route}")

    # For each next hop object that goes before its route, Linux walks all routes.
    router.sh(f"kill {router.process('bgpd').name}")
    peers.communicate()
    await_true("the routes are gone",
               lambda: not router.sh("sleep 1; ip route show protocol bgp | head -n 1"))
    return figures


def await_idle() -> None:
    """The kernel clears a namespace away in the background. On a busy machine, go on anyway."""
    def idle_seconds() -> float:
        return float(Path("/proc/uptime").read_text().split()[1])

    for _ in range(TIDYING_SECONDS):
        before = idle_seconds()
        time.sleep(1)
        if idle_seconds() - before > (os.cpu_count() or 1) - 0.5:
            return


def one_round(source_labels: bool) -> Figures:
    with contextlib.closing(Router(min(os.sched_getaffinity(0)))) as router:
        figures = converge(router, ROUTES, source_labels)
    await_idle()
    return figures


CASES: dict[str, Callable[[], Figures]] = {
    "bgpWith": lambda: one_round(True),
    "bgpWithout": lambda: one_round(False),
}


def ratios(figures: dict[str, Figures]) -> Figures:
    over = functools.partial(quotient, figures)
    return {
        "bgpTimeWithOverWithout": over("bgpWith", "bgpWithout", "seconds"),
        "bgpMemoryWithOverWithout":
            over("bgpWith", "bgpWithout", "bgpdBytes", "zebraBytes", "mapBytes"),
    }


def print_table(figures: dict[str, Figures]) -> None:
    print(f"{f'BGP, {ROUTES:,} routes':28}{'seconds':>9}{'bgpd MB':>10}{'zebra MB':>10}"
          f"{'maps MB':>9}")
    for name, title in (("bgpWith", "With source labels"), ("bgpWithout", "Without the module")):
        row = figures[name]
        print(f"{title:28}{row['seconds']:9.2f}{row['bgpdBytes'] / 1e6:10.1f}"
              f"{row['zebraBytes'] / 1e6:10.1f}{row['mapBytes'] / 1e6:9.1f}")
    print()
