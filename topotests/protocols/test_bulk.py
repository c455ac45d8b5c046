# SPDX-License-Identifier: GPL-2.0-or-later
"""Routes that push labels, under real TCP and UDP with default offloads and strict rp_filter.

h1 - r1 - r2 - r3 - h2
"""

import socket

import pytest

from harness import bulk, packets, poll
from harness.protocols import ebpf
from harness.routed import RoutedNetwork, address, host_route, loopback, subnet

MTU = 1500
ROUTE = {4: "ip route", 6: "ipv6 route"}
# Towards h2 and back, each above INNER. r2 pops the one, and the far edge the other.
OUT, BACK = {4: 104, 6: 106}, {4: 204, 6: 206}
INNER = 300


def edge(name, far_edge, far_host, labels):
    routes = [f"{ROUTE[version]} {subnet(far_edge, beyond, version)} "
              f"{address('r2', name, version)} label {label}/{INNER}"
              for version, label in labels.items() for beyond in (far_host, "r2")]
    return "\n".join([*routes, f"mpls label-space edge lsp {INNER} lookup", "interface to-r2",
                      " mpls label-space edge", "exit"])


@pytest.fixture(scope="module", params=["native", "generic"])
def net(request):
    with RoutedNetwork() as net:
        net.router("r1", ebpf("r2"), edge("r1", "r3", "h2", OUT))
        net.router("r2", ebpf("r1", "r3"), *(
            f"mpls lsp {label} {address(towards, 'r2', version)} implicit-null"
            for towards, labels in (("r3", OUT), ("r1", BACK))
            for version, label in labels.items()))
        net.router("r3", ebpf("r2"), edge("r3", "r1", "h1", BACK))
        net.connect("h1", "r1", "r2", "r3", "h2", generic=request.param == "generic")
        for router in net.routers:
            router.sysctl("net/ipv4/conf/all/rp_filter", 1)
        net.start()
        for version in (4, 6):
            net.expect_path(address("h2", "r3", version), lsp(version))
            net.expect_path(address("h1", "r1", version), {
                "h2-r3": [], "r3-r2": [BACK[version], INNER], "r2-r1": [INNER], "r1-h1": []})
        transmit = {"native": "xdp", "generic": "tc"}[request.param]
        net.r2.expect_forwarding(
            ports=[{"interface": port, "mode": request.param} for port in ("to-r1", "to-r3")],
            nextHops=[{"interface": port, "transmit": transmit} for port in ("to-r1", "to-r3")])
        yield net
        net.assert_consistent()


def lsp(version):
    return {"h1-r1": [], "r1-r2": [OUT[version], INNER], "r2-r3": [INNER], "r3-h2": []}


def imposed(router, label):
    (imposition,) = [
        each for each in router.show("mpls forwarding impositions", "zebra")["impositions"]
        if each["nextHops"][0]["outLabels"][0] == label]
    return imposition["packets"], imposition["bytes"]


class Wire:
    """The frames that r1 sends with one label, beside the counters of that label."""

    def __init__(self, net, label):
        self.net, self.label, self.sizes = net, label, []
        self.tap = net.wire.tap("r1-r2", keep=lambda frame: packets.ethertype(frame) == packets.MPLS
                                and packets.split(frame)[0][0].value == label)

    def __enter__(self):
        # The last ACKs of an earlier test must be in both the counters and the tap, or in neither.
        def settled():
            self.tap.drain()
            self.before = self._counters()
            assert self._counters() == self.before and not self.tap.drain()

        poll(settled)
        return self

    def __exit__(self, failure, *_):
        with self.tap:
            if not failure:
                poll(self._agrees)

    def _counters(self):
        entry = self.net.r2.entry(self.label)
        return (*imposed(self.net.r1, self.label), entry["packets"], entry["bytes"])

    def _agrees(self):
        self.sizes += [len(frame) - packets.ETHERNET_SIZE for frame in self.tap.drain()]
        counted = [now - before for now, before in zip(self._counters(), self.before)]
        assert counted == [len(self.sizes), sum(self.sizes)] * 2
        assert max(self.sizes) <= MTU


@pytest.mark.parametrize("version", [4, 6])
@pytest.mark.parametrize("sender", ["h1", "r1"])
class TestBulk:
    def test_tcp(self, net, sender, version):
        size = 4 << 20
        with Wire(net, OUT[version]) as wire, net.r2.dropping():
            bulk.tcp(net[sender], net.h2, address("h2", "r3", version), size)
        assert len(wire.sizes) > size // MTU
        assert max(wire.sizes) == MTU, "the path MTU is lower than it need be"

    @pytest.mark.parametrize("gso", [False, True], ids=["plain", "gso"])
    def test_udp(self, net, sender, version, gso):
        with Wire(net, OUT[version]) as wire, net.r1.dropping(), net.r2.dropping():
            bulk.udp(net[sender], net.h2, address("h2", "r3", version), 1400, bursts=20, gso=gso)
        headers = 2 * 4 + {4: 20, 6: 40}[version] + 8
        assert wire.sizes.count(1400 + headers) == 20 * 32


@pytest.mark.parametrize("version", [4, 6])
def test_source_address_is_that_of_the_real_port(net, version):
    source = bulk.tcp(net.r1, net.h2, address("h2", "r3", version), 1000)
    assert source == address("r1", "r2", version)


@pytest.mark.parametrize("version", [4, 6])
def test_more_specific_route_is_not_labelled(net, version):
    destination = address("h2", "r3", version)
    route = f"{ROUTE[version]} {host_route(destination)}"
    back = f"{ROUTE[version]} {subnet('h1', 'r1', version)} {address('r1', 'r2', version)}"
    with net.r1.configured(f"{route} {address('r2', 'r1', version)}"), \
            net.r2.configured(f"{route} {address('r3', 'r2', version)}", back):
        net.expect_path(destination, dict.fromkeys(lsp(version), []))
        rest = {link: labels for link, labels in lsp(version).items() if link != "r3-h2"}
        net.expect_path(address("r3", "h2", version), rest)
    net.expect_path(destination, lsp(version))


def test_rp_filter_judges_a_popped_packet_by_its_real_port(net):
    """r3's route back to r1's loopback leads to h2 at first, and then to r2."""
    destination = address("h2", "r3")
    with net.r1.socket(socket.AF_INET, socket.SOCK_DGRAM) as out, net.h2.tap("to-r3") as tap:
        before = reverse_path_drops(net.r3)
        out.bind((loopback("r1"), 0))
        with net.r3.configured(f"ip route {loopback('r1')}/32 {destination}"):
            net.r3.expect(f"ip route {loopback('r1')}/32",
                          {f"{loopback('r1')}/32": [{"installed": True}]}, "zebra")
            out.sendto(b"from the wrong side", (destination, 9))

            def dropped():
                assert reverse_path_drops(net.r3) == before + 1

            poll(dropped)
        assert not [frame for frame in tap.drain() if frame.endswith(b"from the wrong side")]
    with net.r3.configured(f"ip route {loopback('r1')}/32 {address('r2', 'r3')}"):
        path = {link: labels for link, labels in lsp(4).items() if link != "h1-r1"}
        net.expect_path(destination, path, source=loopback("r1"))


def reverse_path_drops(node):
    names, counts = [line.split() for line in node.run(["cat", "/proc/net/netstat"]).splitlines()
                     if line.startswith("TcpExt")]
    return int(counts[names.index("IPReversePathFilter")])
