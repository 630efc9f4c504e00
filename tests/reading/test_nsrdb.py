"""NSRDB weather as the output of a solar array."""

import sys

import numpy as np
import pandas as pd
import pytest

from h2hub.config.series import Profile
from h2hub.errors import InputError
from h2hub.readers.profiles import read_profile

pytest.importorskip("pvlib")
NAMES = "Source,Location ID,City,State,Country,Latitude,Longitude,Time Zone,Elevation,DNI Units\n"


def weather(times, site="30,-90,-6", **columns):
    time = {x: getattr(times, x.lower()) for x in ("Year", "Month", "Day", "Hour", "Minute")}
    table = pd.DataFrame(time | {"DNI": 0, "DHI": 0, "Temperature": 25, "Wind Speed": 1} | columns)
    return f"{NAMES}NSRDB,7,-,-,-,{site},10,w/m2\n{table.to_csv(index=False)}"


def read(tmp_path, text, **array):
    (path := tmp_path / "weather.csv").write_text(text)
    return read_profile(Profile(path=path, array=array), "p", "solar", "America/Chicago")


DAY = pd.date_range("2020-03-20 00:30", periods=24, freq="h")
LIT = np.asarray((DAY.hour >= 7) & (DAY.hour < 17))


def test_an_overcast_day_by_hand(tmp_path):
    """Flat panels get all diffuse light. At 500 W/m2 and 1 m/s, cells are 14.7 K above the air."""
    text = weather(DAY, DHI=500 * LIT, Temperature=10.3)
    found = read(tmp_path, text, tilt_degrees=0, losses=0.1)
    assert found.values.index[0] == pd.Timestamp("2020-03-20 06:00Z")
    assert found.values.to_numpy() == pytest.approx(0.5 * 0.9 * 0.962 * LIT, abs=1e-3)
    assert (found.notes["rated_on"], found.notes["array"]["latitude"]) == ("DC", 30)
    clipped = read(tmp_path, text, tilt_degrees=0, dc_ac_ratio=2.5)
    assert clipped.values.max() == pytest.approx(0.4)


def test_panels_face_the_sun(tmp_path):
    text = weather(DAY, DNI=800 * LIT)
    arrays = {}, {"azimuth_degrees": 90}, {"tracking": "single_axis"}, {"tilt_degrees": 0}
    south, east, tracked, flat = (read(tmp_path, text, **x).values.to_numpy() for x in arrays)
    # At an equinox the sun stands square to panels that are tilted by the latitude.
    assert flat[11] / south[11] == pytest.approx(np.cos(np.radians(30)), abs=0.02)
    assert east[8] > south[8] and east[15] < south[15] and tracked[8] > 1.3 * south[8]
    mirrored = read(tmp_path, weather(DAY, "-30,-90,-6", DNI=800 * LIT)).values
    assert mirrored.to_numpy() == pytest.approx(south, abs=0.01)
    in_utc = read(tmp_path, weather(DAY + pd.Timedelta(hours=6), "30,-90,0", DNI=800 * LIT)).values
    assert in_utc.equals(read(tmp_path, text).values)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (weather(DAY, "30,90,-6", DNI=800 * LIT), "sunshine at night"),
        (weather(DAY, Temperature=298), "line 4: '298' in 'Temperature' is not from -90 to 65"),
        (weather(DAY, Month=13), "line 4 has no valid date"),
        (weather(DAY).replace("DHI", "GHI"), "lacks 'DHI'"),
        (weather(DAY).split("w/m2\n")[1], "no lines with its latitude"),
    ],
    ids=range(5),
)
def test_what_cannot_be_simulated_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_without_pvlib_the_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pvlib", None)
    with pytest.raises(InputError, match="extra `solar`"):
        read(tmp_path, weather(DAY))


def test_against_pvwatts_on_its_own_weather(tmp_path, shared):
    """Its months are given years of their own, as those of a typical year from the NSRDB have."""
    real = pd.read_csv(shared / "data/renewables/profiles/pvwatts_8760_rackmount.csv", skiprows=17)
    real, times = real[:8760], pd.date_range("2019-01-01 00:30", periods=8760, freq="h")
    columns = dict(zip(("DNI", "DHI", "Temperature", "Wind Speed"), real.columns[3:7], strict=True))
    columns = {name: real[column] for name, column in columns.items()}
    text = weather(times, "39.73,-105.18,-7", Year=2001 + times.month, **columns)
    found, theirs = read(tmp_path, text, tilt_degrees=20), real["AC System Output (W)"] / 4000
    assert found.notes["typical_year"] and found.values.index[0].hour == 7
    assert found.values.mean() == pytest.approx(theirs.mean(), rel=0.02)
    assert np.corrcoef(found.values, theirs)[0, 1] > 0.995
