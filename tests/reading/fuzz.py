"""Damage files of every kind that we parse: each must give a result or a clear error.

    PYTHONPATH=tests python -m reading.fuzz SEED COUNT

Memory and the CPU time of each case are capped. A case that fails is saved in the working folder.
"""

import gzip
import io
import json
import random
import resource
import signal
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np
from reading.exports import BERLIN, EUROPE, known, lines, period, workbook
from reading.test_formats import DIALECTS, cells, zipped
from reading.test_nested import FORMS, as_json, document
from reading.test_nested import period as points
from reading.test_yaml import TYPED
from transition.test_import import MATPOWER

from h2hub.config.files import SeriesFile, TableFile
from h2hub.config.load import load_config
from h2hub.errors import InputError
from h2hub.readers.series import read_events, read_series
from h2hub.scenarios.table import read_scenario_table
from h2hub.studies.transition.importers.matpower import read_matpower
from h2hub.studies.transition.importers.network import region_tables
from h2hub.studies.transition.importers.pypsa import read_pypsa
from h2hub.studies.transition.reading import read_region
from h2hub.studies.transition.sources import open_tables

MEMORY_BYTES = 2 * 2**30
CPU_SECONDS = 20
PRICES = known(EUROPE[1])
PIECES = [
    *(bytes([byte]) for byte in b"0129,;\t\"'\n\r:-+./ aeETZ{}[]<>&*#!%$\\\0\xe9\xff"),
    *(character.encode() for character in "\u00a0\ufeff²\u0663€年"),
    *(b"null", b"1e999", b"99999", b"24:00", b"\\ud800"),
    *(b"\n\n", b"[]", b"{}", b'""', b"-", b" kg", b"2199", b"1901", b"!!set ", b"<<: "),
]


def prices(path):
    values = read_series(SeriesFile(path=path, time_zone=BERLIN), "price", "prices", "EUR").values
    assert len(values) and np.isfinite(values).all() and values.index.is_monotonic_increasing


def gas(path):
    series = read_series(SeriesFile(path=path, time_zone=BERLIN), "gas_price", "gas_prices")
    assert np.isfinite(series.values).all()


def fills(path):
    assert np.isfinite(read_events(SeriesFile(path=path), "log", default_time_zone=BERLIN)).all()


def scenarios(path):
    read_scenario_table(TableFile(path=path), lambda name, hours: np.zeros(hours))


def matpower(path):
    network = read_matpower(path)
    region_tables(network, {bus: bus for bus in network.buses.index})


def pypsa(path):
    (folder := path.with_name("grid")).mkdir(exist_ok=True)
    (folder / "buses.csv").write_text("name\na\n")
    (folder / "loads.csv").write_text("name,bus,p_set\nl,a,5\n")
    path.replace(folder / "generators.csv")
    region_tables(read_pypsa(folder), {"a": "a"})


def region(path):
    tables = {"case": "three-zones", "tables": {"generation": {"path": path}}}
    settings = load_config({"transition": tables}).transition
    read_region(open_tables(settings).tables, settings)


def samples():
    """Good files, by the function that reads them."""
    day = known(days=1)
    table = [("scenario", "hour", "price_per_mwh", "hydrogen_demand_kg")]
    table += [(name, hour, 10.5 + hour, 5) for name in ("low", "high") for hour in range(4)]
    wide = [";".join(map(str, row)) for row in (["", *range(1, 25)], ["EUR/MWh", *day])]
    series = [
        lines("Date;Hour;Price", PRICES, lambda t, v: f"{t:%d.%m.%Y};{period(t)};{v}"),
        lines("time,zone,price", PRICES, lambda t, v: f"{t.isoformat()},A,{v} €/MWh"),
        lines("Month;Day;Time;Price", PRICES, lambda t, v: f"{t:%Y%m;%d;%H:%M};{v}"),
        lines("Year,Day of year,Hour,Interval,Price", day, lambda t, v: f"{t:%Y,%j,%H},1,{v}"),
        lines("Year,Date,Time,Half,Price", day, lambda t, v: f"{t:%Y,%d.%m.,%I:%M,%p},{v}"),
        "\n".join(["Issued 12/01/2024;13/01/2024", *wide]),
        document(points(day, omit=(2, 24)), points(PRICES[:3])),
    ]
    packed = [workbook({"A": cells(day), "B": cells(PRICES)}), PRICES.to_frame("p").to_parquet()]
    packed += [zipped({"a.csv": series[0]}), gzip.compress(series[1].encode(), mtime=0)]
    log = "Time,Dispensed\n" + "".join(f"2024-03-05 0{n}:12,{n}.5 kg\n" for n in range(8))
    return [
        (prices, series),
        (prices, list(DIALECTS.values())),
        (prices, [as_json(form) for form in FORMS.values()]),
        (prices, packed),
        (gas, ["Month,USD/MMBtu\n2024-01,3.5\n2024-02,2.5\n2024-03,2\n", *series]),
        (fills, [log]),
        (scenarios, ["\n".join(",".join(map(str, r)) for r in table), workbook({"A": table})]),
        (scenarios, [json.dumps(table)]),
        (load_config, [TYPED]),
        (matpower, [MATPOWER]),
        (pypsa, ["name,bus,p_nom,marginal_cost,efficiency\ng,a,10,20.5,0.5\nh,a,5,0,1\n"]),
        (region, ["zone,name,max_mw,co2_t_per_mwh,last_year\nDam,a,400,0,\nCity,b,9.5,0.4,2031\n"]),
    ]


def damage(content, draw):
    if content[:2] == b"PK" and zipfile.is_zipfile(io.BytesIO(content)) and draw.random() < 0.7:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = draw.choice([n for n in members if "sheet" in n or "book" in n] or list(members))
        return zipped(members | {name: damage(members[name], draw)})
    for _ in range(draw.choice([1, 1, 2, 5])):
        at = draw.randrange(min(len(content), draw.choice([80, 400, 10**6])) + 1)
        end = at + draw.choice([0, 1, 1, 2, 10, 100])
        other = draw.randrange(len(content) + 1)
        middle = draw.choice(
            [
                *(b"", draw.choice(PIECES), draw.choice(PIECES), b"%d" % draw.randrange(100)),
                draw.choice([draw.randbytes(end - at), content[other : other + 60]]),
                draw.choice([content[at:end], draw.choice(PIECES)]) * draw.choice([2, 30, 3000]),
            ]
        )
        content = content[:at] + middle + (content[end:] if draw.random() < 0.95 else b"")
    return content if draw.random() < 0.98 else draw.randbytes(draw.randrange(200))


def reshape(value, draw):
    """Whole JSON with another structure, which damage to its bytes seldom gives."""
    if draw.random() < 0.04:
        return draw.choice([None, [], {}, "", 1, [value], [value, value], {"a": value}, [[], [1]]])
    if isinstance(value, dict):
        return {k: reshape(v, draw) for k, v in value.items() if draw.random() < 0.98}
    return [reshape(item, draw) for item in value[:30]] if isinstance(value, list) else value


def out_of_time(*_):
    raise KeyboardInterrupt(f"over {CPU_SECONDS} s of CPU")


def main(seed, count):
    kinds, outcomes, slowest = samples(), Counter(), 0.0
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    signal.signal(signal.SIGPROF, out_of_time)
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as folder:
        for case in range(count):
            draw = random.Random(f"{seed} {case}")
            read, files = draw.choice(kinds)
            file = draw.choice(files)
            if file[:1] in ("[", "{") and "\n" not in file and draw.random() < 0.6:
                content = json.dumps(reshape(json.loads(file), draw)).encode()
            else:
                content = damage(file if isinstance(file, bytes) else file.encode(), draw)
            (path := Path(folder, "file")).write_bytes(content)
            began, outcome = time.process_time(), "read"
            signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
            try:
                read(path)
            except BaseException as error:
                # An error with a cause was caught only by the readers' last net.
                clear = isinstance(error, InputError) and error.__cause__ is None
                outcome = "refused" if clear and len(str(error)) < 20_000 else "failed"
                if outcome == "failed":
                    Path(f"fuzz-{seed}-{case}").write_bytes(content)
                    print(f"Case {case}, {read.__name__}:")
                    traceback.print_exception(error.__cause__ or error, limit=-2, file=sys.stdout)
            signal.setitimer(signal.ITIMER_PROF, 0)
            outcomes[outcome] += 1
            slowest = max(slowest, time.process_time() - began)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps({**outcomes, "slowest_seconds": round(slowest, 2), "peak_rss": peak}))
    return outcomes["failed"]


if __name__ == "__main__":
    sys.exit(bool(main(*map(int, sys.argv[1:]))))
