# SPDX-License-Identifier: GPL-2.0-or-later
"""What several tests configure and look for."""

from machine import eventually

EXAMPLES = "/usr/share/doc/frr-mplsx/examples"
INSTALL = "install --no-install-recommends ./dist/*.deb"

# Lines that stock FRR knows.
PLAIN_CONFIG = """\
log syslog informational
interface eth2
 ip address 192.0.2.1/24
exit
ip route 203.0.113.0/24 192.0.2.2
router bgp 64500
 bgp router-id 192.0.2.1
 neighbor 192.0.2.2 remote-as 64501
exit
"""


def await_plain_routing(machine):
    def check():
        assert "via 192.0.2.2 dev eth2" in machine.sh("ip route show 203.0.113.0/24")
        assert machine.show("bgp neighbors")["192.0.2.2"]["remoteAs"] == 64501
        machine.sh("/usr/lib/frr/frrinit.sh status")

    eventually(check)


def assert_no_trace_of_ours(machine):
    assert "mplsx" not in machine.sh("ip -d link; bpftool net")
    assert "xdp" not in machine.sh("ip link")
    assert "mplsctx" not in machine.sh("vtysh -c 'show modules'")


def await_no_differences(machine, options=""):
    def check():
        state = machine.show("mpls forwarding", options)
        assert (state["status"], state["staleEntries"]) == ("running", 0)
        assert machine.show("mpls forwarding differences", options)["differences"] == []

    eventually(check)
