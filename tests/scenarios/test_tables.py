"""Users' scenario tables, and reduction."""

import numpy as np
import pytest
from hubs import as_table, ordinary, scenarios_of
from scipy.optimize import linprog
from scipy.spatial.distance import cdist

from h2hub.config.files import TableFile
from h2hub.errors import InputError
from h2hub.scenarios import reduce
from h2hub.scenarios.set import read_scenarios, write_scenarios
from h2hub.scenarios.table import read_scenario_table


def read(tmp_path, table, **style):
    table.to_csv(tmp_path / "mine.csv", index=False, **style)
    return read_scenario_table(TableFile(path=tmp_path / "mine.csv"), lambda _, n: np.full(n, 0.5))


def test_rows_in_any_order_from_hour_one_with_decimal_commas(tmp_path):
    scenarios = ordinary()
    table = as_table(scenarios).sort_values(["hour", "scenario"], ascending=[False, True])
    table = table.assign(hour=table["hour"] + 1).rename(columns=str.upper)
    found, warnings = read(tmp_path, table, sep=";", decimal=",")
    assert found.values == pytest.approx(scenarios.values) and not warnings
    assert found.probability == pytest.approx(scenarios.probability)


def test_optional_columns_fall_back(tmp_path):
    found, warnings = read(
        tmp_path, as_table(ordinary()).drop(columns=["probability", "gas_demand_mmbtu"])
    )
    assert found.probability == pytest.approx([1 / 3] * 3)
    assert (found["gas_demand_mmbtu"] == 0.5).all() and "gas_demand_mmbtu" in warnings[0]


def test_our_parquet_reads_back_both_ways(tmp_path):
    scenarios = ordinary(35, 5)
    write_scenarios(path := tmp_path / "all.parquet", scenarios)
    for found in (read_scenarios(path), read_scenario_table(TableFile(path=path), None)[0]):
        assert found.names == scenarios.names and (found.values == scenarios.values).all()
        assert found.probability == pytest.approx(scenarios.probability)


def put(column, value, rows=50):
    def change(table):
        table = table.astype({column: object})
        table.loc[rows, column] = value
        return table

    return change


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.drop(50), "scenario s1 has 47 hours and lacks hour 2"),
        (lambda t: t[:-1], "scenario s2 has 47 hours and lacks hour 47"),
        (put("hour", 3), "line 53: scenario s1 has hour 3 twice"),
        (put("hour", 2.5), "line 52: hour is 2.5"),
        (put("price_per_mwh", np.nan), "line 52: price_per_mwh has no value"),
        (put("price_per_mwh", np.inf), "line 52"),
        (put("price_per_mwh", "dear"), "line 52"),
        (put("hydrogen_demand_kg", -1), "line 52: hydrogen_demand_kg is -1"),
        (put("demand_response", 2), "line 52: demand_response is 2"),
        (put("scenario", ""), "line 52: the scenario has no name"),
        (put("probability", 0.01), "line 52: scenario s1 has the probability 0.01 here"),
        (put("probability", 0, slice(0, 47)), "probability 0"),
        (lambda t: t.assign(probability=0.3), "sum to 0.9, not 1"),
        (lambda t: t.drop(columns="hour"), "lacks the column hour"),
        (
            lambda t: t.rename(columns={"gas_demand_mmbtu": "gas_demand"}),
            "Rename it to gas_demand_mmbtu",
        ),
    ],
)
def test_a_fault_is_named(tmp_path, change, message):
    with pytest.raises(InputError) as error:
        read(tmp_path, change(as_table(ordinary())))
    assert message in str(error.value) and "mine.csv" in str(error.value)


@pytest.mark.parametrize("seed", range(10))
def test_fast_forward_is_greedy_and_reports_the_transport_distance(seed):
    rng = np.random.default_rng(seed)
    points, probability = rng.integers(0, 5, (9, 2)), rng.dirichlet(np.ones(9))
    distance = cdist(points, points)
    assert np.sqrt(reduce.squared_distances(points)) == pytest.approx(distance, abs=1e-6)
    found = reduce.fast_forward(distance, probability, 4)
    for count, lost in enumerate(found.distance_lost):
        options = [
            probability @ distance[:, [*found.kept[:count], s]].min(axis=1) for s in range(9)
        ]
        assert lost == pytest.approx(min(options))
    balances = np.vstack([np.kron(np.eye(9), np.ones(4)), np.kron(np.ones(9), np.eye(4))])
    moved = linprog(
        distance[:, found.kept].ravel(), A_eq=balances, b_eq=[*probability, *found.probability]
    )
    assert moved.fun == pytest.approx(found.distance_lost[-1])


def test_identical_scenarios_each_keep_some_probability():
    found = reduce.fast_forward(np.zeros((4, 4)), np.full(4, 0.25), 3)
    assert len(set(found.kept)) == 3 and found.probability.min() > 0


def test_each_part_is_represented_by_its_typical_week():
    scenarios = scenarios_of(price_per_mwh=np.repeat([10, 21, 30, 90, 50, 71], 168))
    weeks, chosen = reduce.representative_weeks(scenarios, 2)
    assert chosen == [1, 5] and list(weeks["price_per_mwh"][0, ::168]) == [21, 71]
