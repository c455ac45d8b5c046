# SPDX-License-Identifier: GPL-2.0-or-later
"""Configuration for the routers of a RoutedNetwork, and the labels that their daemons chose."""

from .routed import address, host_route, loopback, number


def ebpf(*peers):
    return "mpls forwarding ebpf\n" + mpls_ports(*peers)


def mpls_ports(*peers):
    return "".join(f"interface to-{peer}\n mpls enable\nexit\n" for peer in peers)


def ospf(router, *peers, versions=(4,)):
    """Links to hosts are passive. The dead interval allows for a loaded machine."""
    lines = []
    for version in versions:
        ip, name = {4: ("ip", "ospf"), 6: ("ipv6", "ospf6")}[version]
        lines += ["interface lo", f" {ip} {name} area 0", "exit"]
        for peer in peers:
            settings = ["passive"] if peer.startswith("h") else [
                "network point-to-point", "hello-interval 1", "dead-interval 30",
                "retransmit-interval 2"]
            lines += [f"interface to-{peer}",
                      *(f" {ip} {name} {setting}" for setting in (*settings, "area 0")), "exit"]
        lines += [f"router {name}", f" {name} router-id {loopback(router)}",
                  " timers lsa min-arrival 0"]
        if version == 4:
            lines += [" timers throttle lsa all 100", " timers throttle spf 0 50 200"]
        lines += ["exit"]
    return "\n".join(lines)


def ldp(router, *peers, versions=(4,), explicit_null=False):
    lines = ["mpls ldp", f" router-id {loopback(router)}", " discovery hello interval 1"]
    for version in versions:
        lines += [f" address-family ipv{version}",
                  f"  discovery transport-address {loopback(router, version)}"]
        if explicit_null:
            lines += ["  label local advertise explicit-null"]
        for peer in peers:
            lines += [f"  interface to-{peer}", "  exit"]
        lines += [" exit-address-family"]
    return "\n".join([*lines, "exit"])


def bgp(router, asn=None):
    """The head of a BGP instance; by default each router is an AS of its own."""
    return "\n".join([f"router bgp {asn or 65000 + number(router)}",
                      f" bgp router-id {loopback(router)}", " no bgp ebgp-requires-policy",
                      " no bgp default ipv4-unicast"])


def bgp_labelled_unicast(router, *peers, originate=(), versions=(4,)):
    """eBGP on each link, with a session for each IP version."""
    lines = [bgp(router)]
    for version in versions:
        neighbors = [address(peer, router, version) for peer in peers]
        for neighbor in neighbors:
            lines += [f" neighbor {neighbor} remote-as external",
                      f" neighbor {neighbor} timers connect 1"]
        lines += [f" address-family ipv{version} unicast",
                  *(f"  network {prefix}" for prefix in originate
                    if (":" in prefix) == (version == 6)),
                  " exit-address-family", f" address-family ipv{version} labeled-unicast",
                  *(f"  neighbor {neighbor} activate" for neighbor in neighbors),
                  " exit-address-family"]
    return "\n".join([*lines, "exit"])


def ldp_label(router, prefix):
    """The label that ldpd advertises, by its own account."""
    prefix = host_route(prefix)
    bindings = router.show("mpls ldp binding", "ldpd").get("bindings", [])
    labels = {binding["localLabel"] for binding in bindings if binding["prefix"] == prefix}
    assert len(labels) == 1 and min(labels).isdigit(), f"{router}: {prefix} has labels {labels}"
    return int(labels.pop())


def bgp_label(router, prefix, safi="labeled-unicast"):
    """The label that bgpd has received for its best path."""
    version = 6 if ":" in prefix else 4
    paths = router.show(f"bgp ipv{version} {safi} {prefix}", "bgpd").get("paths", [])
    labels = [path["remoteLabel"] for path in paths if "bestpath" in path and "remoteLabel" in path]
    assert labels, f"{router}: no label for {prefix} in {paths}"
    return labels[0]
