# SPDX-License-Identifier: GPL-2.0-or-later
"""Upstream-assigned labels on a LAN: RFC 5331 section 8, and RFC 5332."""

import select
import socket
import struct
from contextlib import ExitStack

from ..netns import Namespace
from ..network import ROUTERS, Network, address
from ..stage import Stage, check, quote, tell
from ..waiting import wait_for
from ..wire import ETH_HEADER, ETH_P_ALL, ETH_P_MPLS, Packet

NEWS, SPORT = "232.1.1.1", "232.2.2.2"
PORT = 7001
LABEL = 500
UPSTREAM_ETHERTYPE = "8848"
# Who listens, and on which of its interfaces.
LISTENERS = {"bob": "to-r3", "paris": "to-r4", "tokyo": "to-r4", "r2": "lan"}


def lan_address(router: str) -> str:
    return f"10.0.100.{ROUTERS.index(router) + 1}"


def label_mac(label: int) -> str:
    """01-00-5e-8v-wx-yz, where vwxyz is the label."""
    return "01:00:5e:" + (0x800000 | label).to_bytes(3, "big").hex(":")


def build_lan(network: Network) -> None:
    network.wires.ip("link add lan up type bridge mcast_snooping 0")
    for name, router in network.routers.items():
        network.wires.ip(f"link add {name}-lan up master lan type veth peer name lan netns {name}")
        router.ip(f"address add {lan_address(name)}/24 dev lan", "link set lan up")


def listen(node: Namespace, interface: str, group: str) -> socket.socket:
    index = int(node.run("cat", f"/sys/class/net/{interface}/ifindex"))
    udp = node.open_socket(socket.AF_INET, socket.SOCK_DGRAM)
    udp.bind((group, PORT))
    membership = socket.inet_aton(group) + struct.pack("4xi", index)
    udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
    return udp


def arrived(receiver: socket.socket, payload: bytes, patience: float) -> list[bytes]:
    """All that ends in the payload, waiting a little for the first."""
    found: list[bytes] = []
    while select.select([receiver], [], [], 0 if found else patience)[0]:
        data = receiver.recv(65536)
        if data.endswith(payload):
            found.append(data)
    return found


def send(network: Network, host: str, head: str, group: str) -> tuple[list[bytes], list[str]]:
    """One datagram. Returns the frames that the head end puts on the LAN, and who gets it."""
    nodes: dict[str, Namespace] = {**network.routers, **network.clients, **network.servers}
    payload = f"The latest from {host}.".encode()
    with ExitStack() as cleanup:
        listeners = {
            name: cleanup.enter_context(listen(nodes[name], interface, group))
            for name, interface in LISTENERS.items()
            if name != host
        }
        tap = cleanup.enter_context(network.wires.open_socket(socket.AF_PACKET, socket.SOCK_RAW))
        tap.bind((f"{head}-lan", ETH_P_ALL))
        udp = cleanup.enter_context(nodes[host].open_socket(socket.AF_INET, socket.SOCK_DGRAM))
        udp.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 64)
        udp.sendto(payload, (group, PORT))
        reached = [name for name, listener in listeners.items() if arrived(listener, payload, 0.3)]
        frames = arrived(tap, payload, 0.3)
    return frames, reached


def follow(
    stage: Stage, host: str, head: str, group: str, context: int, to: list[str], inner: int = LABEL
) -> None:
    result: tuple[list[bytes], list[str]] = ([], [])

    def reaches_all() -> bool:
        nonlocal result
        result = send(stage.network, host, head, group)
        return result[1] == to

    wait_for(f"{group} to reach {', '.join(to)}", reaches_all)
    frames, reached = result
    check("the frames on the LAN", len(frames), 1)
    frame = frames[0]
    header = frame[:6].hex(":"), frame[12:ETH_HEADER].hex()
    packet = Packet.decode(frame[:12] + struct.pack("!H", ETH_P_MPLS) + frame[ETH_HEADER:])
    print(f"\n    {host} sends one datagram to {group}. On the LAN, one frame:")
    quote(f"  {head} > {header[0]} type 0x{header[1]} {packet}")
    quote(f"It reaches: {', '.join(reached)}")
    check("its address and ethertype", header, (label_mac(inner), UPSTREAM_ETHERTYPE))
    check("its labels", packet and [label.value for label in packet.labels], [context, inner])


def head_lines(head: str, host: str, group: str) -> list[str]:
    return [
        f"mpls multicast route {address(host, head)} {group} branch lan lan upstream-label {LABEL}",
        "interface lan",
        " mpls context-label auto",
    ]


def leaf_lines(head: str, group: str, delivery: str) -> list[str]:
    root, space = lan_address(head), f"from-{head}"
    return [
        f"mpls label-space {space} root {root}",
        f"mpls label-space {space} lsp {LABEL} lookup",
        f"mpls multicast deliver {group} {delivery}",
        "interface lan",
        " mpls enable",
        f" mpls upstream-neighbor {root} context-label auto label-space {space}",
    ]


def play(stage: Stage) -> None:
    tell(
        f"""The four routers now share a LAN, 10.0.100.0/24. To reach the other three with one
        frame, r1 assigns the label itself: {LABEL}. Above it goes a context label that says whose
        {LABEL} it is: the host part of r1's address, plus 16."""
    )
    build_lan(stage.network)
    stage.configure("r1", *head_lines("r1", "alice", NEWS))
    stage.configure("r2", *leaf_lines("r1", NEWS, "local lan"))
    stage.configure("r3", *leaf_lines("r1", NEWS, "interface to-bob"))
    stage.configure("r4", *leaf_lines("r1", NEWS, "interface to-paris"))
    follow(stage, "alice", "r1", NEWS, 17, ["bob", "paris", "r2"])

    tell(
        f"""r3 picks {LABEL} too, for another group. Its context label is 19, so r4 looks that
        {LABEL} up in another space."""
    )
    stage.configure("r3", *head_lines("r3", "bob", SPORT))
    stage.configure("r4", *leaf_lines("r3", SPORT, "interface to-tokyo"))
    follow(stage, "bob", "r3", SPORT, 19, ["tokyo"])
    stage.show("r4", "show mpls context-label")

    tell("From zero, alice sends twice and bob once.")
    stage.network.routers["r4"].vtysh("clear mpls forwarding counters")
    for host, head, group in (("alice", "r1", NEWS), ("alice", "r1", NEWS), ("bob", "r3", SPORT)):
        send(stage.network, host, head, group)
    for space, count in (("from-r1", 2), ("from-r3", 1)):
        (entry,) = stage.show("r4", f"show mpls label-space {space}")["entries"]
        check(f"packets in {space}", entry["packets"], count)
