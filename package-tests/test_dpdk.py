# SPDX-License-Identifier: GPL-2.0-or-later
"""The forwarder's package, with this release's DPDK and under systemd."""

import pytest

from checks import INSTALL
from machine import eventually, run

UNIT = "frr-mplsx-dpdk"
DEFAULTS = """\
OPTIONS="--sleep 1000 --slots 4096 --routes 4096 --buffers 8191"
EAL_OPTIONS="--no-huge --no-pci --no-shconf -m 512 --lcores (0,1)@0"
"""


@pytest.fixture(scope="module")
def machine(new_router, release):
    machine = new_router(release)
    machine.apt(f"{INSTALL} ./dist/optional/{UNIT}_*.deb")
    # DPDK does not start without this folder, which systemd-nspawn leaves out.
    machine.sh("[ -d /sys/module ] || { mount -o remount,rw /sys; mkdir /sys/module; }")
    return machine


def test_it_is_off_until_enabled(machine):
    assert machine.sh(f"systemctl is-enabled {UNIT}", check=False).strip() == "disabled"
    assert machine.sh(f"systemctl is-active {UNIT}", check=False).strip() == "inactive"


def test_it_serves_its_ports_and_comes_back_after_a_crash(machine):
    def answers():
        run("ip", "netns", "exec", machine.wire.name, "ping", "-c", "1", "-W", "1", "192.0.2.1")

    machine.write(f"/etc/default/{UNIT}", DEFAULTS)
    machine.sh(f"ip link set eth2 arp off; systemctl start {UNIT};"
               "echo east net_af_packet0,iface=eth2 >>/etc/frr-mplsx/dpdk-ports;"
               f"systemctl reload {UNIT}")
    eventually(lambda: machine.sh("ip address add 192.0.2.1/24 dev east"))
    eventually(answers)
    assert machine.sh("stat -c '%U %a' /run/frr/mplsx-dpdk.sock").strip() == "frr 600"

    machine.sh(f"systemctl kill --signal=KILL {UNIT}")
    eventually(lambda: machine.sh(f"[ $(systemctl show -P NRestarts {UNIT}) = 1 ]"))
    eventually(answers)

    machine.apt(f"remove {UNIT}")
    eventually(lambda: machine.sh("ip link show east | grep NO-CARRIER"))
