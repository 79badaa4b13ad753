"""`report.html`: one file, with no script and nothing to fetch."""

import base64
import functools
import json
from collections.abc import Sequence
from typing import TYPE_CHECKING

from drtsp._errors import printable
from drtsp._study.stored_study import StoredStudy
from drtsp.report import _findings as findings
from drtsp.report import _tables as tables
from drtsp.report._networks import study_sections
from drtsp.report._plots.figures import Drawn

if TYPE_CHECKING:
    from jinja2 import Environment


@functools.cache
def templates() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("drtsp", "report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "text": printable,
        "base64": lambda data: base64.b64encode(data).decode(),
    }
    return environment


def page(results: StoredStudy, figures: Sequence[Drawn]) -> str:
    manifest, sweeps = results.manifest, results.sweeps
    replicated = results.plan.replications > 1
    validated = results.plan.validation and not replicated
    template = templates().get_template("page.html")
    return template.render(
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
