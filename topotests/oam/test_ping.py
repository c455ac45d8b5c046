# SPDX-License-Identifier: GPL-2.0-or-later
"""LSP ping and traceroute among real routers. r3 forwards by DPDK, and so does r4, the egress.

         +- r3 -+
r1 - r2 -+      +- r4
         +- r5 -+
"""

import contextlib
import json
import signal
import subprocess

import pytest

from harness import oam_wire as wire, packets, poll, tshark
from harness.domain_routers import add_router, expect_route
from harness.ldp_routers import source_label
from harness.protocols import bgp, bgp_label, bgp_labelled_unicast, ebpf, ldp_label
from harness.routed import CONVERGENCE, RoutedNetwork, address, host_route, loopback, subnet
from harness.rsvp_routers import lsp, rsvp

PEERS = {"r1": ["r2"], "r2": ["r1", "r3", "r5"], "r3": ["r2", "r4"], "r5": ["r2", "r4"],
         "r4": ["r3", "r5"]}
R1, R2, R3, R4, R5 = (loopback(f"r{number}") for number in range(1, 6))
# Behind r4, with a local label on each router.
FAR, OTHER, BY_BGP = "10.44.0.1/32", "10.44.0.2/32", "198.51.100.0/24"
# r4 tells it only to r2, which reflects it to r1 with itself as the next hop.
BY_ABR = "203.0.113.0/24"
BGP_PEERS = {"r1": ["r2", "r4"], "r2": ["r1", "r4"], "r4": ["r1", "r2"]}


def internal_bgp(name):
    neighbors = [f"neighbor {loopback(peer)}" for peer in BGP_PEERS[name]]
    settings = {"r1": [],
                "r2": [f"{neighbor} {setting}" for neighbor in neighbors
                       for setting in ("route-reflector-client", "next-hop-self force")],
                "r4": [f"neighbor {R1} prefix-list direct out",
                       f"neighbor {R2} prefix-list reflected out"]}[name]
    return "\n".join([
        "mpls fec nexthop-resolution" * (name == "r2"),
        f"ip prefix-list direct seq 5 permit {BY_BGP}",
        f"ip prefix-list reflected seq 5 permit {BY_ABR}",
        bgp(name, 65000), "no bgp network import-check",
        *(f"{neighbor} {setting}" for neighbor in neighbors
          for setting in ("remote-as internal", "update-source lo", "timers connect 1")),
        "address-family ipv4 unicast",
        *(f"network {prefix}" for prefix in (BY_BGP, BY_ABR) if name == "r4"),
        "exit-address-family", "address-family ipv4 labeled-unicast",
        *(f"{neighbor} activate" for neighbor in neighbors), *settings, "exit-address-family",
        "exit"])


def bfd(name, peer):
    return (f"bfd\n peer {address(peer, name)} interface to-{peer}\n"
            "  detect-multiplier 10\n exit\nexit")


def source_labels(name):
    """Nobody imposes one until a test says so."""
    return [f"mpls source-label {source_label(name)}", "mpls source-label process",
            "mpls ldp\n source-label-capability\nexit"]


def run(router, tool, *words):
    status, output = router.status([tool, *" ".join(words).split(), "json"])
    result = json.loads(output)
    assert status == (0 if result["ok"] else 2 if "error" in result else 1)
    return result


def ping(router, *words):
    return run(router, "mpls-ping", *words, "interval 1")


def expect_ping(router, target, egress=R4, result="egress"):
    def check():
        shown = ping(router, target, "count 2 timeout 1000")
        assert [(reply.get("from"), reply["result"]) for reply in shown.get("replies", [])] == [
            (egress, result)] * 2, shown
        return shown

    return poll(check, CONVERGENCE)


def hops(trace):
    return [(hop.get("from"), hop.get("labels"), hop["result"]) for hop in trace.get("hops", [])]


def expect_trace(router, target, expected):
    def check():
        trace = run(router, "mpls-traceroute", target, "timeout 1000")
        assert hops(trace) == expected(), trace
        return trace

    return poll(check, CONVERGENCE)


@contextlib.contextmanager
def on_port(router, port, line):
    router.configure(f"interface {port}", line)
    try:
        yield
    finally:
        router.configure(f"interface {port}", f"no {line}")


@contextlib.contextmanager
def in_space(router, port, entry):
    """The port's labels are looked up in a space that has only this entry."""
    with router.configured(f"mpls label-space wrong {entry}"), \
            on_port(router, port, "mpls label-space wrong"):
        yield


class TestOneDomain:
    @pytest.fixture(scope="class")
    def net(self):
        with RoutedNetwork() as net:
            for name, peers in PEERS.items():
                router = add_router(net, name, peers, 16000 + 10 * int(name[1]),
                                    *source_labels(name), versions=(4, 6))
                router.add_daemon("rsvpd", config=rsvp(name, *(f"to-{peer}" for peer in peers)))
            for name in BGP_PEERS:
                net[name].add_daemon("bgpd", "-M slc", internal_bgp(name))
            for name, peer in (("r2", "r3"), ("r3", "r2")):
                net[name].add_daemon("bfdd", config=bfd(name, peer))
            net.connect("r1", "r2", "r3", "r4")
            net.connect("r2", "r5", "r4")
            net.r4.ip(*(f"address add {prefix} dev lo" for prefix in (FAR, OTHER)))
            net.r3.use_dpdk()
            net.r4.use_dpdk()
            net.start_with_own_labels()
            yield net

    @pytest.fixture(scope="class")
    def ways(self, net):
        """Traces of FAR work, and go both ways: a flow depends on its random port."""
        seen = set()

        def check():
            trace = run(net.r1, "mpls-traceroute", f"ldp {FAR} timeout 1000")
            assert trace["ok"], trace
            seen.add(trace["hops"][1]["from"])
            assert seen == {R3, R5}

        poll(check, CONVERGENCE)

    @contextlib.contextmanager
    def only_by_r3(self, net):
        def check():
            assert len(net.r2.entry(ldp_label(net.r2, FAR))["nextHops"]) == 1

        with on_port(net.r2, "to-r5", "ip ospf cost 100"):
            poll(check, CONVERGENCE)
            yield f"ldp {FAR}"

    def by_r3(self, net):
        return [(R2, [ldp_label(net.r2, FAR)], "switched"),
                (R3, [ldp_label(net.r3, FAR)], "switched"), (R4, [], "egress")]

    def test_the_request_on_the_wire(self, net, ways):
        net.frames()
        assert ping(net.r1, f"ldp {FAR} count 1 size 500")["reachedEgress"] == 1
        (frame,) = [frame for link, frame in net.frames()
                    if link == "r1-r2" and wire.packed("127.0.0.1") in frame]
        labels, packet = packets.split(frame)
        request = wire.out_of_udp(packet)
        assert labels == [packets.Label(ldp_label(net.r2, FAR), 255)] and len(packet) == 500
        assert request[:5] == (R1, "127.0.0.1", 1, 0, wire.ALERT[4])
        assert request.to_port == wire.ECHO_PORT
        assert request.payload[:8] == wire.echo_message()[:8]
        assert request.payload[24:] == (bytes(8) + wire.tlv(wire.FEC_STACK, wire.ldp_fec(FAR))
                                        + wire.tlv(wire.PAD, b"\1" + bytes(415)))

    def test_wireshark_reads_a_trace(self, net, ways):
        net.frames()
        trace = run(net.r1, "mpls-traceroute", f"ldp {FAR}")
        assert {(each["nextHop"], *each["labels"]) for each in trace["hops"][0]["downstream"]} == {
            (address(name, "r2"), ldp_label(net[name], FAR)) for name in ("r3", "r5")}
        rows = tshark.decode([frame for link, frame in net.frames() if link in ("r1-r2", "r2-r1")
                              and wire.ECHO_PORT.to_bytes(2, "big") in frame[34:48]],
                             "mpls_echo.msg_type", "mpls_echo.return_code")
        assert [code for kind, code in rows if kind == "2" and code != "5"] == ["8", "8", "3"]

    def test_ldp_ipv6_and_a_neighbor(self, net):
        expect_ping(net.r1, f"ldp {host_route(loopback('r4', 6))}", loopback("r4", 6))
        assert expect_ping(net.r1, f"ldp {subnet('r2', 'r3')}", R2)["labels"] == []
        expect_trace(net.r4, f"ldp {loopback('r2', 6)} via {self.gateway(net)}", lambda: [
            (loopback("r3", 6), [16502], "switched"), (loopback("r2", 6), [], "egress")])

    def gateway(self, net):
        return net.r3.ip_json("-6 address show dev to-r4 scope link")[0]["addr_info"][-1]["local"]

    def test_bgp_over_ldp(self, net):
        expect_ping(net.r1, f"bgp {BY_BGP}")
        trace = run(net.r1, "mpls-traceroute", f"bgp {BY_BGP}")
        assert [hop[1:] for hop in hops(trace)] == [([16040], "switched")] * 2 + [([], "egress")]

    def test_bgp_that_enters_ldp_on_the_way(self, net):
        def check():
            trace = run(net.r1, "mpls-traceroute", f"bgp {BY_ABR} timeout 1000")
            assert [hop[1:] for hop in hops(trace)] == [
                ([bgp_label(net.r1, BY_ABR)], "switched"), ([16040], "switched"), ([], "egress")]

        poll(check, CONVERGENCE)

    @contextlib.contextmanager
    def bypassed(self, net):
        """r2 goes round its link to r3. Only BFD fails, so the IGP changes nothing."""
        net.r2.expect("bfd peers", [{"status": "up"}], "bfdd")
        with net.r2.configured(f"mpls source-route round path {R5} {R4} {R3}",
                               f"mpls source-route round protect link {address('r3', 'r2')}"):
            net.r2.expect("mpls forwarding", {"bypasses": [{"installed": True}]}, "zebra",
                          CONVERGENCE)
            with net.r3.paused("bfdd"):
                net.r2.expect_forwarding(bypasses=[{"active": True}])
                yield

    def test_a_bypass_is_followed(self, net, ways):
        def around(*under):
            return [(R5, [16040, 16030, *under], "switched"), (R4, [16030, *under], "switched"),
                    (R3, [*under], "switched" if under else "egress"),
                    *[(R4, [], "egress")] * len(under)]

        with self.bypassed(net):
            expect_trace(net.r1, f"ldp {R3}", lambda: [(R2, [16030], "switched"), *around()])
            with net.r1.configured(f"mpls source-route long path {R2} {R3} {R4}"):
                expect_trace(net.r1, "source-route long",
                             lambda: [(R2, [16030, 16040], "switched"), *around(16040)])

            own = f"ldp {FAR} via {address('r3', 'r2')}"
            assert expect_ping(net.r2, own)["nextHop"] == address("r5", "r2")
            expect_trace(net.r2, own, lambda: around(ldp_label(net.r3, FAR)))

            with self.measuring(net, R4) as seen:
                assert {(link, *(label.value for label in packets.split(frame)[0][:3]))
                        for link, frame in seen(wire.LOSS_AND_DELAY)} == {
                    ("r2-r5", 16040, 16030, 16040)}

    @contextlib.contextmanager
    def measuring(self, net, peer):
        """r2 measures. Gives a function that returns its first queries of a channel."""
        def seen(channel):
            return [(link, frame) for link, frame in frames
                    if link.startswith("r2-") and wire.in_channel(channel, b"") in frame]

        net.frames()
        with net.r2.configured("mpls source-label impose",
                               f"mpls loss-measurement peer {peer} interval 100"):
            net.r2.expect("mpls loss-measurement", {"peers": [{"state": "up"}]}, "zebra",
                          CONVERGENCE)
            frames = [(link, frame) for link, frame in net.frames()
                      if wire.GAL in [label.value for label in packets.split(frame)[0]]]
            yield seen

    def test_responses_come_in_the_family_of_the_lsp(self, net, ways):
        def ways_back(channel):
            return {version for _, frame in seen(channel) for version in (4, 6)
                    if wire.packed(loopback("r2", version)) in frame}

        with self.measuring(net, loopback("r4", 6)) as seen:
            assert ways_back(wire.LOSS_AND_DELAY) == {6}
            assert ways_back(wire.DELAY) == {4, 6}

    def test_rsvp(self, net):
        with net.r1.configured(f"mpls rsvp tunnel west to {R4}"):
            expect_ping(net.r1, "rsvp west")
            middle = {address(name, "r2"): name for name in ("r3", "r5")}[
                lsp(net.r2, "west")["nextHop"]]
            expect_trace(net.r1, "rsvp west", lambda: [
                *((loopback(name), [lsp(net[name], "west")["inLabel"]], "switched")
                  for name in ("r2", middle)), (R4, [], "egress")])

    def test_source_route(self, net):
        with net.r1.configured(f"mpls source-route loop path {R5} {R4} {R3}"):
            expect_route(net.r1, "loop", state="up")
            expect_ping(net.r1, "source-route loop", R3)
            expect_trace(net.r1, "source-route loop", lambda: [
                (R2, [16050, 16040, 16030], "switched"), (R5, [16040, 16030], "switched"),
                (R4, [16030], "switched"), (R3, [], "egress")])

    def test_a_broken_lsp_is_placed(self, net, ways):
        with self.only_by_r3(net) as target:
            first, second, _ = self.by_r3(net)
            with in_space(net.r3, "to-r2", "lsp 99 lookup"):
                trace = expect_trace(net.r1, target,
                                     lambda: [first, (R3, second[1], "noLabelEntry")])
                assert (trace["lastHop"], trace["result"]) == (R3, "noLabelEntry")
                status, text = net.r1.status(["vtysh", "-c", f"traceroute mpls {target}"])
                assert status == 1
                assert text.endswith(f"The LSP ends at {R3}: it has no entry for the label\n")
                assert ping(net.r1, target, "count 1 timeout 100")["received"] == 0

            swap = f"lsp {first[1][0]} via {address('r3', 'r2')} out-label"
            other = ldp_label(net.r3, OTHER)
            with in_space(net.r2, "to-r1", f"{swap} {other}"):
                expect_trace(net.r1, target, lambda: [first, (R3, [other], "wrongLabel")])
            with in_space(net.r2, "to-r1", f"{swap} implicit-null"):
                expect_ping(net.r1, target, R3, "wrongLabel")

            with on_port(net.r4, "to-r3", "mpls boundary"):
                trace = expect_trace(net.r1, target,
                                     lambda: [first, second, *[(None, None, "timeout")] * 3])
                assert (trace["lastHop"], trace["result"]) == (R3, "timeout")

    def test_vtysh_and_a_user_without_privileges(self, net, ways):
        text = net.r1.vtysh(f"ping mpls ldp {FAR} co 3 int 1")
        assert text.count("egress for the FEC") == 3 and "3 sent, 3 answered" in text
        assert json.loads(net.r1.vtysh(f"traceroute mpls ldp {FAR} json"))["lastHop"] == R4
        net.r1.run(["setpriv", "--reuid=nobody", "--regid=frrvty", "--clear-groups", "mpls-ping",
                    "ldp", FAR, "count", "1"])

    def test_no_reply_vouches_for_a_fec_that_was_not_checked(self, net):
        with net.r1.configured(f"mpls rsvp tunnel near to {R2}"):
            expect_ping(net.r1, "rsvp near", R2)
            net.r2.vtysh("clear mpls oam")
            with net.r2.paused("rsvpd"):
                assert ping(net.r1, "rsvp near count 1 timeout 100")["received"] == 0
                net.r2.expect("mpls oam", {"echo": {"noDaemonAnswer": 1, "replies": 0}}, "zebra")

    def test_an_interrupt_sums_up(self, net, ways):
        process = net.r1.spawn(["mpls-ping", "ldp", FAR, "count", "1000"], stdout=subprocess.PIPE)
        for _ in range(2):
            process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert "by the egress" in process.communicate(timeout=30)[0]

    @pytest.mark.parametrize("words, error", [
        ("ldp 192.0.2.0/24", "no route"), (f"ldp {R1}", "has no ldp label"),
        (f"bgp {FAR}", "has no bgp label"), ("rsvp none", "no point-to-point tunnel none"),
        ("source-route none", "no source route none"), ("ldp x", "no IPv4 or IPv6 prefix"),
        (f"ldp {FAR} size 1500", "larger than the MTU"), (f"ldp {FAR} count 0", "from 1 to"),
        (f"ldp {FAR} via 10.9.9.9", "no next hop"), (f"ldp {FAR} max-hops 3", "no option")])
    def test_what_cannot_be_tested(self, net, ways, words, error):
        assert error in ping(net.r1, words)["error"]


@pytest.mark.parametrize("version", [4, 6])
class TestLabelledUnicast:
    """r1 - r2 - r3 - r4, each an AS of its own."""

    @pytest.fixture(scope="class")
    def net(self):
        chain = ["r1", "r2", "r3", "r4"]
        with RoutedNetwork() as net:
            for name in chain:
                peers = [peer for peer in PEERS[name] if peer in chain]
                own = [host_route(loopback(name, version)) for version in (4, 6)]
                net.router(name, ebpf(*peers), f"ip router-id {loopback(name)}",
                           bgp_labelled_unicast(name, *peers, originate=own, versions=(4, 6)),
                           daemons={"bgpd": "-M slc"})
            net.connect(*chain)
            net.start_with_own_labels()
            yield net

    def test_each_hop_checks_its_label(self, net, version):
        prefix = host_route(loopback("r4", version))
        expect_trace(net.r1, f"bgp {prefix}", lambda: [
            (loopback("r2", version), [bgp_label(net.r1, prefix)], "switched"),
            (loopback("r3", version), [bgp_label(net.r2, prefix)], "switched"),
            (loopback("r4", version), [], "egress")])

        with in_space(net.r2, "to-r1", f"lsp {bgp_label(net.r1, prefix)} "
                      f"via {address('r3', 'r2')} out-label implicit-null"):
            expect_ping(net.r1, f"bgp {prefix}", loopback("r3", version), "wrongLabel")
