# SPDX-License-Identifier: GPL-2.0-or-later
"""`show mpls forwarding differences` finds what was changed behind zebra's back."""

import json
import struct

import pytest

from harness import poll
from harness.leftovers import bpf_objects
from harness.protocols import ebpf
from harness.routed import RoutedNetwork, address
from harness.stream import Stream, labelled

H2 = address("h2", "r1")
PLATFORM = 0


@pytest.fixture(scope="module")
def net():
    with RoutedNetwork() as net:
        net.router("r1", "mpls forwarding hold-time 5", ebpf("h1"), f"mpls lsp 100 {H2} 1001",
                   f"mpls lsp 101 {H2} 1002")
        net.connect("h1", "r1", "h2")
        net.start()
        yield net


@pytest.fixture(autouse=True)
def mended_by_a_restart(net):
    def expect_sound():
        net.r1.expect_forwarding(status="running", entries=2, staleEntries=0)
        with Stream(net, {
            label: (labelled(net, "h1-r1", [label], address("h1", "r1"), H2), "r1-h2", [out])
            for label, out in ((100, 1001), (101, 1002))
        }) as traffic:
            net.assert_consistent()
        traffic.assert_no_strays()

    expect_sound()
    yield
    net.r1.kill("zebra")
    net.r1.start("zebra")
    expect_sound()


def bpftool(router, *arguments):
    return json.loads(router.run(["bpftool", "--json", *map(str, arguments)]))


class Entries:
    """r1's table, by way of bpftool."""

    def __init__(self, router):
        self.router = router
        (self.id,) = [number for kind, number in bpf_objects(router) if kind == "map" and
                      bpftool(router, "map", "show", "id", number)["name"] == "mplsx_entries"]

    def do(self, verb, label, *more):
        key = struct.pack("=II", PLATFORM, label)
        return bpftool(self.router, "map", verb, "id", self.id, "key", *key, *more)

    def copy(self, label, to_label):
        self.do("update", to_label, "value", *self.do("lookup", label)["value"])


def differences(router):
    return [(each["object"], each["problem"])
            for each in router.show("mpls forwarding differences")["differences"]]


def test_deleted_entry(net):
    Entries(net.r1).do("delete", 100)
    assert differences(net.r1) == [("label 100", "missing from the back end")]
    assert "label 100" in net.r1.vtysh("show mpls forwarding differences")


def test_changed_entry(net):
    Entries(net.r1).copy(101, 100)
    assert differences(net.r1) == [("label 100", "differs in the back end")]


def test_added_entry(net):
    Entries(net.r1).copy(100, 555)
    assert differences(net.r1) == [("label 555", "only in the back end")]


@pytest.mark.parametrize("command", ["ip link set to-h1 xdp off",
                                     "tc filter delete dev to-h1 ingress"], ids=["xdp", "tc"])
def test_detached_program(net, command):
    # zebra's patrol may restore the program before we look.
    def check():
        net.r1.status(command)
        assert differences(net.r1) == [("port to-h1", "its programs were changed")]

    poll(check)
