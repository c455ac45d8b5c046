# SPDX-License-Identifier: GPL-2.0-or-later
"""The exporter on a node, and what it serves."""

import contextlib
import os
import socket
import subprocess

from prometheus_client.parser import text_string_to_metric_families

from .polling import TIMEOUT, wait_for

PORT = 9847
UNPRIVILEGED = ["setpriv", "--reuid=nobody", "--regid=nogroup", "--groups=frrvty"]


class Metrics:
    """Text that promtool accepts. Names are given without frr_mplsx_."""

    def __init__(self, text):
        check = subprocess.run([os.environ["MPLSX_PROMTOOL"], "check", "metrics"], input=text,
                               text=True, capture_output=True, timeout=120)
        assert (check.returncode, check.stdout + check.stderr) == (0, "")
        self.text = text
        self.samples = [sample for family in text_string_to_metric_families(text)
                        for sample in family.samples]
        assert len({(each.name, str(each.labels)) for each in self.samples}) == len(self.samples)

    def by(self, name, key, /, **labels):
        """The values of the samples that have these labels, by one more label."""
        return {sample.labels.get(key): sample.value for sample in self.samples
                if sample.name == f"frr_mplsx_{name}" and labels.items() <= sample.labels.items()}

    def value(self, name, /, **labels):
        return self.by(name, None, **labels).get(None)


def once(node, *options):
    """The metrics, read with no more rights than the service has."""
    process = node.spawn([*UNPRIVILEGED, "frr-mplsx-exporter", "--once", *options],
                         stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    output, errors = process.communicate(timeout=120)
    assert process.returncode == 0 and "Traceback" not in errors, errors
    return Metrics(output)


def connect(node, address, port=PORT):
    with node.entered():
        return socket.create_connection((address, port), TIMEOUT)


def get(node, address, path="/metrics", port=PORT):
    """The HTTP status and the body."""
    with connect(node, address, port) as connection:
        connection.sendall(f"GET {path} HTTP/1.0\r\n\r\n".encode())
        head, _, body = connection.makefile(newline="").read().partition("\r\n\r\n")
    return int(head.split()[1]), body


def scrape(node, address="127.0.0.1", port=PORT):
    status, body = get(node, address, port=port)
    assert status == 200
    return Metrics(body)


@contextlib.contextmanager
def exporter(node, *options, port=PORT):
    with (node.logs / "exporter.log").open("a") as log:
        process = node.spawn([*UNPRIVILEGED, "frr-mplsx-exporter", *options], stderr=log)
    try:
        wait_for(lambda: node.run(f"ss -Hltn sport {port}"), "the exporter to listen")
        yield
        assert process.poll() is None
    finally:
        process.terminate()
        process.wait()
