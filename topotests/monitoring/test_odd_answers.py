# SPDX-License-Identifier: GPL-2.0-or-later
"""The tools against daemons that the test plays, for what real ones say too slowly or never."""

import contextlib
import json
import socketserver
import threading

import pytest

from harness import Network, metrics

ODD_NAME = 'a"b\\c\nd{é},x="y'
MILLION = {"status": "running", "backEnd": "dpdk", "entries": 1000000, "staleEntries": 0,
           "refusedEntries": 0, "impositions": 0, "nextHops": [], "bypasses": []}
RSVP = {"rsvp": {"lsps": 1, "lspsUp": 1}, "rsvp neighbor": {"neighbors": []},
        "rsvp counters": {"received": {}, "sent": {}, "dropped": {}}}


@pytest.fixture(scope="module")
def host():
    with Network() as net:
        net.router("r1")
        net.r1.ip("link set lo up")
        yield net.r1


@contextlib.contextmanager
def playing(node, daemon, answers):
    """Yields the commands that were asked. One without an answer is unknown."""
    asked = []

    class Session(socketserver.BaseRequestHandler):
        def handle(self):
            while line := self.request.recv(1000).decode():
                asked.append(line.removeprefix("show mpls ").removesuffix(" json\0"))
                answer = answers.get(asked[-1])
                self.request.sendall(b"% Unknown command\0\0\0\2" if answer is None else
                                     json.dumps(answer).encode() + b"\0\0\0\0")

    path = node.path(f"/run/frr/played/{daemon}.vty")
    path.parent.mkdir(exist_ok=True)
    with socketserver.UnixStreamServer(str(path), Session) as server:
        path.chmod(0o777)
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        try:
            yield asked
        finally:
            server.shutdown()
            path.unlink()


def matrix(count):
    return {"unknownSources": {"packets": 4, "bytes": 400}, "sources": [
        {"sourceLabel": 16 + index, "router": "192.0.2.1", "packets": 1 << 40, "bytes": 0,
         "packetsPerSecond": 1, "bitsPerSecond": 804} for index in range(count)]}


def test_no_daemon_at_all(host):
    assert metrics.once(host).by("daemon_up", "daemon") == {"zebra": 0, "ldpd": 0, "rsvpd": 0}


def test_names_are_escaped(host):
    tunnels = {"tunnels": [{"name": ODD_NAME, "type": "p2p", "state": "up"}]}
    with playing(host, "rsvpd", {**RSVP, "rsvp tunnel": tunnels}):
        read = metrics.once(host, "-N", "played")
    assert r'{name="a\"b\\c\nd{é},x=\"y",type="p2p"} 1.0' in read.text


def test_series_are_bounded_with_a_million_entries(host):
    spaces = {"labelSpaces": [{"name": f"s{index}", "entryCount": 250} for index in range(4000)]}
    with playing(host, "zebra", {"forwarding": MILLION, "label-space": spaces,
                                 "traffic-matrix": matrix(65536)}) as asked:
        read = metrics.once(host, "-N", "played", "--timeout=60")
    assert sorted(asked) == ["forwarding", "forwarding drops", "label-space", "loss-measurement",
                             "oam", "traffic-matrix"]
    assert read.value("entries") == 1000000
    assert read.by("omitted_rows", "table") == {"entries": 1000000, "label_spaces": 2000,
                                                "sources": 63536}
    assert len(read.samples) < 2000 * 5 + 50


def test_an_answer_that_is_refused_or_not_understood_costs_only_its_group(host):
    with playing(host, "zebra", {"forwarding": MILLION, "label-space": {"labelSpaces": 7},
                                 "traffic-matrix": matrix(1)}):
        read = metrics.once(host, "-N", "played")
    assert read.value("daemon_up", daemon="zebra") == 1
    assert [name for name, value in read.by("collector_success", "collector").items()
            if value] == ["matrix"]
    assert read.value("entries") is None


def test_gathering_tells_of_omitted_sources(host):
    with playing(host, "zebra", {"traffic-matrix": matrix(3)}), \
            metrics.exporter(host, "-N", "played", "--max-rows=1"):
        assert host.status("frr-mplsx-matrix --format=csv r1=127.0.0.1") == (
            1, "frr-mplsx-matrix: r1: its exporter left out 2 sources; raise --max-rows\n"
               f"source,source_label,r1\n192.0.2.1,16,{1 << 40}\nunknown,other,4\n")
        assert "\n192.0.2.1,16,804\n" in host.status(
            "frr-mplsx-matrix --format=csv --value=bps 127.0.0.1")[1]


@pytest.mark.parametrize("command", [
    "exporter --listen 9847", "exporter --listen 127.0.0.1:70000", "exporter --max-rows=-1",
    "exporter --timeout=nan", "exporter -N ../x", "matrix", "matrix r1=", "matrix 127.0.0.1:port",
    "matrix ftp://127.0.0.1", "matrix 'ssh://127.0.0.1/a b'", "matrix --timeout=0 127.0.0.1"])
def test_wrong_usage(host, command):
    status, output = host.status(f"frr-mplsx-{command}")
    assert status == 2 and ": error: " in output
