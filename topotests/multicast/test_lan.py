# SPDX-License-Identifier: GPL-2.0-or-later
r"""Real routers on two LANs, with real sockets at both ends.

    studio --- up1 ---+--- leaf1 --- homes:eth1
         \            |--- leaf2 --- homes:eth2
          +--- up2 ---+--- leaf3 --- homes:eth3
                |     a      |
                +----- b ----+

up1 is 10.0.0.1 on a and up2 is 10.1.0.1 on b, so both derive the context label 17.
Every tree has the upstream label 500.
"""

import socket
import struct
import threading

import pytest

from harness import Network, packets, poll, trees, tshark

SOURCE = {"up1": "10.9.1.2", "up2": "10.9.2.2"}
SOURCE6 = "fd00:9:1::2"
NEWS, NEWS6, SPORT, FILM, GRE, IP = (
    "232.1.1.1", "ff3e::8000:1", "232.2.2.2", "232.3.3.3", "232.4.4.4", "232.5.5.5")
LEAVES = (1, 2, 3)
TUNNELS = ("gre source 10.0.0.1 destination 232.9.9.9 interface lan-a upstream-labels",
           "ip source fd00::1 destination ff3e::9999:1 interface lan-a upstream-labels")

UP1 = f"""
mpls forwarding ebpf
mpls tunnel gre4 {TUNNELS[0]}
mpls tunnel ip6 {TUNNELS[1]}
mpls multicast route {SOURCE["up1"]} {NEWS} branch lan lan-a upstream-label 500
mpls multicast route {SOURCE6} {NEWS6} branch lan lan-a upstream-label 500
mpls multicast route {SOURCE["up1"]} {GRE} branch tunnel gre4 upstream-label 500
mpls multicast route {SOURCE["up1"]} {IP} branch tunnel ip6 upstream-label 500
interface lan-a
 mpls context-label auto
exit
"""
UP2 = f"""
mpls forwarding ebpf
mpls multicast route {SOURCE["up2"]} {SPORT} branch lan lan-a upstream-label 500
mpls multicast route {SOURCE["up2"]} {FILM} branch lan lan-b upstream-label 500
interface lan-a
 mpls context-label auto
exit
interface lan-b
 mpls context-label auto
exit
"""
# Only leaf2 pops up2's label on a; leaf3 swaps it, and its label on b too, each for another.
OF_UP2 = {
    1: "",
    2: "mpls label-space up2 lsp 500 lookup",
    3: """mpls label-space up2 lsp 500 via 10.8.3.2 out-label 2001
mpls label-space up2-b root 10.1.0.1
mpls label-space up2-b lsp 500 via 10.8.3.2 out-label 2002
interface lan-b
 mpls enable
 mpls upstream-neighbor 10.1.0.1 context-label auto label-space up2-b
exit""",
}


def leaf_config(number):
    return "\n".join([
        "mpls forwarding ebpf",
        "mpls label-space up1 root 10.0.0.1", "mpls label-space up1 lsp 500 lookup",
        "mpls label-space up1-v6 root fd00::1", "mpls label-space up1-v6 lsp 500 lookup",
        "mpls label-space up2 root 10.0.0.2", OF_UP2[number],
        *(f"mpls tunnel-accept {tunnel}" for tunnel in TUNNELS),
        *(f"mpls multicast deliver {group} interface home"
          for group in (NEWS, NEWS6, SPORT, GRE, IP)),
        "interface lan-a", " mpls enable",
        " mpls upstream-neighbor 10.0.0.1 context-label auto label-space up1",
        " mpls upstream-neighbor 10.0.0.2 context-label auto label-space up2", "exit"])


def settle(router):
    trees.wait_for_flows(router)
    if router.name == "leaf3":
        for space in ("up2", "up2-b"):
            router.expect_entry(500, space, nextHops=[{"state": "up"}], stale=False)
    labels = ({"neighbors": [{"contextLabel": 17}, {"contextLabel": 18}]}
              if router.name.startswith("leaf") else {"contextLabel": 17})
    router.expect("mpls context-label", {"interfaces": [labels]}, "zebra")
    router.expect_forwarding(status="running", staleEntries=0)
    router.assert_consistent()


@pytest.fixture(scope="module")
def net():
    with Network() as net:
        for name in ("studio", "homes", "probe"):
            net.host(name)
        net.router("up1", UP1)
        net.router("up2", UP2)
        net.link("up1:studio 10.9.1.1/24 fd00:9:1::1/64",
                 f"studio:up1 {SOURCE['up1']}/24 {SOURCE6}/64")
        net.link("up2:studio 10.9.2.1/24", f"studio:up2 {SOURCE['up2']}/24")
        for number in LEAVES:
            net.router(f"leaf{number}", leaf_config(number))
            net.link(f"leaf{number}:home 10.8.{number}.1/24",
                     f"homes:eth{number} 10.8.{number}.2/24")
        net.lan("a", "up1:lan-a 10.0.0.1/24 fd00::1/64", "up2:lan-a 10.0.0.2/24", "probe:lan-a",
                *(f"leaf{number}:lan-a 10.0.0.1{number}/24" for number in LEAVES))
        net.lan("b", "up2:lan-b 10.1.0.1/24", "leaf3:lan-b 10.1.0.13/24", "probe:lan-b")
        net.start()
        for router in net.routers:
            settle(router)
        yield net


def sender(net, head, group):
    """A function that sends from an ordinary socket, with the link's default offloads."""
    version = 6 if ":" in group else 4
    udp = net.studio.socket(trees.FAMILIES[version], socket.SOCK_DGRAM)
    udp.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, head.encode())
    udp.setsockopt(*{4: (socket.IPPROTO_IP, socket.IP_MULTICAST_TTL),
                     6: (socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_HOPS)}[version], 20)
    udp.bind(({4: SOURCE[head], 6: SOURCE6}[version], 0))
    return lambda data: udp.sendto(data, (group, trees.PORT))


def homes(net, group):
    return [trees.member(net.homes, f"eth{number}", group) for number in LEAVES]


def test_one_frame_reaches_three_receivers(net):
    with net.probe.tap("lan-a") as lan:
        for group in (NEWS, NEWS6):
            receivers = homes(net, group)
            sender(net, "up1", group)(b"one frame")
            assert [receiver.recv(100) for receiver in receivers] == [b"one frame"] * 3
        frames = lan.receive(2) + lan.drain()
    assert tshark.decode(frames, "eth.dst", "eth.src", "eth.type", "mpls.label", "mpls.bottom",
                         "mpls.ttl", "ip.dst", "ipv6.dst") == [
        ["01:00:5e:80:01:f4", net.up1.mac("lan-a"), "0x8848", "17,500", "0,1", "19,19", *groups]
        for groups in ([NEWS, ""], ["", NEWS6])]


def test_two_routers_use_one_label_on_a_lan(net):
    news, sport = homes(net, NEWS), homes(net, SPORT)
    with net.probe.tap("lan-a") as lan, net.homes.tap("eth1") as first, \
            net.homes.tap("eth3") as third, net.leaf1.dropping(unknownContextLabel=1):
        sender(net, "up2", SPORT)(b"sport")
        assert sport[1].recv(100) == b"sport"
        assert packets.split(third.receive()[0])[0] == [packets.Label(2001, 18)]
        sender(net, "up1", NEWS)(b"news")
        assert [receiver.recv(100) for receiver in news] == [b"news"] * 3
        assert [frame[-4:] for frame in first.drain()] == [b"news"]
        frames = lan.receive(2)
    assert tshark.decode(frames, "eth.src", "eth.type", "mpls.label", "ip.dst") == [
        [net.up2.mac("lan-a"), "0x8848", "18,500", SPORT],
        [net.up1.mac("lan-a"), "0x8848", "17,500", NEWS]]


def test_one_context_label_on_two_lans(net):
    with net.probe.tap("lan-a") as a, net.probe.tap("lan-b") as b, net.homes.tap("eth3") as home:
        sender(net, "up1", NEWS)(b"news")
        frames = a.receive() + home.receive()
        sender(net, "up2", FILM)(b"film")
        frames += b.receive() + home.receive()
    assert tshark.decode(frames, "mpls.label", "ip.dst") == [
        ["17,500", NEWS], ["", NEWS], ["17,500", FILM], ["2002", FILM]]


def test_tunnels_to_a_group_reach_three_receivers(net):
    with net.probe.tap("lan-a") as lan:
        for group in (GRE, IP):
            receivers = homes(net, group)
            sender(net, "up1", group)(b"tunnelled")
            assert [receiver.recv(100) for receiver in receivers] == [b"tunnelled"] * 3
        frames = lan.receive(2) + lan.drain()
    assert tshark.decode(frames, "eth.dst", "ip.proto", "ipv6.nxt", "gre.proto", "mpls.label",
                         "ip.dst") == [
        ["01:00:5e:09:09:09", "47,17", "", "0x8848", "500", f"232.9.9.9,{GRE}"],
        ["33:33:99:99:00:01", "17", "137", "", "500", IP]]


def test_routers_join_their_groups(net):
    assert NEWS in net.up1.run("ip maddress show dev studio")
    joined = net.leaf1.run("ip maddress show dev lan-a")
    assert "232.9.9.9" in joined and "ff3e::9999:1" in joined


def test_datagram_larger_than_the_mtu(net):
    """With one receiver: a host would mix up the fragments that come on its three ports."""
    receiver, data = trees.member(net.homes, "eth2", SPORT), bytes(range(256)) * 16
    sender(net, "up2", SPORT)(data)
    assert receiver.recv(5000) == data


@pytest.mark.parametrize("name", ["up1", "leaf3"])
def test_zebra_restarts_without_loss(net, name):
    router, stop, sent = net[name], threading.Event(), []
    groups = (NEWS, NEWS6, GRE, IP)
    senders = [sender(net, "up1", group) for group in groups]

    def stream():
        while len(sent) < 10000 and not stop.wait(0.01):
            sent.append(struct.pack("!I", len(sent)))
            for index, send in enumerate(senders):
                send(bytes([index]) + sent[-1])

    def flow_for_a_while():
        goal = len(sent) + 60

        def check():
            assert len(sent) >= goal

        poll(check)

    with net.homes.tap("eth3") as home, router.dropping():
        thread = threading.Thread(target=stream)
        thread.start()
        try:
            flow_for_a_while()
            router.kill("zebra")
            flow_for_a_while()
            router.start("zebra")
            settle(router)
            flow_for_a_while()
        finally:
            stop.set()
            thread.join()
        wanted = [bytes([index]) + number for index in range(len(groups)) for number in sent]
        got = [frame[-5:] for frame in home.receive(len(wanted)) + home.drain()]
    assert sorted(got) == wanted
