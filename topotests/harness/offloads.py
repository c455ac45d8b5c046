# SPDX-License-Identifier: GPL-2.0-or-later
"""An interface's offloads."""

import array
import fcntl
import socket
import struct

SIOCETHTOOL, ETHTOOL_STXCSUM, ETHTOOL_SGRO = 0x8946, 0x17, 0x2C


def set_offload(node, interface, command, on):
    """ethtool -K, without the process."""
    value = array.array("I", [command, on])
    with node.socket(socket.AF_INET, socket.SOCK_DGRAM) as control:
        fcntl.ioctl(control, SIOCETHTOOL,
                    struct.pack("16sP16x", interface.encode(), value.buffer_info()[0]))
