# SPDX-License-Identifier: GPL-2.0-or-later
"""Each row of docs/conformance.md names tests that exist, or gives a reason."""

import re
from pathlib import Path

HERE = Path(__file__).parent


def test_each_row_has_its_tests_or_a_reason():
    lines = (HERE.parent / "docs/conformance.md").read_text().splitlines()
    rows = [[cell.strip() for cell in line.split("|")[-3:-1]] for line in lines
            if line.startswith("| ") and not line.endswith("| File | Test |")]
    assert len(rows) > 100

    faults = []
    for file, tests in rows:
        names = re.findall(r"`(test_\w+)`", tests)
        if not file:
            faults += [f"no reason: {tests}"] * (len(tests.split()) < 3)
            continue
        source = (HERE / file.strip("`")).read_text()
        faults += [f"{file} has no {name}" for name in names or ["test named"]
                   if not re.search(rf"\b{name}\(", source)]
    assert faults == []
