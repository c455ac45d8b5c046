# SPDX-License-Identifier: GPL-2.0-or-later
"""A new installation runs as FRR does: under systemd, frrinit.sh and watchfrr."""

import re

import pytest

from checks import EXAMPLES, INSTALL, PLAIN_CONFIG, await_no_differences, await_plain_routing
from machine import eventually
from wire import Wire

# From <linux/capability.h>: what stock zebra keeps.
ZEBRA_CAPABILITIES = 1 << 12 | 1 << 13 | 1 << 21  # NET_ADMIN, NET_RAW, SYS_ADMIN
DROP_IN = "/etc/systemd/system/frr.service.d/test.conf"


@pytest.fixture(scope="module")
def installed(new_router, release):
    machine = new_router(release)
    machine.apt(INSTALL)
    machine.sh("sed -i 's/^bgpd=no/bgpd=yes/' /etc/frr/daemons; cp /etc/frr/daemons /root/")
    return machine


@pytest.fixture
def router(installed):
    """Modules enabled and the example configured, with FRR stopped."""
    installed.sh(f"systemctl stop frr; rm -rf {DROP_IN} /etc/frr/edge;"
                 "cp /root/daemons /etc/frr/daemons; frr-mplsx enable")
    installed.write("/etc/frr/frr.conf",
                    installed.read(f"{EXAMPLES}/label-spaces.conf") + PLAIN_CONFIG)
    return installed


def append(machine, name, text):
    machine.write(name, machine.read(name) + text)


def reboot(machine, *options):
    machine.halt()
    machine.wire.unplug()
    machine.boot(*options)
    machine.wire = Wire(machine)


def test_runs_as_frr_with_no_more_capabilities_than_stock(router):
    router.write(DROP_IN, "[Service]\nCapabilityBoundingSet=~CAP_BPF CAP_PERFMON CAP_IPC_LOCK\n")
    router.restart_frr()
    router.wire.await_label_spaces()
    await_plain_routing(router)

    user = router.sh("id -u frr").strip()
    for daemon, allowed in (("zebra", ZEBRA_CAPABILITIES), ("mgmtd", None)):
        threads = router.sh(f"cat /proc/{router.pid(daemon)}/task/*/status").splitlines()
        assert {tuple(line.split()[1:]) for line in threads if line.startswith("Uid:")} == {
            (user,) * 4}
        if allowed:
            assert {int(line.split()[1], 16) for line in threads
                    if line.startswith("CapPrm:")} == {allowed}

    router.sh("systemctl stop frr")
    assert "mplsx" not in router.sh("ip -d link; bpftool net")


def test_daemons_file_without_rsvpd(router):
    assert "rsvpd" not in router.read("/etc/frr/daemons")
    router.restart_frr()
    await_plain_routing(router)
    assert "rsvpd" not in router.sh("/usr/lib/frr/frrinit.sh status; vtysh -c 'show daemons' 2>&1")


def test_forwards_after_boot(router):
    reboot(router)
    router.wire.await_label_spaces()
    await_no_differences(router)


def test_systemctl_reload_applies_a_change(router):
    router.restart_frr()
    router.wire.await_label_spaces()
    zebra = router.pid("zebra")
    assert router.wire.send("eth1", [102]) is None

    append(router, "/etc/frr/frr.conf",
           "mpls label-space blue lsp 102 via 192.0.2.2 out-label 400\n")
    router.sh("systemctl reload frr")

    def check():
        assert (router.wire.send("eth1", [102]) or b"")[14:18] == bytes.fromhex("0019013f")

    eventually(check)
    router.wire.assert_label_spaces_forward()
    assert router.pid("zebra") == zebra


def test_watchfrr_restarts_a_killed_zebra(router):
    append(router, "/etc/frr/daemons", 'watchfrr_options="--min-restart-interval 1"\n')
    router.restart_frr()
    router.wire.await_label_spaces()
    zebra = router.pid("zebra")
    router.sh(f"kill -KILL {zebra}")

    # Every frame gets through, from the kill until the new zebra has its configuration.
    def restarted():
        try:
            router.wire.assert_label_spaces_forward()
        except AssertionError as loss:
            pytest.fail(f"a frame was lost: {loss}")
        assert router.pid("zebra") != zebra
        assert router.show("mpls forwarding")["status"] == "running"

    eventually(restarted)
    await_no_differences(router)
    await_plain_routing(router)
    router.wire.assert_label_spaces_forward()


def test_pathspace_under_frrinit(router):
    router.sh("install -d -o frr -g frr /etc/frr/edge; cp /root/daemons /etc/frr/daemons;"
              "cp -p /etc/frr/{daemons,frr.conf,vtysh.conf} /etc/frr/edge/;"
              "frr-mplsx enable -N edge")
    assert router.read("/etc/frr/daemons") == router.read("/root/daemons")
    try:
        router.sh("/usr/lib/frr/frrinit.sh start edge >/root/start.log 2>&1")
        router.wire.await_label_spaces()
        await_no_differences(router, "-N edge")
    finally:
        router.sh("/usr/lib/frr/frrinit.sh stop edge")
    assert router.wire.send("eth1", [100]) is None


def assert_fails_clearly(router, *words):
    def check():
        state = router.show("mpls forwarding")
        assert state["status"] == "failed"
        assert all(word in state["error"] for word in words), state["error"]
        log = router.sh(f"journalctl -b -o cat _PID={router.pid('zebra')}").splitlines()
        assert sum(state["error"] in line for line in log) == 1, log
        assert not [line for line in log if "libbpf" in line], log
        assert state["error"] in router.sh("vtysh -c 'show mpls forwarding'")

    eventually(check, 30)
    await_plain_routing(router)
    assert router.wire.send("eth1", [100]) is None


def test_old_kernel(router):
    append(router, "/etc/frr/daemons", 'zebra_wrap="setarch --uname-2.6"\n')
    router.restart_frr()
    assert_fails_clearly(router, "2.6", "6.1")


def test_bpf_forbidden_by_the_unit(router):
    router.write(DROP_IN, "[Service]\nSystemCallFilter=~bpf\nSystemCallErrorNumber=EPERM\n")
    router.restart_frr()
    assert_fails_clearly(router, "CAP_")


def test_missing_capability_in_an_unprivileged_container(router):
    """zebra has its capabilities in a user namespace, which is not enough for bpf()."""
    try:
        reboot(router, "--private-users=identity", "--private-users-ownership=off")
        assert_fails_clearly(router, "CAP_")
    finally:
        reboot(router)


def test_ldp_example_loads_with_every_module(router):
    router.sh("sed -i -E 's/^(ospfd|ldpd)=no/\\1=yes/' /etc/frr/daemons;"
              f"cp {EXAMPLES}/ldp.conf /etc/frr/frr.conf")
    router.restart_frr()
    await_no_differences(router)
    running = router.sh("vtysh -c 'show running-config'").splitlines()
    assert [line for line in router.read(f"{EXAMPLES}/ldp.conf").splitlines()
            if not line.startswith("!") and line not in running] == []

    modules = re.findall(r"/modules/(?!vtysh)(\w+?)_(\w+)\.so", router.sh("dpkg -L frr-mplsx"))
    assert ("zebra", "mplsctx") in modules
    for daemon, module in modules:
        assert f"{daemon}_{module}.so" in router.sh(f"cat /proc/{router.pid(daemon)}/maps")


def test_rsvpd_starts_from_the_daemons_file_and_is_watched(router):
    append(router, "/etc/frr/daemons", 'watchfrr_options="--min-restart-interval 1"\n')
    router.sh(f"cp {EXAMPLES}/rsvp.conf /etc/frr/frr.conf; echo rsvpd=yes >>/etc/frr/daemons")
    router.restart_frr()

    def signalling():
        assert router.show("mpls rsvp")["tunnels"] == 2
        assert router.show("mpls rsvp counters")["sent"]["path"] > 0

    eventually(signalling)
    first = router.pid("rsvpd")
    assert router.sh(f"ps -o user= -p {first}").strip() == "frr"
    assert router.sh("ss -Hltn sport 2624").split()[3::5] == ["127.0.0.1:2624"]
    router.sh(f"kill -KILL {first}")

    def restarted():
        assert router.pid("rsvpd") != first
        signalling()

    eventually(restarted)


@pytest.mark.parametrize("before, enabled, after", [
    ('zebra_options="-s 9"\n', "-s 9 -M mplsctx", None),
    ("zebra_options='-M snmp'\n", "-M snmp -M mplsctx", None),
    ('zebra_options="-M mplsctx2"\n', "-M mplsctx2 -M mplsctx", None),
    ('#zebra_options="-M mplsctx"\n', " -M mplsctx", None),
    ('zebra_options="-s 9"', "-s 9 -M mplsctx", 'zebra_options="-s 9"\n'),
    ('zebra_options="-r -M mplsctx:slots=9 -s 9"\n', "-r -M mplsctx:slots=9 -s 9",
     'zebra_options="-r -s 9"\n'),
    ('zebra_options="--module=mplsctx"\n', "--module=mplsctx", 'zebra_options=""\n'),
])
def test_enable_and_disable(router, before, enabled, after):
    name = "/etc/frr/edge/daemons"
    router.write(name, before)
    router.sh(f"chown frr: {name}; chmod 640 {name}; ! frr-mplsx status -N edge")

    router.sh("frr-mplsx enable -N edge; frr-mplsx status -N edge")
    assert router.sh(f'set +u; . {name}; echo "$zebra_options|$mgmtd_options"') == (
        f"{enabled}| -M mplsctx\n")
    assert "nothing to change" in router.sh("frr-mplsx enable -N edge")

    router.sh("frr-mplsx disable --all")
    assert router.read(name) == (after or before)
    assert router.read("/etc/frr/daemons") == router.read("/root/daemons")
    assert router.sh(f"stat -c '%U %a' {name}; ls /etc/frr/edge") == "frr 640\ndaemons\n"


@pytest.mark.parametrize("arguments", ["", "start", "enable -N", "enable -N absent",
                                       "enable -N ../frr", "disable now"])
def test_wrong_usage_changes_nothing(router, arguments):
    before = router.read("/etc/frr/daemons")
    assert router.sh(f"frr-mplsx {arguments} || echo status $?").endswith("status 2\n")
    assert router.read("/etc/frr/daemons") == before
