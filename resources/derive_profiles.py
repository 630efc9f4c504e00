"""Write src/h2hub/timeseries/sample_profiles.json: python resources/derive_profiles.py FILE

FILE holds Germany's hours of 2019 to 2025: time_utc, price_per_mwh, and the output of each fleet
over its installed capacity as wind (onshore), offshore and solar.
"""

import sys

import pandas as pd
from derive_statistics import write_rounded

from h2hub.output import FORMAT_VERSION
from h2hub.timeseries import sample_profiles


def main(file):
    table = pd.read_csv(file, index_col="time_utc", parse_dates=True).tz_convert("UTC+01:00")
    output = table[["wind", "offshore", "solar"]]
    statistics = {
        "format_version": FORMAT_VERSION,
        "source": "Statistics of Germany's day-ahead prices and of its wind and solar fleets' "
        "output, 2019-2025 (ENTSO-E and SMARD)",
        "profiles": sample_profiles.describe(table["price_per_mwh"], output),
    }
    write_rounded(sample_profiles.PATH, statistics)


if __name__ == "__main__":
    main(sys.argv[1])
