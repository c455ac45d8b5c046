# SPDX-License-Identifier: GPL-2.0-or-later
"""What lies in dist/."""

from machine import dist, run


def package(release, name):
    (path,) = dist(release).glob(f"{name}_*.deb")
    return path


def field(path, name):
    return run("dpkg-deb", "--field", path, name).strip()


def test_dist_holds_only_what_a_router_needs(release):
    expected = {"frr", "frr-pythontools", "frr-mplsx"}
    if release == "12":
        expected.add("libyang3")
    assert {field(path, "Package") for path in dist(release).glob("*.deb")} == expected


def test_modules_depend_on_their_exact_frr(release):
    version = field(package(release, "frr"), "Version")
    assert f"frr (= {version})" in field(package(release, "frr-mplsx"), "Depends")


def test_only_the_forwarder_needs_dpdk(release):
    (forwarder,) = dist(release).glob("optional/frr-mplsx-dpdk_*.deb")
    assert "librte-eal" in field(forwarder, "Depends")
    assert "librte" not in field(package(release, "frr-mplsx"), "Depends")
    assert "/man8/frr-mplsx-dpdk.8.gz" in run("dpkg-deb", "--contents", forwarder)
    run("lintian", "--allow-root", "--fail-on", "error", forwarder)


def test_files(release):
    listing = run("dpkg-deb", "--contents", package(release, "frr-mplsx"))
    for name in ("/frr/modules/zebra_mplsctx.so", "/frr/modules/mgmtd_mplsctx.so",
                 "/frr/modules/ldpd_ext.so", "/frr/modules/vtysh_ext.so",
                 "/frr/modules/bgpd_slc.so", "/frr/modules/vtysh_slc.so",
                 "/frr/modules/vtysh_mplsctx.so", ".yang\n", "/man8/frr-mplsx.8.gz",
                 "/man5/frr-mplsx.conf.5.gz", "/examples/label-spaces.conf",
                 "/usr/lib/frr/rsvpd\n", "/frr/modules/vtysh_rsvp", "/man8/frr-rsvpd.8.gz",
                 "/examples/rsvp.conf", "/frr/modules/vtysh_ping.so", "/usr/bin/mpls-ping\n",
                 "/usr/bin/mpls-traceroute ", "/man1/mpls-ping.1.gz"):
        assert name in listing


def test_lintian_finds_no_error(release):
    run("lintian", "--allow-root", "--fail-on", "error", package(release, "frr-mplsx"))
