import json
import re
from pathlib import Path

import jsonschema
import pytest

from drtsp._bundled import bundled_configs
from drtsp._config.json_schema import config_schema
from drtsp._config.loading import validated
from drtsp._config.yaml_document import parse_document
from drtsp._errors import InputError

ROOT = Path(__file__).parents[2]
VALIDATOR = jsonschema.Draft202012Validator(config_schema())
PYTHON = "instance: {python: f, first_stage: x, uncertain: %s}"


def document(text):
    return {"instance": {"sites": "cui49"}, "theta": 0} | parse_document(text, "test").value


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "f").touch()
    return tmp_path


def test_the_command_prints_a_valid_schema(drtsp):
    jsonschema.Draft202012Validator.check_schema(json.loads(drtsp("schema").out))


def test_every_config_that_we_ship_or_show_fits():
    texts = [
        path.read_text("utf-8")
        for path in (*bundled_configs().values(), *ROOT.glob("examples/**/*.yaml"))
    ]
    for page in ROOT.glob("docs/*.md"):
        texts += re.findall(r'```yaml title="[^"]*"\n(.*?)```', page.read_text("utf-8"), re.DOTALL)
    for text in texts:
        VALIDATOR.validate(parse_document(text, "test").value)


@pytest.mark.parametrize(
    "text",
    [
        "{models: 30, theta: {from: 0, to: 1, step: '1e-1'}, norm: 'inf'}",
        "{choose_theta: kfold, solver: {time_limit: 'inf'}}",
        "solver:",
        "instance: {sites: {file: f, sheet: 2024, decimal: ',', columns: {id: 7, demand: null}}}",
        "instance: {sites: f, costs: {file: f, rows: sites}, customers: f, demand_scale: mean}",
        "instance: {or_library: f}",
        "samples: {train: [5, 10], disruption_probability: 0.1, demand: 3}",
        "samples: {train: {file: f, from: 2024, to: 2024-12-31, demand_history: f}, test: f}",
        "samples: {regional_events: {probability: 0.1, sites: [1, a]}, demand: instance}",
        "instance: {smps: f, time: f, stoch: f, integral: yes}",
        PYTHON % "d",
        PYTHON % "[d, e]",
        PYTHON % "{u: binary, d: null, e: {support: [0, 'inf'], scale: std}}",
    ],
)
def test_the_schema_accepts_each_shorthand_that_the_loader_does(folder, text):
    VALIDATOR.validate(document(text))
    validated(document(text), folder, "test")


@pytest.mark.parametrize(
    "text",
    [
        "thetas: 1",
        "theta: -1",
        "theta: fast",
        "instance: {sites: f, distance: manhattan}",
        "instance: {sites: {file: f, shet: a}}",
        "samples: {disruption_probability: 2}",
        "confidence: 1",
    ],
)
def test_the_schema_refuses_what_the_loader_does(folder, text):
    assert not VALIDATOR.is_valid(document(text))
    with pytest.raises(InputError):
        validated(document(text), folder, "test")
