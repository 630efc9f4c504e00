"""A step reruns when code that it uses changes, so no import may escape the search for it."""

import ast
from pathlib import Path

import h2hub
from h2hub.runner.plan import _imports, code_of

PACKAGE = Path(h2hub.__file__).parent


def test_the_pattern_finds_every_import_that_the_parser_does():
    for file in PACKAGE.rglob("*.py"):
        parsed = set()
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{file} has a relative import"
                parsed |= {node.module, *(f"{node.module}.{name.name}" for name in node.names)}
            elif isinstance(node, ast.Import):
                parsed |= {name.name for name in node.names}
        assert {name for name in parsed if name.startswith("h2hub")} <= set(_imports(file)), file


def test_the_code_of_a_step_has_its_units_and_data_and_no_other_study():
    markets = code_of("studies.markets.steps")
    assert PACKAGE / "studies/markets/units.py" in markets
    assert not any("pricing" in file.parts for file in markets)
    assert PACKAGE / "timeseries/ontario.json" in code_of("scenarios.steps")
