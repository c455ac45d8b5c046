# SPDX-License-Identifier: GPL-2.0-or-later
"""RSVP over the taps: a P2MP LSP along r1 - r2 - r3 - r4, with a host hN at each router.

r1 and r3 are on DPDK. The two in the middle are buds, and either end is the head in turn.
"""

import collections
import itertools
import socket

import pytest

from harness import packets, poll, trees
from harness.routed import CONVERGENCE, RoutedNetwork, address, loopback, number
from harness.rsvp_routers import lsp, rsvp

ROUTERS = ("r1", "r2", "r3", "r4")
GROUP = "232.1.1.1"


def host(router):
    return f"h{number(router)}"


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        for name in ROUTERS:
            towards = {other: f"r{number(name) + (1 if other > name else -1)}"
                       for other in ROUTERS if other != name}
            net.router(name, f"mpls forwarding {'dpdk' if number(name) % 2 else 'ebpf'}",
                       rsvp(name, *{f"to-{peer}" for peer in towards.values()}),
                       f"mpls multicast deliver {GROUP} interface to-{host(name)}",
                       *(f"ip route {loopback(other)}/32 {address(peer, name)}"
                         for other, peer in towards.items()), daemons=["rsvpd"])
            net.connect(host(name), name)
        net.connect(*ROUTERS)
        net.start_with_own_labels()
        yield net


@pytest.mark.parametrize("way", [ROUTERS, ROUTERS[::-1]], ids=["from_dpdk", "from_ebpf"])
def test_each_link_carries_one_copy(net, way):
    head, tree, serial = way[0], f"from-{way[0]}", itertools.count()
    sender = net[host(head)].socket(socket.AF_INET, socket.SOCK_DGRAM)
    sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 64)
    net[head].configure(f"mpls rsvp p2mp {tree} steer {address(host(head), head)} {GROUP}",
                        *(f"mpls rsvp p2mp {tree} leaf {loopback(leaf)}" for leaf in way[1:]))

    def check():
        wanted = [(f"{host(head)}-{head}", ())]
        for above, name in zip(way, way[1:]):
            (upstream,) = lsp(net[name], tree)["upstreams"]
            wanted += [(f"{above}-{name}", (upstream["inLabel"],)), (f"{name}-{host(name)}", ())]
        payload, seen = f"datagram {next(serial)} of {tree}".encode(), collections.Counter()
        net.frames()
        sender.sendto(payload, (GROUP, trees.PORT))

        def arrived():
            seen.update((link, tuple(label.value for label in packets.split(frame)[0]))
                        for link, frame in net.frames() if frame.endswith(payload))
            assert seen == collections.Counter(wanted)

        poll(arrived, 2)

    poll(check, CONVERGENCE)
    assert [router.forwarding()["backEnd"] for router in net.routers] == ["dpdk", "ebpf"] * 2
    net.assert_consistent()
