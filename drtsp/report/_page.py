"""`report.html`: one file, with no script and nothing to fetch."""

import base64
import functools
import json
from collections.abc import Sequence
from importlib import resources
from typing import TYPE_CHECKING

from drtsp._errors import printable
from drtsp._study.results import Results
from drtsp.report import _findings as findings
from drtsp.report import _tables as tables
from drtsp.report._networks import study_sections
from drtsp.report._plots.figures import Drawn

if TYPE_CHECKING:
    from jinja2 import Template


@functools.cache
def template() -> "Template":
    from jinja2 import Environment, StrictUndefined

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "text": printable,
        "base64": lambda data: base64.b64encode(data).decode(),
    }
    source = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    return environment.from_string(source)


def page(results: Results, figures: Sequence[Drawn]) -> str:
    manifest, sweeps = results.manifest, results.sweeps
    replicated = results.plan.replications > 1
    validated = results.plan.validation and not replicated
    return template().render(
        manifest=manifest,
        is_general=manifest.sites is None,
        cautions=findings.cautions(results),
        sections=study_sections(results),
        recommendations=findings.recommendations(results),
        method=findings.method_text(results),
        summary_text=tables.summary_text(results),
        summaries=[tables.summary_table(results, sweep) for sweep in sweeps if replicated],
        usages=[tables.usage_table(results, sweep) for sweep in sweeps if replicated],
        validations=[tables.validation_table(results, sweep) for sweep in sweeps if validated],
        tables=tables.page_tables(results),
        notes=findings.notes(results),
        figures=figures,
        config=json.dumps(manifest.config, indent=2, ensure_ascii=False),
    )
