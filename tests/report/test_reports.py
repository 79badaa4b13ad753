import csv
import html
import json
import os
import re
import shutil
import subprocess
import warnings

import numpy as np
import pytest
from markdown_it import MarkdownIt
from matplotlib.figure import Figure

from drtsp import InputError, report
from drtsp._cli import main
from drtsp._readers.tables.table import read_table
from drtsp.report import _csv_table as csv_table
from drtsp.report import _overview as terminal
from tests.study.running import rows

NAMES = {
    "=1+1": "<script>alert(1)</script>",
    "a|b": "$\\undefined$ 50%",
    "[red]x[/]": "[/bold] :smile:",
    "c_d*e*;=2": "東京",
    "$5 & 9% #1\\": "@SUM(A1)",
    "[x](y) `z`": "Zürich",
    "<b>~^{": "--",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Sites so far apart that all of them open, with costs near a billion."""
    folder = tmp_path_factory.mktemp("awkward")
    with (folder / "sites.csv").open("w", encoding="utf-8", newline="") as file:
        lines = [(*site, 1e8, 100 * n, n * n) for n, site in enumerate(NAMES.items())]
        csv.writer(file).writerows([("id", "name", "fixed_cost", "x", "y"), *lines])
    (folder / "c.yaml").write_text(
        "instance: {sites: sites.csv, cost_per_distance: 1.0e+7, emergency_cost: 1.0e+10}\n"
        "samples: {train: 9, test: 9, disruption_probability: 0.1}\n"
        "models: 30\ntheta: [0, 0.5]\nreplications: 2\nchoose_theta: holdout\n"
    )
    with pytest.raises(SystemExit) as stop, warnings.catch_warnings():
        warnings.filterwarnings("error", message="Glyph")
        main(["run", str(folder / "c.yaml"), "--out", str(folder)])
    assert stop.value.code == 0
    return folder


def test_no_csv_field_is_a_formula_and_ids_come_back_whole(folder):
    for path in set(folder.glob("*.csv")) - {folder / "sites.csv"}:
        for delimiter in ",;":
            lines = path.read_text(encoding="utf-8").splitlines()
            for line in csv.reader(lines, delimiter=delimiter):
                assert not any(re.match(r"\s*([=+@]|-\D)", field) for field in line), path
    assert list(json.loads(rows(folder)[0]["decision"])) == list(NAMES)
    plain = [site for site in NAMES if ";" not in site]
    assert csv_table.split_sites(csv_table.escape_formulas(csv_table.joined_sites(plain))) == plain


def test_samples_and_sites_with_such_ids_read_back(folder, drtsp):
    config, first = folder / "c.yaml", rows(folder)[0]
    assert drtsp("sample", config, "--out=draws").code == 0
    files = [f"--set=samples.{role}=draws/{role}.csv" for role in ("train", "test")]
    finished = drtsp("evaluate", config, *files, *(f"--sites={site}" for site in NAMES))
    _, test = csv.DictReader(finished.out.splitlines())
    assert test["mean"] == first["test_mean"]


def test_a_guarded_parameter_name_reads_back(tmp_path):
    text = csv_table.samples_text(["=A1", "-B"], np.array([[1, 2.5]]))
    assert text == "'=A1,'-B\n1,2.5\n"
    (tmp_path / "draws.csv").write_text(text)
    table = read_table(tmp_path / "draws.csv", expected=["=A1", "-B"])
    assert table.matrix(["-B", "=A1"]).tolist() == [[2.5, 1]]


def test_markdown_shows_ids_and_names_as_typed(folder):
    rendered = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    page = rendered.render((folder / "results.md").read_text(encoding="utf-8"))
    cells = [html.unescape(cell) for cell in re.findall(r"<td[^>]*>(.*?)</td>", page)]
    assert f"[{', '.join(NAMES)}]" in cells
    assert all(name in html.unescape(page) for name in NAMES.values())
    assert not re.search(r"<(script|b|em|a|code)\b", page)


def test_the_terminal_shows_names_as_typed_within_100_columns(folder):
    results = report.load_results(folder)
    text = terminal.terminal_text(results)
    assert max(map(len, text.splitlines())) <= 100
    assert all(name in " ".join(text.split()) for name in NAMES.values())
    assert f"{float(rows(folder, 'summary.csv')[0]['test_mean']):.2f}" in text
    results.manifest.sites["a|b"] = "\x1b[2Jgone\r"
    assert not {"\x1b", "\r"} & set(terminal.terminal_text(results))


def test_the_page_escapes_names_and_fetches_nothing(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert all(name in html.unescape(page) for name in NAMES.values())
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:"}
    assert page.index("Zürich") < page.index("<img") < page.index("Opt. val.")
    for name in ("objective", "reliability", "difference", "map"):
        assert (folder / f"plots/{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / f"plots/{name}.pdf").read_bytes().startswith(b"%PDF")


def test_the_headings_of_a_page_without_replications(drtsp, tmp_path):
    settings = "--set=theta=[0, 0.1]", "--set=models=30", "--set=samples.train=10"
    assert drtsp("run", "table2", "--out", "out", *settings).code == 0
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert re.findall(r"<h2>([^<,]*)", page) == [
        *("Networks compared", "Networks compared", "Recommendation", "Map", "Results"),
        *("Objective and test cost", "Reliability", "What made this report"),
    ]


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_page_opens_in_chromium_without_errors(folder, tmp_path):
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path}"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    address = (folder / "report.html").as_uri()
    command = ["chromium", *flags, "--enable-logging=stderr", "--dump-dom", address]
    shown = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True)
    assert shown.stdout.count("<img") == 4
    assert "&lt;script&gt;alert(1)" in shown.stdout
    assert "CONSOLE" not in shown.stderr


def test_latex_has_no_bare_special_character(folder):
    line = next(line for line in (folder / "results.tex").open(encoding="utf-8") if "1+1" in line)
    assert len(re.findall(r"(?<!\\)&", line)) == 5
    assert not re.search(r"(?<!\\)[$%#_]|[~^|<>]", line)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_compiles(folder, tmp_path):
    shutil.copy(folder / "results.tex", tmp_path)
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{results}\end{document}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    compiled = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    assert compiled.returncode == 0, compiled.stdout


@pytest.mark.parametrize(
    ("plot", "column"),
    [
        (report.plot_objective, "objective_mean"),
        (report.plot_reliability, "reliability"),
        (report.plot_difference, "difference"),
    ],
)
def test_a_plot_draws_the_numbers_of_the_summary(folder, plot, column):
    ax = Figure().subplots()
    assert plot(report.load_results(folder), ax, model=30) is ax
    (line,) = [line for line in ax.lines if line.get_label() == "Model (30)"]
    expected = [[float(row["theta"]), float(row[column])] for row in rows(folder, "summary.csv")]
    assert line.get_xydata().tolist() == expected


def test_the_map_links_each_customer_to_its_nearest_open_site(run_config, tmp_path):
    (tmp_path / "s.csv").write_text("id,fixed_cost,x,y\na,0,0,0\nb,99,1,0\nc,99,8,0\nd,0,9,1\n")
    run_config({"instance": {"sites": "s.csv"}, "models": 30, "theta": 0})
    results = report.load_results("out")
    ax = report.plot_map(results, Figure().subplots(), theta=0)
    ends = [link[1].tolist() for link in ax.collections[0].get_segments()]
    assert ends == [[0, 0], [0, 0], [9, 1], [9, 1]]
    assert [text.get_text() for text in ax.texts] == ["a", "d"]
    with pytest.raises(InputError, match="nothing matches"):
        report.plot_map(results, model=12)
