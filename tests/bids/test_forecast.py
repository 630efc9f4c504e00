"""What the scenarios know, and how good they are."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from bids.desks import DAY, backtested, desk_of, priced, saved, series, settings, sized, solved

from h2hub.errors import InputError
from h2hub.studies.bids.backtest import operate
from h2hub.studies.bids.forecast import forecast
from h2hub.studies.bids.inputs import PRICE, Inputs


@pytest.mark.parametrize("informed", [False, True], ids=["prices alone", "with forecasts"])
def test_nothing_after_gate_closure_changes_a_days_bids(tmp_path, informed):
    def bids(table, expected):
        more = {}
        if informed:
            profile = saved(tmp_path / "wind.csv", table[["wind"]], column="wind")
            wind = {"profile": profile, "delivery": "on_site", "max_mw": 9}
            own = {"wind": saved(tmp_path / "ahead.csv", expected[["wind"]], column="wind")}
            price = priced(tmp_path / "own.csv", expected["noisy"])
            more = sized(wind_mw=1) | {"forecasts": own, "price_forecast": price}
            more = {"renewables": {"wind": wind}, "bids": more}
        desk = desk_of(settings(tmp_path, table["noisy"], more, days=2))
        records = operate(desk)[0]
        return [
            np.concatenate([np.c_[x.curves.limits, x.curves.mw].ravel() for x in day])
            for day in zip(records["curves"].bids, records["fixed"].bids, strict=True)
        ]

    table = series()
    expected = table * 0.9
    other, revised = table.copy(), expected.copy()
    other.loc[str(DAY) :, "noisy"] = 400 - 3 * other["noisy"]
    other.loc[f"{DAY - timedelta(1)} 00:00" :, "wind"] = 1 - other["wind"]
    revised.loc[str(DAY + timedelta(1)) :] *= 0.5
    (first, second), (same, changed) = bids(table, expected), bids(other, revised)
    assert np.array_equal(first, same) and not np.array_equal(second, changed)


def test_a_weekly_pattern_is_learnt():
    rng, weekday = np.random.default_rng(0), np.arange(207) % 7
    true = 60 - 30 * (weekday[:, None] > 4) + 20 * np.sin(np.arange(24) / 4)
    found = forecast(true[:200] + rng.normal(0, 5, (200, 24)), 7, weekday[200])
    assert np.abs(found.centre - true[200:]).mean() < 2.5
    assert np.nanstd(found.errors[-90:, 0]) == pytest.approx(5, rel=0.2)


def test_skill_by_hand(tmp_path):
    times = series().index
    # Prices rise by 2 a day, and the user's forecast is 1 too high.
    prices = pd.Series(50.0 + 2 * times.day_of_year + times.hour, times)
    more = {"bids": {"price_forecast": priced(tmp_path / "own.csv", prices + 1), "scenarios": 2}}
    config = settings(tmp_path, prices, more, days=2)
    expected = {"error_per_mwh": 1, "yesterday_error_per_mwh": 2, "week_ago_error_per_mwh": 14}
    expected |= {"against_yesterday": 1 / 2, "against_week_ago": 13 / 14}
    for figures in (backtested(tmp_path, config)[0], solved(tmp_path, config)["summary"]):
        assert {key: figures["forecast"][key] for key in expected} == pytest.approx(expected)


def test_a_forecast_of_wind_sharpens_that_of_prices(tmp_path):
    table = series(before=70)
    wind = {"wind": saved(tmp_path / "wind.csv", table[["wind"]], column="wind")}
    errors = []
    for forecasts in ({}, wind):
        desk = desk_of(settings(tmp_path, table["noisy"], {"bids": {"forecasts": forecasts}}))
        errors.append(desk.outlooks.recent_skill(desk.inputs.first))
    assert errors[0]["against_yesterday"] > 0 and errors[0]["against_week_ago"] > 0
    # The noise alone errs by 3.2.
    assert errors[1]["error_per_mwh"] < 6 < 15 < errors[0]["error_per_mwh"]


def test_scenarios_lie_around_your_own_forecast(tmp_path):
    prices = series()["noisy"]
    own = prices[str(DAY) : str(DAY + timedelta(1))] + 200
    more = {"bids": {"price_forecast": priced(tmp_path / "own.csv", own)}}
    desk = desk_of(settings(tmp_path, prices, more))
    scenarios = desk.outlook(desk.inputs.first).prices(72)
    assert np.median(scenarios[:, :48], axis=0) == pytest.approx(own)
    assert scenarios.std(axis=0).min() > 5 and scenarios[:, 48:].mean() < 100


def test_an_ensembles_members_are_the_scenarios(tmp_path):
    prices = series()["noisy"]
    members = pd.DataFrame({f"m{k}": prices[str(DAY)] + 10 * k for k in range(5)})
    more = {"bids": {"price_ensemble": saved(tmp_path / "members.csv", members, unit="EUR/MWh")}}
    desk = desk_of(settings(tmp_path, prices, more))
    assert desk.outlook(desk.inputs.first).prices(24) == pytest.approx(members.to_numpy().T)


def test_a_faulty_cell_hides_no_member_and_a_counter_is_none(tmp_path):
    prices = series()["two"]
    members = pd.DataFrame({name: prices[str(DAY)] for name in "abc"}).assign(row=range(24))
    more = {"bids": {"price_ensemble": saved(tmp_path / "members.csv", members, unit="EUR/MWh")}}
    config = settings(tmp_path, prices, more)
    assert Inputs(config, {}).notes["bids.price_ensemble"]["members"] == ["a", "b", "c"]
    saved(tmp_path / "members.csv", members.assign(a=["#DIV/0!", *members["a"][1:]]))
    with pytest.raises(InputError, match="line 2: '#DIV/0!' in 'a'"):
        Inputs(config, {})


def test_the_bids_expect_as_much_of_a_surprise_to_last_as_has_done(tmp_path):
    times, rng, levels = series(before=380).index, np.random.default_rng(0), [0.0]
    for shock in rng.normal(0, 8, 383):
        levels.append(0.6 * levels[-1] + shock)
    prices = pd.Series(80 + np.array(levels)[pd.factorize(times.date)[0]], times)
    desk = desk_of(settings(tmp_path, prices))
    days = np.array([x.series[PRICE][:72:24] for x in desk.outlook(desk.inputs.first).for_bids])
    slopes, missed, *_ = np.polyfit(days[:, 0], days[:, 1:], 1, full=True)
    assert slopes[0] == pytest.approx([0.6, 0.36], abs=0.12) and missed.max() < 1e-6
