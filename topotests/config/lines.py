# SPDX-License-Identifier: GPL-2.0-or-later
"""What the configuration tests share: every kind of line, and ways to apply and observe them."""

import json

from harness import packets, poll

MPLSX = "/frr-zebra:zebra/frr-mplsx:mplsx"
# frr-reload.py cannot remove the whole section of an interface that exists, so each keeps one.
BASE = "\n".join(f"interface eth{n}\n mpls enable\nexit" for n in (1, 2, 3))
STACK_16 = "/".join(str(label) for label in range(1001, 1017))

ROUTE = "mpls multicast route 192.0.2.7 232.1.1.1"
TREE = "mpls multicast lsp 700"
ENDS = "source 10.0.2.1 destination 10.0.2.2"


def under(interface, line):
    return f"interface {interface}\n {line}\nexit"


# Each is a whole statement as running-config prints it. Typed in this order, none is refused.
EVERY_LINE = [
    "mpls forwarding ebpf",
    "mpls forwarding hold-time 60",
    "mpls icmp rate-limit 0",
    "mpls oam rate-limit 5",
    "mpls ttl-model pipe ttl 255",
    "mpls label-space blue root 2001:db8::1",
    "mpls label-space blue lsp 100 via 10.0.2.2 out-label 300",
    "mpls label-space red root 192.0.2.1",
    "mpls label-space red lsp 100 via 10.0.2.2 out-label 200/201",
    "mpls label-space red lsp 101 via 10.0.2.2 out-label implicit-null",
    "mpls label-space red lsp 101 via 10.0.2.2 interface eth2 out-label 0",
    f"mpls label-space red lsp 101 via fd00:2::2 out-label {STACK_16}",
    "mpls label-space red lsp 101 via fe80::2 interface eth2 out-label 16/16/2",
    "mpls label-space red lsp 102 lookup",
    "mpls label-space red lsp 1048575 lookup vrf customer",
    "mpls label-space red context-label 16 label-space blue",
    f"mpls tunnel t1 gre {ENDS}",
    "mpls tunnel t2 ip source fd00:2::1 destination ff3e::9 interface eth2 ttl 64 mtu 1400"
    " upstream-labels",
    "mpls tunnel-accept ip source fd00:2::2 destination fd00:2::1",
    "mpls tunnel-accept gre source 192.0.2.1 destination 232.9.9.9 interface eth1 upstream-labels",
    f"{ROUTE} branch via 10.0.2.2 out-label 400",
    f"{ROUTE} branch lan eth1 upstream-label 401",
    f"{ROUTE} branch tunnel t1 out-label 402 upstream-label 403",
    "mpls multicast route any ff3e::1 interface eth1",
    "mpls multicast route any ff3e::1 branch via fe80::2 interface eth2 out-label implicit-null",
    f"{TREE} branch via 10.0.2.2 out-label 701/702",
    f"{TREE} branch tunnel t2 out-label implicit-null upstream-label 703",
    f"{TREE} branch lookup",
    "mpls multicast lsp 710 branch label-space red",
    "mpls label-space red lsp 110 branch lan eth2 out-label 111",
    "mpls label-space red lsp 110 branch label-space blue",
    "mpls label-space blue lsp 110 branch lookup",
    "mpls multicast deliver 232.1.1.1 interface eth3",
    "mpls multicast deliver 232.1.1.1 local eth3",
    "mpls multicast deliver ff3e::1 local eth1",
    "mpls source-label 500",
    "mpls source-label impose prefix-list edge",
    "mpls source-label process",
    "mpls source-label count-transit",
    "mpls source-label indicator extended 240",
    "mpls source-label map 1001 192.0.2.11",
    "mpls source-label map 1002 192.0.2.12",
    "mpls source-label map 1002 2001:db8::12",
    "mpls source-label capable 198.51.100.0/24",
    "mpls source-label capable 2001:db8:5::/48",
    "mpls loss-measurement peer 192.0.2.11",
    "mpls loss-measurement peer 2001:db8::12 interval 60000",
    under("eth1", "mpls context-label auto"),
    under("eth1", "mpls upstream-neighbor 10.0.1.2 context-label auto label-space red"),
    under("eth1", "mpls upstream-neighbor fe80::7 context-label 77 label-space blue"),
    under("eth1", "mpls multicast mac-label zero"),
    under("eth3", "mpls context-label 77"),
    under("eth3", "mpls multicast mac-label 17"),
    under("eth3", "mpls upstream-labels"),
    under("eth3", "mpls boundary"),
    "mpls context-label 500 label-space red",
    "interface eth2\n mpls label-space blue\nexit",
]


def text(*statements):
    return "\n".join([BASE, *statements, ""])


def our_lines(router):
    """The running MPLS lines, but for FRR's own `mpls enable`."""
    return mpls_lines(router.running_config())


def mpls_lines(config):
    return sorted(line for line in config.splitlines()
                  if line.lstrip().startswith("mpls ") and line != " mpls enable")


def read_file(router, config):
    """vtysh -f on exactly these characters: its exit status and output."""
    router.path("/run/frr/lines.conf").write_bytes(config.encode())
    return router.status(["vtysh", "-f", "/run/frr/lines.conf"])


def reload(router, config, mode="--reload"):
    router.path("/run/frr/new.conf").write_text(config)
    return router.run(["/usr/lib/frr/frr-reload.py", mode, "--stdout", "/run/frr/new.conf"])


def reload_plan(router, config):
    """The MPLS lines that frr-reload.py would remove or add."""
    return [line for line in reload(router, config, "--test").splitlines()
            if line.lstrip().startswith(("mpls ", "no mpls "))]


def show_all(router, commands):
    """The JSON of several commands of zebra's, merged. One vtysh is quicker than many."""
    output = router.vtysh(*(f"show {command} json" for command in commands)).strip()
    merged = {}
    while output:
        document, end = json.JSONDecoder().raw_decode(output)
        merged.update(document)
        output = output[end:].strip()
    return merged


def steady(value, key=None):
    """Without counters, what resolving a next hop finds, and the order of arrival."""
    if isinstance(value, dict):
        passing = {"packets", "bytes", "state", "mtu"}
        if key in ("nextHops", "tunnels") or value.get("type") == "via":
            passing.add("interface")
        return {name: steady(item, name) for name, item in value.items() if name not in passing}
    if isinstance(value, list) and key != "outLabels":
        return sorted((steady(item, key) for item in value), key=repr)
    return value


def zebra_state(router):
    """What zebra made of the configuration, without what traffic and time change."""
    def entries(command):
        return steady(router.show(command, "zebra").get("entries", []))

    subjects = ["label-space", "multicast", "context-label", "tunnel", "upstream-labels",
                "source-label"]
    shown = show_all(router, [f"mpls {subject}" for subject in subjects])
    spaces = shown.pop("labelSpaces")
    return {
        **steady(shown),
        "platform": entries("mpls forwarding table"),
        "spaces": {space["name"]: (space, entries(f"mpls label-space {space['name']}"))
                   for space in spaces},
        "ports": {port["interface"]: port["labelSpace"]
                  for port in router.forwarding().get("ports", []) if "labelSpace" in port},
    }


def yang_state(router, path=""):
    data = json.loads(router.vtysh(f"show mgmt get-data {MPLSX}/state{path}"))
    return data["frr-zebra:zebra"]["frr-mplsx:mplsx"]["state"]


def expect_state(router, state):
    def check():
        assert zebra_state(router) == state

    poll(check)


def expect_switched(net, labels, out_labels, port="eth1"):
    """A frame with these labels leaves r1:eth2 with those. Nothing else comes."""
    r1, h1 = net.r1, net.h1
    r1.expect_forwarding(status="running", ports=[{"interface": port}],
                         nextHops=[{"address": "10.0.2.2", "state": "up"}])
    packet = packets.udp("192.0.2.1", "198.51.100.1")
    with h1.tap(port) as near, h1.tap("eth2") as far:
        near.send(packets.frame(r1.mac(port), h1.mac(port), labels, packet))
        (frame,) = far.receive()
    stack, payload = packets.split(frame)
    assert [label.value for label in stack] == out_labels
    assert payload == packet


def expect_dropped(net, labels, drop, port="eth1"):
    r1, h1 = net.r1, net.h1
    packet = packets.udp("192.0.2.1", "198.51.100.1")
    with h1.tap(port) as near, h1.tap("eth2") as far:
        with r1.dropping(**{drop: 1}):
            near.send(packets.frame(r1.mac(port), h1.mac(port), labels, packet))
        assert far.drain() == []


def remove_all(router):
    removals = []
    for line in router.running_config().splitlines():
        if line.startswith(("interface ", "exit")):
            removals.append(line)
        elif mpls_lines(line):
            removals.append(f"no {line}")
    assert "%" not in router.load("\n".join(removals))
    assert our_lines(router) == []
    expect_state(router, {
        "platform": [], "spaces": {}, "ports": {}, "routes": [], "deliveries": [],
        "interfaces": [], "tunnels": [], "accepted": [], "labels": [], "bindings": [],
        "indicator": 12, "extended": False, "process": False, "impose": False,
        "countTransit": False, "capableFecs": 0})
    router.expect_forwarding(status="off")
