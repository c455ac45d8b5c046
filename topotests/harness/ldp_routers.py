# SPDX-License-Identifier: GPL-2.0-or-later
"""Routers of a RoutedNetwork that signal source labels in LDP, and checks on them."""

import socket

from .polling import poll
from .protocols import ebpf, ldp, ldp_label, ospf
from .routed import CONVERGENCE, address, family, loopback, number, subnet

SLI = 12
DISCARD_PORT = 9


def source_label(router):
    return 70000 + number(router)


def pair(router):
    return [SLI, source_label(router)]


def add_router(net, name, peers, *lines, kind="ours", versions=(4,)):
    """kind is "ours", "stock" for our FRR without any module, or "old" for FRR 8.4."""
    routers = [peer for peer in peers if peer.startswith("r")]
    parts = [f"ip router-id {loopback(name)}", ospf(name, *peers, versions=versions),
             ldp(name, *routers, versions=versions), *lines]
    daemons = {"ospfd": "", "ldpd": "", **({"ospf6d": ""} if 6 in versions else {})}
    if kind == "old":
        return net.router(name, *parts, daemons=daemons, old=True)
    if kind == "stock":
        return net.router(name, *parts, daemons=daemons, module=False)
    return net.router(name, ebpf(*routers), f"mpls source-label {source_label(name)}",
                      "mpls source-label impose", "mpls source-label process", *parts,
                      "mpls ldp\n source-label-capability\nexit",
                      daemons={**daemons, "ldpd": "-M ext"})


def add_chain(net, *names, lines=(), kinds=None, **options):
    """Routers in a row, with a host at each end."""
    for before, name, after in zip(names, names[1:], names[2:]):
        add_router(net, name, [before, after], *lines, kind=(kinds or {}).get(name, "ours"),
                   **options)
    net.connect(*names)


def lsp(net, nodes, under, version=4, last=()):
    """The labels on each link from a host to a host, with `under` below LDP's."""
    fec = subnet(nodes[-1], nodes[-2], version)
    stacks = [[], *([ldp_label(net[name], fec), *under] for name in nodes[2:-2]),
              [*last, *under], []]
    return {f"{one}-{other}": stack for one, other, stack in zip(nodes, nodes[1:], stacks)}


def expect_lsp(net, nodes, under, version=4, **options):
    return net.expect_path(address(nodes[-1], nodes[-2], version),
                           lambda: lsp(net, nodes, under, version, **options))


def expect_binding(router, source, **expected):
    binding = {"sourceLabel": source_label(source), "router": loopback(source), **expected}
    router.expect("mpls source-label", {"bindings": [binding]}, "zebra", CONVERGENCE)


def deliver(net, sender, receiver, destination, sizes):
    """Send an IP packet of each size, and see each arrive."""
    headers = {socket.AF_INET: 28, socket.AF_INET6: 48}[family(destination)]
    with net[sender].socket(family(destination), socket.SOCK_DGRAM) as out, \
            net[receiver].socket(family(destination), socket.SOCK_DGRAM) as into:
        into.bind(("", DISCARD_PORT))
        into.settimeout(30)
        for size in sizes:
            out.sendto(bytes(size - headers), (destination, DISCARD_PORT))
            assert len(into.recv(2048)) == size - headers


def expect_matrix(router, sizes):
    """The router has counted exactly these packets: for each ingress, their sizes."""
    def check():
        matrix = router.show("mpls traffic-matrix", "zebra")
        assert {(row["sourceLabel"], row["router"]): (row["packets"], row["bytes"])
                for row in matrix["sources"] if row["packets"]} == {
            (source_label(name), loopback(name)): (len(each), sum(each))
            for name, each in sizes.items()}
        assert matrix["unknownSources"]["packets"] == 0

    poll(check)


def sessions(router):
    """For each peer, what changes if the session is reset or either side complains."""
    def count(messages):
        return sum(entry.get("notification", 0) for entry in messages)

    peers = router.show("mpls ldp neighbor detail", "ldpd")
    return {name: (peer["state"], peer["tcpLocalPort"], peer["tcpRemotePort"],
                   count(peer["sentMessages"]) + count(peer["receivedMessages"]))
            for name, peer in peers.items()}


def only_to_hosts():
    """Keeps the routers' own LDP sessions, which run between loopbacks, out of the counts."""
    return ("ip prefix-list hosts seq 5 permit 10.0.0.0/8 ge 24 le 24\n"
            "ipv6 prefix-list hosts seq 5 permit 2001:db8::/32 ge 64 le 64\n"
            "mpls source-label impose prefix-list hosts")
