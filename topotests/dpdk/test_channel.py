# SPDX-License-Identifier: GPL-2.0-or-later
"""The socket between zebra and the forwarder: who may open it, and what it does under load."""

import contextlib
import errno
import pwd
import socket
import stat

from harness import dpdk, poll, zapi
from harness.bench import datagram
from harness.packets import Label
from harness.polling import TIMEOUT

CONFIG = """
mpls lsp 100 10.0.2.2 200
mpls context-label 110 label-space red
"""
SLOTS = 1024
CONNECT = ("import socket; s = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET);"
           f"s.connect('/run/frr/{dpdk.SOCKET}'); s.settimeout(30); print('got', s.recv(9))")


def messages():
    return zapi.messages(zapi.TOP / "dataplane/dpdk/forwarder.proto")


def check_swap(bench):
    bench.west.send([100], datagram(4))
    bench.east.expect([Label(200, 63)], datagram(4))


def connect(router):
    client = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    client.settimeout(TIMEOUT)
    client.connect(str(router.forwarder.socket_path()))
    return client


def ask(client, version=1, **fields):
    client.send(messages().Request(version=version, sequence=7, **fields).SerializeToString())
    while not (reply := messages().Reply.FromString(client.recv(1 << 16))).sequence:
        pass
    assert (reply.version, reply.sequence) == (1, 7)
    return reply


@contextlib.contextmanager
def without_zebra(bench):
    bench.router.kill("zebra")
    try:
        yield
    finally:
        bench.router.start("zebra")
        bench.router.expect_labels_claimed()
        bench.router.assert_consistent()


def test_only_frr_can_open_the_socket(bench):
    router, path = bench.router, bench.router.forwarder.socket_path()
    found = path.stat()
    assert (found.st_uid, stat.S_IMODE(found.st_mode)) == (pwd.getpwnam("frr").pw_uid, 0o600)
    as_nobody = ["setpriv", "--reuid=nobody", "--regid=frrvty", "--clear-groups",
                 "/usr/bin/python3", "-c", CONNECT]
    assert "PermissionError" in router.status(as_nobody)[1]

    path.chmod(0o666)
    try:
        assert "got b''" in router.run(as_nobody)
    finally:
        path.chmod(0o600)
    assert f"refused a connection of user {pwd.getpwnam('nobody').pw_uid}" in router.log("dpdk")


def test_one_zebra_at_a_time(bench):
    with connect(bench.router) as second:
        assert second.recv(100) == b""
    assert dpdk.state(bench.router)["answers"]
    check_swap(bench)


def test_one_forwarder_at_a_time(bench):
    status, output = bench.router.status(bench.router.forwarder.command())
    assert status == 1 and "another forwarder listens" in output
    check_swap(bench)


def test_bad_requests_change_nothing(bench):
    swap = {"label": 100, "action": 1, "path_count": 1, "depth": 1}
    with without_zebra(bench):
        with connect(bench.router) as client:
            assert ask(client, version=2, reset=True).error == errno.EPROTO
            for item in ({}, {"verb": 3, "entry": swap}, {"entry": {**swap, "depth": 17}},
                         {"entry": {**swap, "depth": 257}}, {"entry": {**swap, "action": 9}},
                         {"entry": {**swap, "labels": [1] * 17}},
                         {"entry": {**swap, "adjacency": 16384}},
                         {"entry": {**swap, "label": 1 << 20}}, {"adjacency": {"id": 16384}},
                         {"adjacency": {"id": 1, "dst_mac": b"1234567"}},
                         {"source": {"label": 1 << 20}}, {"drop": {"cause": 999}},
                         {"route": {"ip_version": 4, "length": 33}}, {"worker": {}},
                         {"route": {"ip_version": 4, "hops": [{}] * 65}}):
                assert ask(client, items=[item]).error == errno.EINVAL, item
            for kind in range(25):
                assert not ask(client, query={"kind": kind, "cursor": 1 << 31}).error
            client.send(b"\xff" * 40)
            assert client.recv(100) == b""
        check_swap(bench)


def test_changes_go_in_batches_and_a_full_table_refuses(bench):
    router, before = bench.router, dpdk.state(bench.router)
    hop = {"address": socket.inet_aton("10.0.2.2"), "out_labels": [500]}
    free = SLOTS - router.forwarding()["slotsUsed"]
    with zapi.Client(router) as client:
        def entries(labels):
            return [{"label_space": "red", "label": label, "forward": {"next_hops": [hop]}}
                    for label in labels]

        client.set(entries=entries(range(16, 416)))
        after = dpdk.state(router)
        assert after["items"] - before["items"] >= 400
        assert after["batches"] - before["batches"] < 40

        client.set(entries=entries(range(416, 816)))
        client.ask(entries=entries(range(816, 16 + free + 1)))
        last = 16 + free - 1
        router.expect_entry(last, "red")
        assert not (router.entry(last + 1, "red") or {}).get("installed")
        router.assert_consistent()
        bench.west.send([110, last], datagram(4))
        bench.east.expect([Label(500, 63)], datagram(4))
        with bench.dropping(unknownContextLabel=1):
            bench.west.send([110, last + 1], datagram(4))


def test_slow_forwarder_holds_zebra_back_and_nothing_is_lost(bench):
    """An LSP is installed when the forwarder says so. Deleted and made anew meanwhile, too."""
    router = bench.router
    routes = [f"route add 100.{64 + index // 65536}.{index // 256 % 256}.{index % 256} via 10.0.2.2"
              for index in range(40000)]

    def installed(label):
        """zebra sets the flag of the LSP itself when it queues it."""
        hops = router.show(f"mpls table {label}", "zebra").get("nexthops", [])
        return any(hop.get("installed") for hop in hops)

    def held_back():
        state = dpdk.state(router)
        assert not state["answers"] and state["queuedBytes"] > 1 << 20
        return state

    with router.paused("dpdk"):
        router.configure("mpls lsp 120 10.0.2.2 220", "no mpls lsp 120 10.0.2.2 220",
                         "mpls lsp 120 10.0.2.2 221")
        router.ip(*routes)
        assert poll(held_back)["queuedBytes"] < 2 << 20
        assert not installed(120)

    router.expect("mpls table 120", {"nexthops": [{"installed": True}]}, "zebra")
    router.assert_consistent()
    bench.west.send([120], datagram(4))
    bench.east.expect([Label(221, 63)], datagram(4))
    dpdk.expect_state(router, answers=True, queuedBytes=0, routesOverflowed=True)
