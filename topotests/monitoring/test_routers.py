# SPDX-License-Identifier: GPL-2.0-or-later
"""The exporter, the matrix command and the dissector, on routers that run every protocol.

    h1 - r1 - r2 - r3 - h3       r2 counts in transit. r1 and r3 are BGP peers.
                                 r3 forwards by DPDK.

The matrix is gathered on r2: what the exporters send to a host would be counted too.
"""

import csv
import os
import subprocess

import pytest

from harness import metrics, packets, poll, tshark
from harness.ldp_routers import (add_router, deliver, expect_binding, expect_lsp, only_to_hosts,
                                 pair)
from harness.protocols import bgp, ldp_label
from harness.routed import CONVERGENCE, RoutedNetwork, address, loopback, number, subnet
from harness.rsvp_routers import expect_tunnel, rsvp

CHAIN = ("h1", "r1", "r2", "r3", "h3")
EAST, WEST = [100] * 30, [1000] * 7
ANYWHERE = ("--listen", f"0.0.0.0:{metrics.PORT}")
R1, R2, R3 = (f"{name}={loopback(name)}" for name in CHAIN[1:4])


def ibgp(name, peer):
    return f"""{bgp(name, 65000)}
         bgp source-label-capability
         no bgp network import-check
         neighbor {loopback(peer)} remote-as internal
         neighbor {loopback(peer)} update-source lo
         neighbor {loopback(peer)} timers connect 1
         address-family ipv4 unicast
          network 203.0.113.{number(name)}/32
         exit-address-family
         address-family ipv4 labeled-unicast
          neighbor {loopback(peer)} activate
         exit-address-family
        exit"""


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        for before, name, after in zip(CHAIN, CHAIN[1:], CHAIN[2:]):
            ports = [f"to-{peer}" for peer in (before, after) if peer.startswith("r")]
            router = add_router(
                net, name, [before, after], only_to_hosts(), "mpls ldp",
                " domain-wide-label range 16000 16999",
                f" domain-wide-label {loopback(name)}/32 {16000 + number(name)}",
                f" domain-wide-label lm-address {address(name, after)} {16100 + number(name)}",
                "exit")
            router.add_daemon("rsvpd", config="\n".join([rsvp(name, *ports), *(
                f"interface {port}\n mpls rsvp upstream-labels\nexit" for port in ports)]))
        net.r1.add_daemon("bgpd", "-M slc", ibgp("r1", "r3"))
        net.r3.add_daemon("bgpd", "-M slc", ibgp("r3", "r1"))
        net.connect(*CHAIN)
        net.r3.use_dpdk()
        net.frames()
        net.start_with_own_labels()
        net.r2.configure("mpls source-label count-transit")
        net.r1.configure(f"mpls rsvp tunnel blue to {loopback('r3')}",
                         "mpls rsvp tunnel lost to 192.0.2.99",
                         f"mpls rsvp p2mp news leaf {loopback('r3')}",
                         "mpls rsvp p2mp news leaf 192.0.2.99",
                         f"mpls source-route north path {loopback('r2')} {loopback('r3')}",
                         "mpls source-route south path 192.0.2.99")
        expect_tunnel(net.r1, "blue", state="up")
        expect_tunnel(net.r1, "news", state="partial")
        net.r1.expect("bgp ipv4 labeled-unicast 203.0.113.3/32", {"paths": [{}]}, "bgpd",
                      CONVERGENCE)
        # Tracing reads the links too, so the signalling is kept on the way.
        net.captured, frames = [], net.frames

        def keeping():
            seen = frames()
            net.captured += [frame for link, frame in seen if link in ("r1-r2", "r2-r1")]
            return seen

        net.frames = keeping
        for chain in (CHAIN, CHAIN[::-1]):
            expect_lsp(net, chain, pair(chain[1]))
        for router in net.routers:
            for source in ("r1", "r3"):
                expect_binding(router, source)
        yield net


@pytest.fixture(scope="module")
def traffic(net):
    for router in net.routers:
        router.vtysh("clear mpls traffic-matrix", "clear mpls forwarding counters")
    deliver(net, "h1", "h3", address("h3", "r3"), EAST)
    deliver(net, "h3", "h1", address("h1", "r1"), WEST)


@pytest.fixture(scope="module")
def exporters(net, traffic):
    with metrics.exporter(net.r1, *ANYWHERE), metrics.exporter(net.r2, *ANYWHERE), \
            metrics.exporter(net.r3, *ANYWHERE):
        yield


def gather(node, *arguments, **options):
    process = node.spawn(["frr-mplsx-matrix", *arguments], stdout=subprocess.PIPE,
                         stderr=subprocess.PIPE, **options)
    output, errors = process.communicate(timeout=120)
    return process.returncode, output, errors


def words(text):
    return [line.split() for line in text.splitlines()]


def test_dissector_reads_what_the_daemons_send(net):
    net.r1.configure("mpls ldp", "domain-wide-label 10.1.101.0/24 16002")
    expected = {
        "source_label": "70001", "ldp.capable": "1", "ldp.binding.label": "70003",
        "ldp.binding.router": loopback("r3"), "ldp.lm_capable": "1", "ldp.conflict": "1",
        "ldp.lm_address": address("r2", "r3"), "ldp.claim.label": "16003",
        "ldp.claim.owner": loopback("r3"), "ldp.claim.high": "16999", "ldp.holding.label": "16003",
        "bgp.next_hop": loopback("r3"), "bgp.binding.label": "70003", "rsvp.upstream_capable": "1",
        "rsvp.context.label": str(16 + 1), "rsvp.context.source": address("r1", "r2"),
        "rsvp.source_label_capable": "1"}

    def check():
        net.frames()
        seen = {(name, value) for fields in tshark.ours(net.captured)
                for name, values in fields.items() for value in values}
        (tree,) = net.r2.show("mpls rsvp lsp news", "rsvpd")["lsps"]
        label = "rsvp.upstream_label", str(tree["upstreams"][0]["inLabel"])
        assert {*expected.items(), label} - seen == set()
        assert "malformed" not in dict(seen)

    try:
        poll(check)
    finally:
        net.r1.configure("mpls ldp", "no domain-wide-label 10.1.101.0/24 16002")
    for chain in (CHAIN, CHAIN[::-1]):
        expect_lsp(net, chain, pair(chain[1]))


def test_it_listens_on_loopback_unless_told(net):
    with metrics.exporter(net.r1):
        assert metrics.scrape(net.r1).value("daemon_up", daemon="zebra") == 1
        assert metrics.get(net.r1, "127.0.0.1", "/other")[0] == 404
        with pytest.raises(ConnectionRefusedError):
            metrics.connect(net.h1, address("r1", "h1"))
        assert net.r1.status(["frr-mplsx-exporter"]) == (
            1, "frr-mplsx-exporter: cannot listen on 127.0.0.1 port 9847: Address already in use\n")
    with metrics.exporter(net.r1, "--listen", "[::]:9000", port=9000):
        # A client that says nothing holds up no other.
        with metrics.connect(net.h1, address("r1", "h1", 6), 9000):
            assert metrics.scrape(net.h1, address("r1", "h1", 6), 9000).value("entries") > 0


def test_matrix_entries_and_drops_are_exact(net, traffic):
    with net.r1.tap("to-r2") as tap, net.r2.dropping(unknownLabel=3):
        tap.send(*[packets.frame(net.r2.mac("to-r1"), net.r1.mac("to-r2"), [999999],
                                 packets.udp("192.0.2.1", "192.0.2.2"))] * 3)
    read = metrics.once(net.r2)
    assert read.by("source_packets_total", "source_label") == {
        "70001": len(EAST), "70002": 0, "70003": len(WEST), "other": 0}
    assert read.value("source_bytes_total", router=loopback("r3")) == sum(WEST)
    assert read.value("dropped_packets_total", cause="unknownLabel") == 3
    entry = {"space": "", "label": str(ldp_label(net.r2, subnet("h3", "r3"))), "owner": "ldp"}
    assert read.value("entry_packets_total", **entry) == len(EAST)
    assert read.value("entry_installed", **entry) == 1
    assert read.value("forwarding_up", back_end="ebpf") == 1
    assert read.value("entries") == sum(sample.name == "frr_mplsx_entry_installed"
                                        for sample in read.samples)


def test_a_dpdk_router_tells_the_same(net, traffic):
    label = ldp_label(net.r3, subnet("h1", "r1"))
    packet = packets.udp("192.0.2.1", "192.0.2.2")
    with net.r2.tap("to-r3") as tap, net.r3.dropping(unknownLabel=3):
        tap.send(*(packets.frame(net.r3.mac("to-r2"), net.r2.mac("to-r3"), [each], packet)
                   for each in [label] * 4 + [999999] * 3))
    read = metrics.once(net.r3)
    assert set(read.by("collector_success", "collector").values()) == {1}
    assert read.value("forwarding_up", back_end="dpdk") == 1
    assert read.by("source_packets_total", "source_label") == {
        "70001": len(EAST), "70002": 0, "70003": 0, "other": 0}
    assert read.value("source_bytes_total", router=loopback("r1")) == sum(EAST)
    assert read.value("dropped_packets_total", cause="unknownLabel") == 3
    entry = {"space": "", "label": str(label), "owner": "ldp"}
    assert read.value("entry_packets_total", **entry) == 4
    assert read.value("entry_installed", **entry) == 1
    assert read.value("rsvp_lsps", state="up") == 2


def test_state_of_tunnels_and_source_routes(net):
    read = metrics.once(net.r1)
    assert set(read.by("collector_success", "collector").values()) == {1}
    assert read.by("rsvp_tunnel_up", "name") == {"blue": 1, "lost": 0, "news": 1}
    assert read.by("rsvp_tree_leaves", "state", name="news") == {"up": 1, "down": 1}
    assert read.value("rsvp_lsps", state="up") == 2
    assert read.by("rsvp_neighbor_up", "address") == {address("r2", "r1"): 1}
    assert read.value("rsvp_messages_total", direction="sent", type="path") >= 2
    assert read.by("source_route_up", "name") == {"north": 1, "south": 0}


def test_a_large_table_is_only_counted(net):
    net.r3.load("\n".join(f"mpls label-space wide lsp {label} lookup" for label in range(100, 160)))
    net.r3.expect_entry(159, "wide")
    assert len(metrics.once(net.r3).by("entry_installed", "label", space="wide")) == 60
    read = metrics.once(net.r3, "--max-rows", "50")
    assert read.by("entry_installed", "label") == {}
    assert read.value("label_space_entries", space="wide") == 60
    assert read.value("omitted_rows", table="entries") == read.value("entries") > 60


def test_gathered_table(net, exporters):
    status, output, errors = gather(net.r2, R1, R2, loopback("r3"))
    assert (status, errors) == (0, "")
    assert output == ("Source      Label  r1  r2  10.255.0.3\n"
                      "10.255.0.1  70001   0  30          30\n"
                      "10.255.0.2  70002   0   0           0\n"
                      "10.255.0.3  70003   7   7           0\n")


def test_gathered_csv(net, exporters):
    status, output, _ = gather(net.r2, "--format=csv", "--value=bytes", R1,
                               f'east, "far"=http://{loopback("r3")}:9847/metrics')
    assert status == 0
    assert list(csv.reader(output.splitlines())) == [
        ["source", "source_label", "r1", 'east, "far"'], [loopback("r1"), "70001", "0", "3000"],
        [loopback("r2"), "70002", "0", "0"], [loopback("r3"), "70003", "7000", "0"]]


def test_gathered_heat_map(net, exporters):
    status, output, _ = gather(net.r2, "--format=heatmap", R1, R3)
    assert status == 0
    assert [line[2:] for line in words(output)[1:4]] == [["-", "@@@"], ["-", "-"], [":::", "-"]]
    assert output.endswith("Up to:  ... 5  ::: 10  +++ 15  *** 20  ### 25  @@@ 30\n")


def test_routers_that_do_not_answer(net, exporters):
    with net.r2.socket() as silent:
        silent.bind(("", 9001))
        silent.listen()
        status, output, errors = gather(
            net.r2, "--timeout=4", f"closed={loopback('r2')}:9000", R3,
            "silent=127.0.0.1:9001", f"wrong=http://{loopback('r1')}/other")
    assert status == 1
    assert words(output)[1] == [loopback("r1"), "70001", "?", "30", "?", "?"]
    assert errors.splitlines() == ["frr-mplsx-matrix: closed: Connection refused",
                                   "frr-mplsx-matrix: silent: no answer in 4 seconds",
                                   "frr-mplsx-matrix: wrong: HTTP status 404"]
    assert gather(net.r2, f"{loopback('r2')}:9000")[:2] == (3, "")


def test_gathered_through_ssh(net, traffic, tmp_path):
    """This ssh runs the command where it is, which is on r1."""
    (tmp_path / "ssh").write_text('#!/bin/sh\n[ "$3" = ssh://me@r1:22 ] && exec sh -c "$4"\n'
                                  'echo "Permission denied" >&2; exit 255\n')
    (tmp_path / "ssh").chmod(0o755)
    status, output, errors = gather(net.r1, "r1=ssh://me@r1:22", "ssh://r9",
                                    env={"PATH": f"{tmp_path}:{os.environ['PATH']}"})
    assert (status, errors) == (1, "frr-mplsx-matrix: r9: Permission denied\n")
    assert words(output)[3] == [loopback("r3"), "70003", "7", "?"]


def test_daemons_that_hang_or_are_down(net, exporters):
    with net.r3.paused("rsvpd"):
        assert metrics.once(net.r3, "--timeout=3").by("daemon_up", "daemon") == {
            "zebra": 1, "ldpd": 1, "rsvpd": 0}
    net.r1.kill("zebra")
    read = metrics.scrape(net.r1)
    assert read.by("daemon_up", "daemon") == {"zebra": 0, "ldpd": 1, "rsvpd": 1}
    assert read.value("collector_success", collector="matrix") == 0
    assert read.by("source_packets_total", "router") == {}
    assert gather(net.r1, "here=127.0.0.1") == (3, "", "frr-mplsx-matrix: here: zebra is down\n")
    net.r1.start("zebra")
    assert metrics.scrape(net.r1).value("collector_success", collector="matrix") == 1
