"""A set of scenarios: equally long hourly series, each with a name and a probability."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from h2hub.output import FORMAT_VERSION, atomic

HOURS_PER_YEAR = 8760
COLUMNS = (
    "price_per_mwh",
    "hydrogen_demand_kg",
    "demand_response",
    "gas_demand_mmbtu",
    "gas_price_per_mmbtu",
    "grid_co2_kg_per_mwh",
)
_PER_ROW_GROUP = 16


@dataclass(frozen=True)
class ScenarioSet:
    """Scenarios whose probabilities sum to 1."""

    names: tuple[str, ...]
    probability: np.ndarray
    values: np.ndarray
    """Indexed by scenario, column and hour."""
    columns: tuple[str, ...] = COLUMNS
    """COLUMNS, and then each renewable source's `<name>_per_mw`."""

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, column: str) -> np.ndarray:
        """One column, by scenario and hour."""
        return self.values[:, self.columns.index(column)]

    @property
    def hours(self) -> int:
        """The length of each scenario."""
        return int(self.values.shape[2])

    def take(
        self, which: Sequence[int] | np.ndarray, probability: np.ndarray | None = None
    ) -> "ScenarioSet":
        """Some scenarios, with the given probabilities or their own scaled to sum to 1."""
        which = np.asarray(which)
        weights = self.probability[which] if probability is None else probability
        names = tuple(self.names[i] for i in which)
        return ScenarioSet(names, weights / weights.sum(), self.values[which], self.columns)

    def mean(self) -> "ScenarioSet":
        """The one scenario that is the probability-weighted mean of every column."""
        mean = np.einsum("s,sch->ch", self.probability, self.values)
        # Rounding must not push a mean outside its values: 1.0 of demand response stays 1.0.
        mean = np.clip(mean, self.values.min(axis=0), self.values.max(axis=0))
        return equally_likely(["mean"], mean[None], self.columns)


def equally_likely(
    names: Sequence[str], values: np.ndarray, columns: Sequence[str] = COLUMNS
) -> ScenarioSet:
    """Scenarios of one probability."""
    return ScenarioSet(tuple(names), np.full(len(names), 1 / len(names)), values, tuple(columns))


def write_scenarios(path: Path, scenarios: ScenarioSet) -> None:
    """Parquet with the columns of a user's table, so that it can be given back as one."""
    labels = {"scenario": pa.dictionary(pa.int32(), pa.string()), "probability": pa.float64()}
    fields = labels | {"hour": pa.int32()} | dict.fromkeys(scenarios.columns, pa.float64())
    about = {"format_version": str(FORMAT_VERSION), "scenarios": str(len(scenarios))}
    schema = pa.schema(fields, metadata=about)
    hours = scenarios.hours
    with atomic(path) as scratch, pq.ParquetWriter(scratch, schema) as writer:
        for first in range(0, len(scenarios), _PER_ROW_GROUP):
            part = slice(first, first + _PER_ROW_GROUP)
            names = scenarios.names[part]
            codes = np.repeat(np.arange(len(names), dtype=np.int32), hours)
            columns = [
                pa.DictionaryArray.from_arrays(codes, list(names)),
                scenarios.probability[part][codes],
                np.tile(np.arange(hours, dtype=np.int32), len(names)),
                *(scenarios[column][part].ravel() for column in scenarios.columns),
            ]
            writer.write_table(pa.table(columns, schema=schema), row_group_size=len(codes))


def read_scenarios(path: Path) -> ScenarioSet:
    """Read what `write_scenarios` wrote, a few scenarios at a time to hold memory down."""
    with pq.ParquetFile(path) as file:
        count = int(file.schema_arrow.metadata[b"scenarios"])
        hours = file.metadata.num_rows // count
        columns = tuple(file.schema_arrow.names[3:])
        values = np.empty((count, len(columns), hours))
        names: list[str] = []
        probability: list[float] = []
        for group in range(file.num_row_groups):
            table = file.read_row_group(group, use_threads=False)
            firsts = range(0, len(table), hours)
            part = slice(len(names), len(names) + len(firsts))
            names += [table["scenario"][row].as_py() for row in firsts]
            probability += [table["probability"][row].as_py() for row in firsts]
            for index, column in enumerate(columns):
                values[part, index] = table[column].to_numpy().reshape(-1, hours)
    return ScenarioSet(tuple(names), np.array(probability), values, columns)
