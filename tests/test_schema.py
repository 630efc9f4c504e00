from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from h2hub.config.base import Section
from h2hub.config.load import load_config
from h2hub.config.root import Config, dump_sections
from h2hub.config.schema import json_schema, schema_text
from h2hub.errors import InputError

ROOT = Path(__file__).parents[1]
EDITOR = Draft202012Validator(json_schema())
FILES = [*ROOT.glob("config/**/*.yaml"), ROOT / ".test/config/config.yaml"]


def test_no_type_overrides_the_bounds_of_a_key():
    pending = [Section]
    while pending:
        pending += (model := pending.pop()).__subclasses__()
        for key, field in model.model_fields.items():
            for kind, tightest in ("ge", max), ("le", min):
                bounds = [getattr(x, kind) for x in field.metadata if hasattr(x, kind)]
                assert not bounds or bounds[-1] == tightest(bounds), f"{model.__name__}.{key}"


def test_the_committed_schema_is_current_and_takes_the_defaults():
    committed = (ROOT / "workflow/schemas/config.schema.json").read_text("utf-8")
    assert committed == schema_text(), "run make generated"
    EDITOR.check_schema(json_schema())
    EDITOR.validate(dump_sections(Config()))


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_shipped_files_pass(file):
    class DatesAsText(yaml.SafeLoader):
        """As editors read YAML."""

    DatesAsText.add_constructor("tag:yaml.org,2002:timestamp", yaml.SafeLoader.construct_scalar)
    load_config(file)
    EDITOR.validate(yaml.load(file.read_text("utf-8"), DatesAsText))


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("sizng: {}", False),
        ("finance: {discount_rate: 8}", False),
        ("hub: {electrolyser: {energy_kwh_per_kg: 5}}", False),
        ("certificate: {confidence: 95}", False),
        ("scenarios: {count: 0}", False),
        ("sizing: {method: simplex}", False),
        ("hub: {tank: {full_kg: -1}}", False),
        ("hub: {tank: null}", True),
        ("prices: {source: file, path: a, column: 61761, time_columns: Date}", True),
    ],
)
def test_an_editor_agrees_with_the_loader(text, right):
    settings = yaml.safe_load(text)
    assert EDITOR.is_valid(settings) == right
    if not right:
        with pytest.raises(InputError):
            load_config(settings)
