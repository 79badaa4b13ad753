"""The manual's examples run as written, and print what the pages show.

A page's fenced blocks are taken in order, in one empty folder:

    python                 Runs. What it prints must be in an output block that follows it.
    sh                     Each command runs, and must exit with 0 or as "# exit status N" says.
    text title="Output"    What the block before it printed. "..." stands for any text.
    any title="name.ext"   Is written to that file.
    yaml                   Must fit the config's schema, with or without a title.
    text                   A formula, or other text that is no example.

Any other block fails, and so does a command that is neither `drtsp` nor in NOT_RUN.
"""

import csv
import re
import shlex
from pathlib import Path
from typing import NamedTuple

import jsonschema
import pytest

from drtsp._config.json_schema import config_schema
from drtsp._config.yaml_document import parse_document
from experiments import replicated, short_history

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "experiments" / "results"
PAGES = [
    *(ROOT / name for name in ("README.md", "CONTRIBUTING.md", "data/README.md")),
    RESULTS / "README.md",
    *sorted((ROOT / "docs").glob("*.md")),
]
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)

# The beginnings of the commands that cannot run here.
NOT_RUN = (
    "make ",  # installs packages, or runs these tests; we check that the target exists
    "pip install ",
    ". .venv/bin/activate",
    "dask ",  # needs a cluster, as does the next
    "drtsp run study.yaml --scheduler ",
    "drtsp run table2-replicated ",  # takes minutes
)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


class Block(NamedTuple):
    language: str
    title: str
    text: str
    output: str | None = None


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page):
    """The page's blocks, with each output attached to the example that prints it."""
    found = []
    matches = BLOCK.findall(read(page))
    assert 2 * len(matches) == read(page).count("```"), "a fence is indented or malformed"
    for language, title, text in matches:
        if title == "Output":
            assert found[-1].language in ("python", "sh") and not found[-1].title, text
            assert found[-1].output is None, text
            found[-1] = found[-1]._replace(output=text)
        else:
            found.append(Block(language, title, text))
    return found


def assert_shown(printed, shown):
    printed, shown = (re.sub(r" +$", "", text, flags=re.M).strip() for text in (printed, shown))
    if not re.fullmatch(".*?".join(map(re.escape, shown.split("..."))), printed, re.DOTALL):
        assert printed == shown


def run_commands(text, drtsp):
    """Run a shell block, and return each command's standard error and standard output."""
    printed = ""
    for line in text.replace("\\\n", " ").splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "make":
            assert re.search(rf"^{arguments[0]}:", read("Makefile"), re.MULTILINE), line
        if line.startswith(NOT_RUN):
            continue
        assert program == "drtsp", f"cannot run: {line}"
        finished = drtsp(*arguments)
        status = re.search(r"# exit status (\d+)", line)
        assert finished.code == (int(status[1]) if status else 0), f"{line}\n{finished.err}"
        printed += finished.err + finished.out
    return printed


def check_config(text):
    """Validate a config, or a part of one."""
    config = parse_document(text, "the page").value
    if config is not None:
        jsonschema.validate(config, {**config_schema(), "required": []})


def table_rows(page, header):
    """The cells of the Markdown table whose first line starts with `header`."""
    lines = read(page)[read(page).index(header) :].split("\n\n")[0].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[2:]]


def csv_rows(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def check_risk_table():
    rows = table_rows("docs/risk.md", "| `risk` | Open sites")
    for row, folder in zip(rows, ("mean", "mixed", "tail"), strict=True):
        (cell,), (network,) = csv_rows(f"{folder}/results.csv"), csv_rows(f"{folder}/networks.csv")
        costs = cell["objective"], cell["test_mean"], network["tail_cost"]
        assert row[1:] == [cell["open_sites"].replace("|", ", ")] + [
            f"{float(cost):,.0f}" for cost in costs
        ]


@each_page
def test_examples_print_what_the_page_shows(page, drtsp, capsys):
    namespace = {"__name__": "__main__"}
    for block in blocks(page):
        if block.language == "yaml":
            check_config(block.text)
        if block.language == "python":
            code = compile(block.text, page.name, "exec")
            assert not re.search(r"print\(.*\) +# *[-\d\[(]", block.text), "use an output block"
        if block.title:
            Path(block.title).write_text(block.text, encoding="utf-8")
        elif block.language == "python":
            exec(code, namespace)
            assert_shown(capsys.readouterr().out, block.output or "")
        elif block.language == "sh":
            printed = run_commands(block.text, drtsp)
            if block.output is not None:
                assert_shown(printed, block.output)
        else:
            assert block.language in ("text", "yaml"), f"unchecked block: {block.text}"
    if page.name == "risk.md":
        check_risk_table()


def test_table_2_is_that_of_a_run(drtsp):
    assert drtsp("run", "table2", "--out", "fresh", "--no-plots").code == 0
    fresh = csv_rows("fresh/results.csv")
    for new, old in zip(fresh, csv_rows(RESULTS / "table2" / "results.csv"), strict=True):
        assert new["open_sites"] == old["open_sites"]
        assert float(new["objective"]) == pytest.approx(float(old["objective"]))

    def cell(model, p, theta):
        """The objective and the sites, as the pages print them."""
        (row,) = (
            row
            for row in fresh
            if (row["model"], row["disruption_probability"]) == (model, p)
            and float(row["theta"]) == float(theta)
        )
        objective = f"{float(row['objective']):.2f}" if row["open_sites"] else "—"
        return [objective, row["open_sites"].replace("|", ", ")]

    for p, theta, *shown in table_rows("README.md", "| p | θ |"):
        assert shown == cell("12", p, theta) + cell("30", p, theta)
    for p, theta, _, ours_12, _, ours_30 in table_rows("docs/paper-comparison.md", "| p | θ |"):
        assert [ours_12, ours_30] == [cell("12", p, theta)[0], cell("30", p, theta)[0]]


@pytest.mark.parametrize(
    ("page", "table", "results"),
    [
        (replicated.PAGE, replicated.cost_table, "table2-replicated/summary.csv"),
        (short_history.PAGE, short_history.table, "short-history/draws.csv"),
    ],
    ids=["replicated", "short-history"],
)
def test_tables_are_those_of_the_committed_results(page, table, results):
    assert "\n".join(table(csv_rows(RESULTS / results))) in read(page)


@each_page
def test_links_lead_somewhere(page):
    """MkDocs checks the site's links. This checks them as GitHub reads them, outside docs/ too."""
    prose = BLOCK.sub("", read(page))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor and not anchor.startswith("drtsp."):  # Those exist only in the site.
            headings = re.findall(r"^#+ (.*)", read(path), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
            assert anchor in anchors, f"{target}#{anchor}"


@each_page
def test_paths_in_the_repository_exist(page):
    folders = "configs|drtsp|examples|experiments|tests"
    for path in re.findall(rf"`((?:{folders})/[\w./-]+)`", read(page)):
        assert (ROOT / path).exists(), path
