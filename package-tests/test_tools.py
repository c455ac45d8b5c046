# SPDX-License-Identifier: GPL-2.0-or-later
"""The monitoring tools' package, and the exporter under systemd."""

import pytest

from checks import EXAMPLES, INSTALL
from machine import dist, eventually, run

UNIT = "frr-mplsx-exporter"
SCRAPE = ("python3 -c 'import urllib.request as web;"
          "print(web.urlopen(\"http://127.0.0.1:9847/metrics\").read().decode())'")


@pytest.fixture(scope="module")
def machine(new_router, release):
    machine = new_router(release)
    machine.apt(f"{INSTALL} ./dist/optional/frr-mplsx-tools_*.deb")
    machine.sh(f"frr-mplsx enable; cp {EXAMPLES}/label-spaces.conf /etc/frr/frr.conf;"
               "echo mpls source-label map 70001 192.0.2.9 >>/etc/frr/frr.conf")
    machine.restart_frr()
    return machine


def listeners(machine):
    return machine.sh("ss -Hltn sport 9847").split()[3::5]


def test_contents(release):
    (package,) = dist(release).glob("optional/frr-mplsx-tools_*.deb")
    listing = run("dpkg-deb", "--contents", package)
    multiarch = run("dpkg-architecture", "--query", "DEB_HOST_MULTIARCH").strip()
    for name in (f"/usr/lib/{multiarch}/wireshark/plugins/frr-mplsx.lua", "/monitoring.md.gz",
                 "/man8/frr-mplsx-exporter.8.gz", "/man1/frr-mplsx-matrix.1.gz"):
        assert name in listing
    assert "frr" not in run("dpkg-deb", "--field", package, "Depends")
    run("lintian", "--allow-root", "--fail-on", "error", package)


def test_it_is_off_until_enabled(machine):
    assert machine.sh(f"systemctl is-enabled {UNIT}", check=False).strip() == "disabled"
    assert listeners(machine) == []


def test_it_serves_on_loopback_without_privileges(machine):
    machine.wire.await_label_spaces()
    machine.sh(f"systemctl enable --now {UNIT}")
    text = eventually(lambda: machine.sh(SCRAPE))
    assert listeners(machine) == ["127.0.0.1:9847"]
    assert 'frr_mplsx_dropped_packets_total{cause="unknownLabel"} 0' not in text
    assert 'frr_mplsx_entry_installed{label="100",owner="config",space="red"} 1' in text
    assert machine.sh("frr-mplsx-matrix --format=csv r1=127.0.0.1") == (
        "source,source_label,r1\n192.0.2.9,70001,0\n")

    status = dict(line.split(":", 1) for line in machine.sh(
        f"cat /proc/$(systemctl show -P MainPID {UNIT})/status").splitlines())
    assert "0" not in status["Uid"].split() and int(status["CapBnd"], 16) == 0

    machine.sh("systemctl stop frr")
    assert 'frr_mplsx_daemon_up{daemon="zebra"} 0' in machine.sh(SCRAPE)
    machine.restart_frr()
    assert 'frr_mplsx_daemon_up{daemon="zebra"} 1' in machine.sh(SCRAPE)


def test_options_and_removal(machine):
    def listens():
        assert listeners(machine) == ["0.0.0.0:9847"]

    machine.write(f"/etc/default/{UNIT}", 'OPTIONS="--listen 0.0.0.0:9847"\n')
    machine.sh(f"systemctl restart {UNIT}")
    eventually(listens)
    machine.apt("remove frr-mplsx-tools")
    assert listeners(machine) == []
