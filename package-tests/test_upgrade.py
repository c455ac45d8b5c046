# SPDX-License-Identifier: GPL-2.0-or-later
"""A running router goes from Debian's FRR to ours and back, as docs/install.md says."""

import shutil

import pytest

from checks import (EXAMPLES, INSTALL, PLAIN_CONFIG, assert_no_trace_of_ours,
                    await_plain_routing)
from machine import dist

FILES = ("/etc/frr/frr.conf", "/etc/frr/daemons", "/etc/frr/vtysh.conf")
SUITES = {"12": "bookworm", "13": "trixie"}


def files(machine):
    return {name: machine.read(name) for name in FILES}


def listeners(machine):
    return {line.split()[3] for line in machine.sh("ss -Hltn").splitlines()}


def test_upgrade_enable_remove_and_go_back(new_router, release):
    router = new_router(release)
    router.apt("install --no-install-recommends frr frr-pythontools frr-snmp")
    stock_version = router.version("frr")
    assert stock_version.startswith({"12": "8.4.4", "13": "10.3"}[release])
    router.sh("sed -i 's/^bgpd=no/bgpd=yes/' /etc/frr/daemons")
    router.write("/etc/frr/frr.conf", PLAIN_CONFIG)
    router.restart_frr()
    await_plain_routing(router)
    before, zebra, ports = files(router), router.pid("zebra"), listeners(router)

    # Without its new build, apt offers to remove frr-snmp; it is no obstacle.
    assert "Remv frr-snmp" in router.sh(f"cd /; apt-get --simulate {INSTALL}")
    log = router.apt(f"{INSTALL} ./dist/optional/frr-snmp_*.deb")
    assert "DOWNGRADED" not in log and "REMOVED" not in log
    assert "+mplsx" in router.version("frr")
    assert router.version("frr-snmp") == router.version("frr-pythontools") == router.version("frr")
    assert files(router) == before
    assert router.pid("zebra") == zebra, "the upgrade restarted a running router"
    assert "Inst frr" not in router.sh("apt-get --simulate full-upgrade")

    router.restart_frr()
    await_plain_routing(router)
    assert router.pid("zebra") != zebra
    assert router.sh("vtysh -c 'show version'").startswith("FRRouting 10.3")
    assert_no_trace_of_ours(router)
    assert all(port.startswith("127.0.0.1:") for port in listeners(router) - ports)

    router.sh("frr-mplsx enable")
    router.restart_frr()
    await_plain_routing(router)
    assert router.show("mpls forwarding")["status"] == "off"
    assert "xdp" not in router.sh("ip link")

    router.sh(f"vtysh -f {EXAMPLES}/label-spaces.conf; vtysh -c 'write memory'")
    router.wire.await_label_spaces()

    # Our lines stay in frr.conf, among those that FRR must still load.
    router.apt("remove frr-mplsx")
    assert router.read("/etc/frr/daemons") == before["/etc/frr/daemons"]
    assert "mpls label-space" in router.read("/etc/frr/frr.conf")
    router.restart_frr()
    await_plain_routing(router)
    assert_no_trace_of_ours(router)
    assert router.wire.send("eth1", [100]) is None

    router.sh("systemctl stop frr")
    suite = SUITES[release]
    router.apt(f"install --allow-downgrades frr/{suite} frr-pythontools/{suite} frr-snmp/{suite}")
    assert "mplsx" not in router.version("frr")
    router.restart_frr()
    await_plain_routing(router)
    assert router.sh("vtysh -c 'show version'").startswith(
        f"FRRouting {stock_version.partition('-')[0]}")
    assert router.sh("dpkg --audit; find /etc /usr -name '*mplsx*' -o -name '*mplsctx*'") == ""


@pytest.mark.both_releases
def test_debian13_build_replaces_debian12_build(new_router):
    """The state after an upgrade of the system: Debian 13 with our packages for 12."""
    router = new_router("13")
    shutil.copytree(dist("12"), router.path("/old"))
    router.apt("install --no-install-recommends ./old/*.deb")
    router.sh(f"frr-mplsx enable; cat {EXAMPLES}/label-spaces.conf >>/etc/frr/frr.conf")
    router.restart_frr()
    router.wire.await_label_spaces()

    log = router.apt(f"-o Dpkg::Options::=--force-confold {INSTALL} libyang3")
    assert "DOWNGRADED" not in log and "REMOVED" not in log
    assert ".deb13" in router.version("frr") and ".deb13" in router.version("frr-mplsx")
    assert "mplsx" not in router.version("libyang3")
    router.restart_frr()
    router.wire.await_label_spaces()
