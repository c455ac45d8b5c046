# SPDX-License-Identifier: GPL-2.0-or-later
"""What the configuration tests share: every kind of line, and ways to apply and observe them."""

import json

from harness import packets, poll

MPLSX = "/frr-zebra:zebra/frr-mplsx:mplsx"
# frr-reload.py cannot remove the whole section of an interface that exists, so both keep one.
BASE = "interface eth1\n mpls enable\nexit\ninterface eth2\n mpls enable\nexit"
STACK_16 = "/".join(str(label) for label in range(1001, 1017))

# Each is a whole statement as running-config prints it. Typed in this order, none is refused.
EVERY_LINE = [
    "mpls forwarding ebpf",
    "mpls forwarding hold-time 60",
    "mpls icmp rate-limit 0",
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


def zebra_state(router):
    """What zebra made of the configuration, without what traffic and time change."""
    def entries(command):
        found = router.show(command, "zebra").get("entries", [])
        for entry in found:
            del entry["packets"], entry["bytes"]
            if "nextHops" in entry:
                entry["nextHops"] = sorted((hop["address"], hop["outLabels"])
                                           for hop in entry["nextHops"])
        return found

    spaces = router.show("mpls label-space", "zebra")["labelSpaces"]
    return {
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


def expect_dropped(net, labels, drop):
    r1, h1 = net.r1, net.h1
    packet = packets.udp("192.0.2.1", "198.51.100.1")
    with h1.tap("eth1") as near, h1.tap("eth2") as far:
        with r1.dropping(**{drop: 1}):
            near.send(packets.frame(r1.mac("eth1"), h1.mac("eth1"), labels, packet))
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
    expect_state(router, {"platform": [], "spaces": {}, "ports": {}})
    router.expect_forwarding(status="off")
