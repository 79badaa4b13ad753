"""Run the named parts, or all of them, and rewrite their tables in docs/benchmarks.md."""

import importlib
import re
import sys

from experiments.benchmark.harness import ROOT

PAGE = ROOT / "docs" / "benchmarks.md"
VERDICTS = {True: "met", False: "**missed**", None: ""}


def main() -> None:
    parts = re.findall(r"<!-- begin (\w+) -->", PAGE.read_text(encoding="utf-8"))
    if unknown := set(sys.argv[1:]).difference(parts):
        sys.exit(f"unknown part {unknown.pop()!r}; the parts are {', '.join(parts)}")
    for part in sys.argv[1:] or parts:
        lines = ["| Case | Measured | Target | Result |", "| --- | --- | --- | --- |"]
        for found in importlib.import_module(f"experiments.benchmark.{part}").findings():
            cells = found.case, found.measured, found.target, VERDICTS[found.met]
            lines.append(f"| {' | '.join(cells)} |")
            print(lines[-1], flush=True)
        begin, end = f"<!-- begin {part} -->", f"<!-- end {part} -->"
        before, rest = PAGE.read_text(encoding="utf-8").split(begin)
        table = "\n".join([begin, *lines, end])
        PAGE.write_text(before + table + rest.split(end)[1], encoding="utf-8")


if __name__ == "__main__":
    main()
