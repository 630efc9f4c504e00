"""The configuration as a JSON schema, for editors. `load_config` checks more."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from h2hub.config.root import Config

# Pydantic leaves a bound that follows a validator under its own name, which no editor knows.
_BOUNDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}


class _ForEditors(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: Any) -> Any:
        """A section's defaults stand with its keys."""
        result = super().default_schema(schema)
        if "$ref" in result:
            result.pop("default", None)
        return result

    def model_schema(self, schema: Any) -> Any:
        """A heading may have all its keys commented out."""
        return super().model_schema(schema) | {"type": ["object", "null"]}

    def function_before_schema(self, schema: Any) -> Any:
        """What YAML reads as a number is taken as text, and one name as a list of one."""
        result = super().function_before_schema(schema)
        if result.get("type") in ("string", "array"):
            result["type"] = ["string", "number" if result["type"] == "string" else "array"]
        return result


def json_schema() -> dict[str, Any]:
    """The schema of every key, with its bounds and default."""
    schema = _with_bounds(Config.model_json_schema(schema_generator=_ForEditors))
    return {"$schema": _ForEditors.schema_dialect, **schema, "title": "h2hub configuration"}


def _with_bounds(node: Any) -> Any:
    if isinstance(node, list):
        return [_with_bounds(item) for item in node]
    if isinstance(node, dict):
        return {_BOUNDS.get(key, key): _with_bounds(value) for key, value in node.items()}
    return node


def schema_text() -> str:
    """What `h2hub schema` prints."""
    return json.dumps(json_schema(), indent=1, ensure_ascii=False) + "\n"
