# SPDX-License-Identifier: GPL-2.0-or-later
"""The daemons of a VRF replay too. h1 - r1 - r2 - h2, and r1's ports are in VRF red."""

import pytest

from harness.protocols import ebpf
from harness.routed import RoutedNetwork, address, loopback, number

pytestmark = pytest.mark.uml

# Each protocol brings r1 a route of its own, to an address of r2.
DESTINATIONS = {"ospf": "198.51.100.1", "ospf6": "2001:db8:aaaa::1", "isis": "198.51.100.2",
                "static": "198.51.100.3"}
LABEL = 300
BEHIND_H1 = "203.0.113.1"


def igp(name, peer, vrf=""):
    return f"""
        interface to-{peer}
         ip ospf network point-to-point
         ip ospf hello-interval 1
         ip ospf dead-interval 60
         ip ospf area 0
         ipv6 ospf6 network point-to-point
         ipv6 ospf6 hello-interval 1
         ipv6 ospf6 dead-interval 60
         ipv6 ospf6 area 0
        exit
        router ospf{vrf}
         ospf router-id {loopback(name)}
        exit
        router ospf6{vrf}
         ospf6 router-id {loopback(name)}
        exit
        router isis core{vrf}
         net 49.0000.0000.0000.000{number(name)}.00
         is-type level-2-only
         lsp-gen-interval 1
         spf-interval 1
        exit
        interface to-{peer}
         ip router isis core
         isis network point-to-point
         isis hello-interval 1
         isis hello-multiplier 60
        exit"""


R1 = f"""
vrf red
 ip route {DESTINATIONS["static"]}/32 {address("r2", "r1")} label {LABEL}
exit-vrf
router ospf vrf red
 redistribute static
exit"""
R2 = f"""
mpls label-space edge lsp {LABEL} lookup
interface to-r1
 mpls label-space edge
interface to-h2
 ip ospf area 0
 ipv6 ospf6 area 0
interface lo
 ip router isis core
 isis passive
exit"""


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        daemons = ["ospfd", "ospf6d", "isisd"]
        net.router("r1", ebpf(), igp("r1", "r2", " vrf red"), R1, daemons=daemons)
        net.router("r2", ebpf("r1"), igp("r2", "r1"), R2, daemons=daemons)
        net.connect("h1", "r1", "r2", "h2")
        net.r1.ip("link add red up type vrf table 10",
                  *(f"link set to-{peer} master red" for peer in ("h1", "r2")))
        net.r2.ip(*(f"address add {each} dev {'to-h2' if 'ospf' in protocol else 'lo'}"
                    for protocol, each in DESTINATIONS.items()))
        net.h1.ip(f"address add {BEHIND_H1} dev lo")
        net.start()
        yield net
        net.assert_consistent()


def expect_routes(net):
    for protocol, destination in DESTINATIONS.items():
        net.expect_path(destination, {"h1-r1": [], "r1-r2": [LABEL] * (protocol == "static")})


def test_routes_and_redistribution(net):
    expect_routes(net)
    net.r1.kill("zebra")
    # Only the daemons can bring them back.
    net.r1.ip("nexthop flush")
    assert not any(each in net.r1.run("ip route show vrf red; ip -6 route show vrf red")
                   for each in DESTINATIONS.values())
    net.r1.start("zebra", boot=False)
    expect_routes(net)

    net.r1.configure(f"ip route {BEHIND_H1}/32 {address('h1', 'r1')} vrf red")
    net.expect_path(BEHIND_H1, {"r2-r1": [], "r1-h1": []})
