# SPDX-License-Identifier: GPL-2.0-or-later
"""ldpd is taken to the limits in docs/limits.md, and one item beyond, by scripted peers."""

from ipaddress import ip_address

import pytest

from domain_labels.test_wire import ROUTER, Lab, claim, expect_mapping, holdings, lm
from harness import Network, packets, poll
from harness.domain_routers import expect_logged, expect_route
from harness.ldp_peer import MAPPING, fec, label, tlv

WARNING = "Only the lowest 960 domain-wide labels"
# The router holds its own label, 16001, directly.
HOLDINGS, OWN_HOLDING = 0x87F4, bytes.fromhex("03e81cb2")
FAR, LM_LABEL = "192.0.2.1", 16990


@pytest.fixture(scope="module")
def lab():
    with Network() as net:
        yield Lab(net)


def test_labels_listed_as_held(lab):
    def expect_listed(values):
        others = holdings(*((value, owners[value]) for value in values))[4:]
        expect_mapping(lab.up, fec(f"{ROUTER}/32"), [16001],
                       claim(16001, ROUTER) + tlv(HOLDINGS, OWN_HOLDING + others))

    def advertise(value):
        lab.down.advertise(f"{owners[value]}/32", claim(value, "10.9.9.9"), value)

    owners = {value: ip_address("198.18.0.0") + value for value in range(16002, 16962)}
    *fitting, extra = owners
    expect_listed([])
    lab.r1.ip(*(f"route add {owner} via {lab.down.address}" for owner in owners.values()))
    for value in fitting:
        advertise(value)
    expect_listed(fitting)
    assert WARNING not in lab.r1.log("ldpd")

    advertise(extra)
    expect_logged(lab.r1, WARNING)
    lab.expect_switched(extra, [extra])
    expect_listed(fitting)

    lab.down.withdraw(f"{owners[fitting[0]]}/32")
    expect_listed([*fitting[1:], extra])


@pytest.fixture(scope="module")
def gateways(lab):
    """17 next hops to FAR, by their MAC addresses. All are addresses of `down`."""
    found = {bytes([2, 0, 0, 0, 17, host]): f"10.0.3.{host}" for host in range(10, 27)}
    for address in found.values():
        lab.down.send_address(address=address)
    lab.r1.ip(*(f"neighbor replace {address} lladdr {mac.hex(':')} dev to-down"
                for mac, address in found.items()),
              f"route add {FAR} " + " ".join(f"nexthop via {each}" for each in found.values()))
    return found


def expect_16_used(lab, gateways, labels, out):
    """Chance leaves one of 16 without any of 400 flows once in 10^10 runs."""
    macs = lab.r1.mac("to-up"), lab.net.up.mac("eth0")
    flows = [packets.frame(*macs, labels,
                           packets.udp(lab.up.address, ip_address("100.64.0.1") + number))
             for number in range(400)]

    def check():
        with lab.net.up.tap("eth0") as near, \
                lab.net.down.tap("eth0", keep=lambda frame: frame[:6] in gateways) as far:
            near.send(*flows)
            frames = far.receive(len(flows), timeout=2)
        assert {tuple(each.value for each in packets.split(frame)[0]) for frame in frames} == {
            tuple(out)}
        used = {gateways[frame[:6]] for frame in frames}
        assert len(used) == 16
        return used

    return poll(check)


def test_first_hops_of_a_source_route(lab, gateways):
    """With 16 labels on each, which makes the longest route that ldpd tells zebra."""
    hops = {str(ip_address(FAR) + number): 16970 + number for number in range(16)}
    lab.r1.ip(*(f"route add {hop} via {lab.down.address}" for hop in hops if hop != FAR))
    for hop, value in hops.items():
        lab.down.advertise(f"{hop}/32", claim(value, "10.9.9.9"), value)
    with lab.r1.configured(f"mpls source-route wide path {' '.join(hops)}",
                           "mpls source-route wide unchecked",
                           "mpls source-route wide steer 100.64.0.0/16"):
        lab.r1.expect("ip route", {"100.64.0.0/16": [{"installed": True}]}, "zebra")
        used = expect_16_used(lab, gateways, [], hops.values())
        shown = expect_route(lab.r1, "wide", state="up")["nextHops"]
        assert {hop["address"] for hop in shown} == used


def test_next_hops_of_an_lm_address(lab, gateways):
    lab.down.send(MAPPING, lm(FAR) + label(LM_LABEL))
    lab.r1.expect_entry(LM_LABEL)
    used = expect_16_used(lab, gateways, [LM_LABEL], [LM_LABEL])
    assert {hop["address"] for hop in lab.r1.entry(LM_LABEL)["nextHops"]} == used
