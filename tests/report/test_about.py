"""The page's account of its data, and the rounding of amounts in sentences."""

import pytest
from reports import Shown

from h2hub.report import about
from h2hub.report.blocks import amount


@pytest.mark.parametrize(
    ("value", "said"),
    [
        (-0.2, "0"),
        (99_949, "99,949"),
        (-100_600, "-101,000"),
        (1_000_000, "1.00 million"),
        (987_654_321, "987.65 million"),
        (-1_234_000_000, "-1.23 billion"),
    ],
)
def test_amounts(value, said):
    assert amount(value, "EUR") == f"{said} EUR"


def test_the_sources(tmp_path):
    read = {
        "time_zone": "Europe/Oslo",
        "column": "spot",
        "files": [{"name": name} for name in ("a.csv", "b.csv", "c.csv")],
        "gaps": {"filled_hours": 4, "open_hours": 7},
    }
    files = {
        "data/prices.json": read,
        "data/prices.csv": "time_utc\n2020-12-31T23:00Z\n2021-01-01T00:00Z\n2021-03-01T23:00Z",
        "data/gas_prices.json": {"constant": 3.5},
    }
    run = Shown(tmp_path, files, {"prices": {"source": "file", "path": "*.csv"}, "seed": 17}).run
    section = about.section(run, [])
    assert dict(section.exhibits[0].rows) == {
        "Prices": "*.csv",
        "Read from": "a.csv and 2 more, column spot",
        "Their period": "2021-01-01 to 2021-03-02 (Europe/Oslo), 3 hours",
        "Their gaps": "4 hour(s) filled, 7 left open",
        "Gas price": "A flat 3.5 EUR per MMBtu",
    }
    assert [(fact.name, fact.value) for fact in section.facts] == [
        ("Seed", "17"),
        ("Solver", "highs"),
    ]
