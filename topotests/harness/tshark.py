# SPDX-License-Identifier: GPL-2.0-or-later
"""A second opinion on frames, from Wireshark's dissectors."""

import struct
import subprocess

LINKTYPE_ETHERNET = 1


def decode(frames, *fields):
    """For each frame, the fields' values; several of one field are joined by commas.

    tshark must find nothing malformed, and no bad checksum.
    """
    capture = struct.pack("=IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, LINKTYPE_ETHERNET)
    for frame in frames:
        capture += struct.pack("=IIII", 0, 0, len(frame), len(frame)) + frame
    columns = [f"-e{field}" for field in ("_ws.malformed", "ip.checksum_bad.expert", *fields)]
    output = subprocess.run(
        ["tshark", "-n", "-r-", "-oip.check_checksum:TRUE", "-dudp.port==5000,data", "-Tfields",
         *columns],
        input=capture, stdout=subprocess.PIPE, check=True, timeout=300).stdout
    rows = [line.split("\t") for line in output.decode().splitlines()]
    assert [row[:2] for row in rows] == [["", ""]] * len(frames)
    return [row[2:] for row in rows]
