# SPDX-License-Identifier: GPL-2.0-or-later
"""The model as a management client sees it: its paths are an interface."""

import json

import pytest
from config import lines
from config.lines import EVERY_LINE, MPLSX, yang_state
from harness import assert_json, packets, poll


def edit(router, data):
    """Merge into the mplsx container in one transaction. Only the output tells of a failure."""
    document = json.dumps({"frr-mplsx:mplsx": data}, separators=(",", ":"))
    return router.configure(f"mgmt edit merge {MPLSX} lock commit {document}")


def hop(address, labels):
    return {"next-hop": [{"address": address, "interface": "", "out-labels": labels}]}


def route_with(labels):
    return {"multicast-route": [{"source": "any", "group": "232.1.1.1",
                                 "lan-branch": [{"interface": "eth1", **labels}]}]}


def tunnel_to(destination):
    return {"tunnel": [{"name": "t", "encapsulation": "ip", "source": "10.0.2.1",
                        "destination": destination}]}


def test_state(net, r1):
    assert_json(yang_state(r1), {"back-end": "linux", "status": "off", "label-space": None})
    r1.configure(*EVERY_LINE)
    lines.expect_switched(net, [500, 100], [200, 201])
    lines.expect_dropped(net, [500, 999], "unknownContextLabel")

    # An IP packet of 100 octets, and the labels from the entry's own on.
    entry = {"label": 100, "owner": "config", "action": "forward", "installed": True,
             "packets": "1", "bytes": "104"}
    state = yang_state(r1)
    assert_json(state, {
        "back-end": "ebpf", "status": "running", "error": None,
        "port": [{"interface": "eth1", "label-space": None},
                 {"interface": "eth2", "label-space": "blue"}],
        "platform-space": {"entry": [{"label": 500, "action": "context", "packets": "2",
                                      "bytes": "216"}]},
        "label-space": [{"name": "red", "root": "192.0.2.1", "defined": True, "entry": [entry]},
                        {"name": "blue", "root": "2001:db8::1"}]})
    drops = {drop["reason"]: int(drop["packets"]) for drop in state["drop"]}
    assert drops == r1.drops() and drops["unknownContextLabel"] == 1

    assert yang_state(r1, "/label-space[name='red']/entry[label='100']") == {
        "label-space": [{"name": "red", "entry": [entry]}]}
    assert yang_state(r1, "/drop[reason='unknownContextLabel']")["drop"][0]["packets"] == "1"
    assert yang_state(r1, "/port[interface='eth2']")["port"][0]["label-space"] == "blue"


def test_state_of_context_labels_and_tunnels(r1):
    r1.configure(*EVERY_LINE, "interface eth2", "mpls upstream-neighbor 10.9.9.9"
                 " context-label auto label-space red", "exit",
                 "mpls tunnel-accept ip source 10.0.2.2 destination 10.0.2.1 upstream-labels")
    poll(lambda: assert_json(yang_state(r1), {
        "context-label": [
            {"interface": "eth1", "neighbor": None, "label": 17, "error": None},
            {"interface": "eth1", "neighbor": "10.0.1.2", "label": 18, "label-space": "red"},
            {"interface": "eth2", "label": None,
             "error": "the interface has no IPv4 address in the neighbour's subnet"}],
        "tunnel": [
            {"name": "t1", "owner": "config", "encapsulation": "gre", "source": "10.0.2.1",
             "destination": "10.0.2.2", "upstream-labels": False},
            {"name": None, "encapsulation": "ip", "source": "10.0.2.2", "upstream-labels": True}],
        "label-space": [{"name": "root:10.0.2.2", "root": "10.0.2.2"}]}))
    names = [space["name"] for space in yang_state(r1)["label-space"]]
    assert names == ["blue", "red", "root:10.0.2.2"]


def test_state_of_the_traffic_matrix(net, r1):
    r1.configure(*EVERY_LINE)
    lines.expect_switched(net, [500, 100, 15, 240, 1001], [200, 201, 15, 240, 1001])
    lines.expect_switched(net, [500, 100, 15, 240, 1999], [200, 201, 15, 240, 1999])
    frame = packets.frame(r1.mac("eth1"), net.h1.mac("eth1"), [15, 240, 1002],
                          packets.udp("192.0.2.1", "198.51.100.1", size=200))
    sent = 0

    def flowing():
        nonlocal sent
        near.send(frame)
        sent += 1
        (source,) = yang_state(r1, "/traffic-matrix/source[source-label='1002']")[
            "traffic-matrix"]["source"]
        # Each is rounded on its own.
        rate, bits = int(source["packets-per-second"]), int(source["bits-per-second"])
        assert rate > 0 and abs(bits - rate * 1600) <= 801

    with net.h1.tap("eth1") as near:
        poll(flowing)

    one = {"packets": "1", "bytes": "100"}
    many = {"packets": str(sent), "bytes": str(sent * 200)}
    poll(lambda: assert_json(yang_state(r1)["traffic-matrix"], {
        "source": [
            {"source-label": 1001, "router": "192.0.2.11", "conflict": False, **one},
            {"source-label": 1002, "router": None, "conflict": True, **many,
             "binding": [{"router": "192.0.2.12", "origin": "config"},
                         {"router": "2001:db8::12", "origin": "config"}]}],
        "lsp": [
            {"source-label": 1001, "label": 100, "label-space": "red", "role": "transit", **one},
            {"source-label": 1002, "label": None, "role": "egress", **many}],
        "unknown-sources": one}))


def test_a_long_walk_misses_nothing(r1):
    """zebra pauses a walk after 10,000 entries at the latest."""
    labels = list(range(16, 10100))
    r1.load("\n".join([*(f"mpls label-space a lsp {label} lookup" for label in labels),
                       "mpls label-space b lsp 16 lookup"]))
    found = {space["name"]: [entry["label"] for entry in space["entry"]]
             for space in yang_state(r1)["label-space"]}
    assert found == {"a": labels, "b": [16]}
    r1.configure("no mpls label-space a")


def test_an_edit_by_xpath_is_a_line(net, r1):
    edit(r1, {
        "forwarding": {"back-end": "ebpf"},
        "platform-space": {"entry": [{"label": 500, "context": "red"}]},
        "label-space": [{"name": "red", "entry": [{"label": 100, "lookup": {}}]}]})
    r1.expect_entry(100, "red", action="lookup")

    # Another case of the choice takes the place of the first.
    edit(r1, {"label-space": [
        {"name": "red", "entry": [{"label": 100, **hop("10.0.2.2", "200/200")}]}]})
    assert lines.our_lines(r1) == ["mpls context-label 500 label-space red",
                                   "mpls forwarding ebpf",
                                   "mpls label-space red lsp 100 via 10.0.2.2 out-label 200/200"]
    lines.expect_switched(net, [500, 100], [200, 200])


@pytest.mark.parametrize("space, cause", [
    ({"root": "192.0.2.1"}, "Unique"),
    ({"entry": [{"label": 15, "lookup": {}}]}, "range"),
    ({"entry": [{"label": 100}]}, "action"),
    ({"entry": [{"label": 100, **hop("10.0.2.2", "100/7")}]}, "An out-label is"),
    ({"entry": [{"label": 100, **hop("fe80::1", "100")}]}, "needs an interface"),
])
def test_the_model_refuses(r1, space, cause):
    r1.configure("mpls label-space red root 192.0.2.1")
    before = r1.running_config()
    assert cause in edit(r1, {"label-space": [{"name": "blue", **space}]})
    assert r1.running_config() == before


@pytest.mark.parametrize("data, cause", [
    ({"multicast-delivery": [{"group": "224.0.0.5"}]}, "wider than a link"),
    ({"multicast-delivery": [{"group": "ff02::5"}]}, "wider than a link"),
    ({"multicast-route": [{"source": "192.0.2.7", "group": "ff3e::1"}]}, "different families"),
    (route_with({"out-labels": "implicit-null"}), "needs a label"),
    (route_with({}), "needs a label"),
    (route_with({"out-labels": lines.STACK_16, "upstream-label": 20}), "up to 16 labels"),
    (tunnel_to("fd00::1"), "different families"),
    (tunnel_to("232.1.1.1"), "needs an interface"),
    ({"source-label": {"indicator": 7}}, "range"),
])
def test_the_model_refuses_bad_trees_tunnels_and_indicators(r1, data, cause):
    assert cause in edit(r1, data)
    assert lines.our_lines(r1) == []


def test_a_loop_made_by_xpath_drops(net, r1):
    r1.configure("mpls forwarding ebpf", "mpls label-space red root 192.0.2.1",
                 "mpls context-label 500 label-space red")
    edit(r1, {"label-space": [{"name": "red", "entry": [{"label": 16, "context": "red"}]}]})
    r1.expect_entry(16, "red", labelSpace="red")
    r1.expect_forwarding(ports=[{"interface": "eth1"}])
    lines.expect_dropped(net, [500, *[16] * 20], "tooManyLabels")
