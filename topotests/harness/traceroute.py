# SPDX-License-Identifier: GPL-2.0-or-later
"""The traceroute program, as an independent reader of RFC 4950 extensions."""

import re

# As traceroute prints a label stack entry.
ENTRY = re.compile(r"L=(\d+),E=\d+,S=\d+,T=(\d+)")


def traceroute(node, destination, hops):
    """For each hop, who answered (or "*") and the (label, TTL) pairs that it quoted."""
    output = node.run(["traceroute", "-n", "-e", "-q1", "-N1", "-w2", f"-m{hops}", destination])
    return [(line.split()[1], [(int(label), int(ttl)) for label, ttl in ENTRY.findall(line)])
            for line in output.splitlines()[1:]]
