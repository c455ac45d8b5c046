# SPDX-License-Identifier: GPL-2.0-or-later
"""Plain Linux hosts: clients ask who has an address, and servers answer with their name."""

import socket
import threading
from typing import Optional

from .netns import Namespace

SERVICE = "203.0.113.1"
PORT = 7000


class Client(Namespace):
    def ask(self, question: bytes, timeout: float) -> Optional[str]:
        """Send one datagram to the service; the name of the server that answers."""
        with self.open_socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
            udp.settimeout(timeout)
            udp.sendto(question, (SERVICE, PORT))
            try:
                return udp.recv(64).decode()
            except TimeoutError:
                return None


class Server(Namespace):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.ip(f"address add {SERVICE}/32 dev lo")
        self.udp = self.open_socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.udp.bind((SERVICE, PORT))
        threading.Thread(target=self._answer, daemon=True).start()

    def _answer(self) -> None:
        while True:
            _, client = self.udp.recvfrom(2048)
            self.udp.sendto(self.name.encode(), client)
