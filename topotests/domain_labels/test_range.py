# SPDX-License-Identifier: GPL-2.0-or-later
"""The range in zebra's label manager: section 7.1 of the draft."""

import contextlib

import pytest

from harness import Network, packets, wait_for, zapi
from harness.packets import Label

CONFIG = """
mpls forwarding ebpf
mpls lsp 5000 10.0.1.2 5001
mpls label-space other root 192.0.2.1
interface eth0
 mpls enable
 mpls boundary
exit
router isis core
 net 49.0000.0000.0000.0001.00
exit
mpls ldp
 router-id 10.255.0.1
 address-family ipv4
  discovery transport-address 10.255.0.1
 exit-address-family
exit
"""
SR_ON = ("router isis core", "segment-routing global-block 700500 701500", "segment-routing on")
SR_OFF = ("router isis core", "no segment-routing on")


@pytest.fixture(scope="module")
def net():
    with Network() as net:
        net.router("r1", CONFIG, daemons={"ldpd": "-M ext", "isisd": ""})
        net.host("h1")
        net.link("r1:eth0 10.0.1.1/24", "h1:eth0 10.0.1.2/24")
        net.start()
        net.r1.expect_entry(5000, nextHops=[{"state": "up"}])
        yield net
        net.r1.assert_consistent()


@pytest.fixture
def r1(net):
    return net.r1


def state(router):
    return router.forwarding().get("domainWideRange", {})


def expect_reserved(router, low, high):
    wait_for(lambda: state(router) == {"low": low, "high": high}, f"the range {low} to {high}")
    router.expect("debugging label-table", {"chunks": [{"start": low, "end": high}]}, "zebra")


def expect_clash(router, cause):
    wait_for(lambda: cause in state(router).get("clash", ""), f"a clash: {cause}")
    assert cause in router.vtysh("show mpls forwarding")
    assert cause in router.log("zebra")


@contextlib.contextmanager
def asking_for(router, low, high):
    router.configure("mpls ldp", f"domain-wide-label range {low} {high}")
    try:
        yield
    finally:
        router.configure("mpls ldp", f"no domain-wide-label range {low} {high}")
        wait_for(lambda: not state(router), "the range to go")


def local_labels(router):
    bindings = router.show("mpls ldp binding", "ldpd").get("bindings", [])
    return {int(each["localLabel"]) for each in bindings if each["localLabel"].isdigit()}


def test_no_daemon_gets_a_label_of_the_range(r1):
    """It lies where the next labels would come from."""
    with asking_for(r1, 100, 1099):
        expect_reserved(r1, 100, 1099)
        r1.load("\n".join(f"ip route 172.16.{number}.0/24 10.0.1.2" for number in range(200)))
        wait_for(lambda: len(local_labels(r1)) >= 200, "LDP's labels")
        with zapi.Client(r1) as daemon:
            others = {label for size in (1, 10, 500) for label in daemon.label_chunk(size)}
        assert len(others) == 511
        assert (local_labels(r1) | others) & set(range(100, 1100)) == set()


def test_labels_in_use_clash_until_they_are_free(r1):
    with contextlib.ExitStack() as stack:
        with zapi.Client(r1) as daemon:
            labels = daemon.label_chunk(2000)
            stack.enter_context(asking_for(r1, labels[-1], labels[-1] + 10))
            expect_clash(r1, f"sharp holds labels {labels[0]} to {labels[-1]}")
            assert "low" not in state(r1)
        expect_reserved(r1, labels[-1], labels[-1] + 10)


@pytest.mark.parametrize("line, cause", [
    ("mpls lsp 700999 10.0.1.2 20", "label 700999 is taken by an LSP of static"),
    ("mpls context-label 700999 label-space other", "label 700999 is configured")])
def test_static_label_in_either_order(r1, line, cause):
    r1.configure(line)
    with asking_for(r1, 700000, 700999):
        expect_clash(r1, cause)
        r1.configure(f"no {line}")
        expect_reserved(r1, 700000, 700999)
        r1.refuse(line, cause="taken by the domain-wide range, 700000 to 700999")


def test_dynamic_block_that_overlaps_in_either_order(r1):
    block = "mpls label dynamic-block 16 700500"
    r1.configure(block)
    with asking_for(r1, 700000, 700999):
        expect_clash(r1, "the dynamic block is 16 to 700500")
        r1.configure(f"no {block}")
        expect_reserved(r1, 700000, 700999)
        r1.refuse(block, cause="overlaps the domain-wide range")
        r1.refuse("mpls label bind 192.0.2.0/24 700001", cause="taken by the domain-wide range")


def test_segment_routing_block_in_either_order(r1):
    r1.configure(*SR_ON)
    r1.expect("debugging label-table", {"chunks": [{"start": 700500}]}, "zebra")
    with asking_for(r1, 700000, 700999):
        expect_clash(r1, "isis holds labels 700500 to 701500")
        r1.configure(*SR_OFF)
        expect_reserved(r1, 700000, 700999)

        r1.configure(*SR_ON)
        r1.expect_forwarding(domainWideRange={"lastRefused": "labels 700500 to 701500 for isis"})
        assert "Refusing labels 700500 to 701500 for isis" in r1.log("zebra")
        r1.configure(*SR_OFF)


def test_block_of_bgp_prefix_sids_in_either_order(r1):
    block = "mpls label global-block 700900 701900"
    r1.configure(block)
    with asking_for(r1, 700000, 700999):
        expect_clash(r1, "the segment routing block is 700900 to 701900")
        r1.configure(f"no {block}")
        expect_reserved(r1, 700000, 700999)
        with r1.configured(block):
            expect_clash(r1, "the segment routing block is 700900 to 701900")


def test_range_moves_and_one_that_clashes_leaves_the_old(r1):
    with asking_for(r1, 700000, 700999):
        expect_reserved(r1, 700000, 700999)
        r1.configure("mpls ldp", "domain-wide-label range 700500 1048575")
        expect_reserved(r1, 700500, 1048575)
        with r1.configured("mpls lsp 700000 10.0.1.2 20"):
            r1.configure("mpls ldp", "domain-wide-label range 700000 700999")
            expect_clash(r1, "label 700000")
            assert (state(r1)["low"], state(r1)["high"]) == (700500, 1048575)
        expect_reserved(r1, 700000, 700999)


def test_boundary_stays_shut_while_daemons_restart(net):
    r1, h1, packet = net.r1, net.h1, packets.udp("192.0.2.1", "198.51.100.1")

    def check_shut():
        with h1.tap("eth0") as tap, r1.dropping(boundary=1):
            for inner in (700000, 699999):
                tap.send(packets.frame(r1.mac("eth0"), h1.mac("eth0"),
                                       [Label(5000, 9), Label(inner, 7)], packet))
            tap.expect(packets.frame(h1.mac("eth0"), r1.mac("eth0"),
                                     [Label(5001, 8), Label(699999, 7)], packet))

    with asking_for(r1, 700000, 700999):
        expect_reserved(r1, 700000, 700999)
        check_shut()
        r1.vtysh("write memory")
        r1.stop("ldpd")
        check_shut()
        r1.kill("zebra")
        r1.start("zebra", boot=False)
        expect_reserved(r1, 700000, 700999)
        check_shut()
        r1.start("ldpd")
