# SPDX-License-Identifier: GPL-2.0-or-later
"""A second opinion on frames, from Wireshark's dissectors."""

import struct
import subprocess
from xml.etree import ElementTree

LINKTYPE_ETHERNET = 1


def capture(frames):
    """A pcap file."""
    return struct.pack("=IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, LINKTYPE_ETHERNET) + b"".join(
        struct.pack("=IIII", 0, 0, len(frame), len(frame)) + frame for frame in frames)


def ours(frames, *options):
    """For each frame, what our installed dissector found: {"source_label": ["70001"]}."""
    result = subprocess.run(["tshark", "-n", "-r-", "-Tpdml", *options], input=capture(frames),
                            capture_output=True, check=True, timeout=300)
    assert b"lua" not in result.stderr.lower() and b"_ws.lua.error" not in result.stdout
    found = []
    for packet in ElementTree.fromstring(result.stdout):
        found.append({})
        for field in packet.iterfind("proto[@name='mplsx']//field"):
            prefix, _, name = field.get("name").partition(".")
            if prefix == "mplsx":
                # Wireshark 4.2 changed how it writes a flag.
                shown = {"True": "1", "False": "0"}.get(field.get("show"), field.get("show"))
                found[-1].setdefault(name, []).append(shown)
    assert len(found) == len(frames)
    return found


def decode(frames, *fields):
    """For each frame, the fields' values; several of one field are joined by commas.

    tshark must find nothing malformed, and no bad checksum.
    """
    columns = [f"-e{field}" for field in ("_ws.malformed", "ip.checksum_bad.expert", *fields)]
    output = subprocess.run(
        ["tshark", "-n", "-r-", "-oip.check_checksum:TRUE", "-dudp.port==5000,data", "-Tfields",
         *columns],
        input=capture(frames), stdout=subprocess.PIPE, check=True, timeout=300).stdout
    rows = [line.split("\t") for line in output.decode().splitlines()]
    assert [row[:2] for row in rows] == [["", ""]] * len(frames)
    return [row[2:] for row in rows]
