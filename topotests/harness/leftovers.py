# SPDX-License-Identifier: GPL-2.0-or-later
"""What a router has in the kernel, in a form that can be compared with an earlier one."""

import json
from pathlib import Path

from .polling import poll


def _bpftool(node, *arguments):
    return json.loads(node.run(["bpftool", "--json", *arguments]))


def bpf_objects(router):
    """The (kind, id) of the programs and maps that zebra has open. Ids are the whole machine's."""
    found = set()
    for info in Path(f"/proc/{router.pid('zebra')}/fdinfo").iterdir():
        try:
            fields = [line.split() for line in info.read_text().splitlines()]
        except FileNotFoundError:
            continue
        found |= {(field[0].removesuffix("_id:"), int(field[1]))
                  for field in fields if field and field[0] in ("prog_id:", "map_id:")}
    return found


def assert_freed(node, objects):
    assert {kind for kind, _ in objects} == {"prog", "map"}

    def check():
        alive = {(kind, each["id"]) for kind in ("prog", "map")
                 for each in _bpftool(node, kind, "show") if "id" in each}
        assert alive & objects == set()

    poll(check)


def _next_hops(route):
    return sorted((hop.get("gateway", ""), hop.get("dev", ""), hop.get("encap", ""))
                  for hop in route.get("nexthops", [route]))


def kernel_state(node):
    links = node.ip_json("link show")
    return {
        "links": [(link["ifname"], link["mtu"], link["flags"], link.get("xdp"), link["promiscuity"])
                  for link in links],
        "qdiscs": sorted((qdisc["dev"], qdisc["kind"])
                         for qdisc in json.loads(node.run(["tc", "-json", "qdisc", "show"]))),
        "filters": node.run(["tc", "-batch", "-"], "".join(
            f"filter show dev {link['ifname']} {side}\n"
            for link in links for side in ("ingress", "egress"))).splitlines(),
        # The kernel ages out the others by itself.
        "neighbors": sorted(
            (each["dev"], each["dst"]) for version in (4, 6)
            for each in node.ip_json(f"-{version} neighbor show nud all")
            if "PERMANENT" in each.get("state", []) or {"managed", "extern_learn"} & set(each)),
        "routes": sorted(
            (str(route.get("table")), route["dst"], route.get("metric", 0),
             str(route.get("metrics")), _next_hops(route))
            for version in (4, 6) for route in node.ip_json(f"-{version} route show table all")),
        "rules": node.run("ip -4 rule; ip -6 rule").splitlines(),
        "marking nexthop objects": [line for line in node.run(["ip", "nexthop"]).splitlines()
                                    if "encap ip" in line or "mplsx" in line],
    }


def expect_kernel_state(node, expected):
    def check():
        state = kernel_state(node)
        for kind, items in expected.items():
            changed = [item for item in (*state[kind], *items)
                       if item not in items or item not in state[kind]]
            assert not changed, f"{node}: these {kind} came or went: {changed}"

    poll(check)
