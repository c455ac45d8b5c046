# SPDX-License-Identifier: GPL-2.0-or-later
import pytest

from harness.rsvp_bench import RsvpBench


@pytest.fixture(scope="module")
def shared_bench():
    """At the end, tshark reads all that rsvpd has sent."""
    with RsvpBench() as bench:
        yield bench
        bench.assert_all_well_formed()


@pytest.fixture
def bench(shared_bench):
    with shared_bench.one_test():
        yield shared_bench


def peer_fixture(name):
    return pytest.fixture(lambda bench: bench.peers[name], name=name)


west, east, east2, east3, south, plain = map(
    peer_fixture, ("west", "east", "east2", "east3", "south", "plain"))
