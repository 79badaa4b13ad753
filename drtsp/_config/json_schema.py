"""The config's JSON Schema, made from the same models that validate it."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from drtsp._config.fields import as_list
from drtsp._config.files import TableFile
from drtsp._config.loading import OPTIONAL_SECTIONS
from drtsp._config.schema import Config

# Editors read inf as text, and some read 1e-6 so too.
_NUMBER_AS_TEXT = {
    "type": "string",
    "pattern": r"^[-+]?([0-9][0-9_]*\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$"
    r"|^[-+]?(\.?[iI][nN][fF](inity)?|∞)$",
}
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


class _WithShorthands(GenerateJsonSchema):
    def float_schema(self, schema: Any) -> JsonSchemaValue:
        return _NUMBER_AS_TEXT | super().float_schema(schema) | {"type": ["number", "string"]}

    def int_schema(self, schema: Any) -> JsonSchemaValue:
        return _NUMBER_AS_TEXT | super().int_schema(schema) | {"type": ["integer", "string"]}

    def bool_schema(self, schema: Any) -> JsonSchemaValue:
        return {"enum": [True, False, "yes", "no", "on", "off"]}

    def function_before_schema(self, schema: Any) -> JsonSchemaValue:
        result = super().function_before_schema(schema)
        if schema["function"]["function"] is as_list and "items" in result:
            return {"anyOf": [result, result["items"]]}
        return result

    def model_schema(self, schema: Any) -> JsonSchemaValue:
        result = super().model_schema(schema)
        if issubclass(schema["cls"], TableFile):
            return {"anyOf": [{"type": "string"}, result]}
        return result


def config_schema() -> dict[str, Any]:
    schema = Config.model_json_schema(schema_generator=_WithShorthands)
    for key in OPTIONAL_SECTIONS:
        section = schema["properties"][key]
        schema["properties"][key] = {
            "description": section.pop("description", ""),
            "anyOf": [section, {"type": "null"}],
        }
    heading = {"$schema": _WithShorthands.schema_dialect, "title": "drtsp config"}
    return heading | _with_standard_bounds(schema) | heading


def _with_standard_bounds(node: Any) -> Any:
    """Pydantic leaves a bound under its own name when a validator wraps the number."""
    if isinstance(node, list):
        return [_with_standard_bounds(item) for item in node]
    if not isinstance(node, dict):
        return node
    return {
        _BOUNDS.get(key, key) if isinstance(item, int | float) else key: _with_standard_bounds(item)
        for key, item in node.items()
    }
