"""Run the named parts, or all of them.

Each result is printed beside its target. The tables in docs/benchmarks.md get the results alone.
"""

import importlib
import re
import sys
from collections.abc import Sequence

from experiments.benchmark.harness import ROOT, Finding

PAGE = ROOT / "docs" / "benchmarks.md"
VERDICTS = {True: "met", False: "MISSED", None: ""}


def main() -> None:
    parts = re.findall(r"<!-- begin (\w+) -->", PAGE.read_text(encoding="utf-8"))
    if unknown := set(sys.argv[1:]).difference(parts):
        sys.exit(f"unknown part {unknown.pop()!r}; the parts are {', '.join(parts)}")
    print(_row(["Case", "Measured", "Compared with", "Target", "Result"]))
    missed = []
    for part in sys.argv[1:] or parts:
        findings = []
        for found in importlib.import_module(f"experiments.benchmark.{part}").findings():
            cells = found.case, found.measured, found.peer, found.target, VERDICTS[found.met]
            print(_row(cells), flush=True)
            findings.append(found)
        _rewrite(part, findings)
        missed += [found.case for found in findings if found.met is False]
    print(f"Targets missed: {'; '.join(missed) or 'none'}.")


def _rewrite(part: str, findings: Sequence[Finding]) -> None:
    width = 3 if any(found.peer for found in findings) else 2
    rows = [("Case", "drtsp", "Compared with"), ("---",) * 3]
    rows += [(found.case, found.measured, found.peer) for found in findings]
    begin, end = f"<!-- begin {part} -->", f"<!-- end {part} -->"
    table = "\n\n".join([begin, "\n".join(_row(row[:width]) for row in rows), end])
    before, rest = PAGE.read_text(encoding="utf-8").split(begin)
    PAGE.write_text(before + table + rest.split(end)[1], encoding="utf-8")


def _row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    main()
