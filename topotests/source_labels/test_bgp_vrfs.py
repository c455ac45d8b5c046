# SPDX-License-Identifier: GPL-2.0-or-later
"""One edge router, whose VRF red exports a site with a label per next hop. blue imports it."""

import pytest

from harness import Network, packets, poll
from harness.packets import Label
from source_labels.bgp_bench import SLI

pytestmark = pytest.mark.uml

SITE = "192.0.2.0/24"
CONFIG = f"""
mpls forwarding ebpf
mpls source-label 501
mpls source-label impose
mpls source-label process
mpls source-label map 503 10.255.0.3
ip route {SITE} 10.0.1.2 vrf red
interface core
 mpls enable
exit
router bgp 65000
 bgp router-id 10.255.0.1
 bgp source-label-capability
exit
router bgp 65000 vrf red
 bgp router-id 10.255.0.1
 address-family ipv4 unicast
  redistribute static
  label vpn export allocation-mode per-nexthop
  label vpn export auto
  rd vpn export 65000:1
  rt vpn export 65000:1
  export vpn
 exit
exit
router bgp 65000 vrf blue
 bgp router-id 10.255.0.1
 address-family ipv4 unicast
  rt vpn import 65000:1
  import vpn
 exit
exit
"""


@pytest.fixture(scope="module")
def net():
    with Network() as net:
        net.router("r1", CONFIG, daemons={"zebra": "-M mplsctx:slots=64", "bgpd": "-M slc"})
        net.host("h1")
        for number, port in enumerate(("to-red", "to-blue", "core"), 1):
            net.link(f"r1:{port} 10.0.{number}.1/24", f"h1:{port} 10.0.{number}.2/24")
        net.r1.ip("link add red up type vrf table 10", "link set to-red master red",
                  "link add blue up type vrf table 20", "link set to-blue master blue")
        net.start()
        yield net


def expect_bare_at_the_site(net, port, labels):
    def frame(port, labels, ttl, *order):
        return packets.frame(*(node.mac(port) for node in order), labels,
                             packets.udp("10.0.2.2", "192.0.2.1", ttl=ttl))

    with net.h1.tap(port) as near, net.h1.tap("to-red") as site:
        near.send(frame(port, labels, 64, net.r1, net.h1))
        site.expect(frame("to-red", [], 63, net.h1, net.r1))


def test_the_pair_is_popped_under_a_label_per_next_hop(net):
    def towards_the_site():
        labels = [entry["label"]
                  for entry in net.r1.show("mpls forwarding table", "zebra")["entries"]
                  if [(hop.get("address"), hop["state"]) for hop in entry.get("nextHops", [])]
                  == [("10.0.1.2", "up")]]
        assert len(labels) == 1
        return labels[0]

    label = poll(towards_the_site)
    expect_bare_at_the_site(net, "core", [Label(label, 64), Label(SLI, 64), Label(503, 1)])
    net.r1.expect("mpls traffic-matrix lsp", {"sources": [
        {"sourceLabel": 503, "lsps": [{"label": label, "role": "egress", "packets": 1}]}]}, "zebra")


def test_a_route_leaked_between_local_vrfs_gets_no_pair(net):
    net.r1.expect("ip route vrf blue", {SITE: [{"protocol": "bgp", "installed": True}]}, "zebra")
    expect_bare_at_the_site(net, "to-blue", [])
