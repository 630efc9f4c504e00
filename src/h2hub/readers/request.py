"""One reading of one configured source: its settings, its advice and what it found."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from h2hub.config.files import SeriesFile, TableFile
from h2hub.errors import InputError
from h2hub.readers.units import Quantity

Source = TypeVar("Source", bound=TableFile, covariant=True)


@dataclass
class Request(Generic[Source]):
    """A source and its key in the configuration, with the warnings and files of its reading."""

    source: Source
    key: str
    paths: Sequence[Path] | None = None
    """Files that replace the source's path."""
    warnings: list[str] = field(default_factory=list, kw_only=True)
    files: list[dict[str, Any]] = field(default_factory=list, kw_only=True)

    def warn(self, message: str) -> None:
        """Note a warning, once."""
        if message not in self.warnings:
            self.warnings.append(message)

    def propose(self, cause: str, **settings: Any) -> InputError:
        """An error that ends with lines to paste; only for settings that are known to be right."""
        parents = self.key.split(".")
        lines = [f"{'  ' * depth}{name}:" for depth, name in enumerate(parents)]
        lines += [f"{'  ' * len(parents)}{name}: {_yaml(v)}" for name, v in settings.items()]
        return InputError(f"{cause} Add to the configuration:\n\n" + "\n".join(lines))

    def ask(self, cause: str, setting: str, form: Any = None) -> InputError:
        """An error that names the key to set, where only the user can know its value."""
        written = f", written as {_yaml(form)}" if form else ""
        return InputError(f"{cause} Set {self.key}.{setting} to what applies{written}.")

    @contextmanager
    def guard(self) -> Iterator[None]:
        """A last net: whatever a file holds, its reader reports an InputError."""
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            name = self.files[-1]["name"] if self.files else self.source.path
            raise InputError(
                f"{self.key}: cannot read {name}: {type(error).__name__}: {error}. "
                "Check that it is whole, or save the table again as CSV."
            ) from error


@dataclass(frozen=True)
class Publisher:
    """Facts that a publisher documents but leaves out of its files. Layouts need no entry."""

    name: str
    clock: str
    currency: str | None
    settings: dict[str, Any]
    """Used where the configuration does not set them."""


@dataclass
class SeriesRequest(Request[SeriesFile]):
    """A request for a series of one quantity."""

    quantity: Quantity = "price"
    currency: str | None = None
    default_zone: str | None = None
    publisher: Publisher | None = None
    revise: Callable[[Any], Any] = field(default=lambda sheet: sheet, kw_only=True)
    """Makes a sheet say what only this kind of series lets one know."""

    def with_settings(self, **settings: Any) -> Self:
        """The same request, as if the configuration also held these."""
        return replace(self, source=self.source.model_copy(update=settings))


def shown(text: str) -> str:
    """A cell or a header, quoted and cut to fit a message."""
    return repr(text if len(text) <= 80 else text[:77] + "...")


def listed(names: Iterable[str], most: int = 30) -> str:
    """Names, quoted and cut to fit a message."""
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(shown, names[:most])) + more


def _yaml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_yaml(k)}: {_yaml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_yaml, value)) + "]"
    if not isinstance(value, str):
        return "..." if value is ... else str(value)
    plain = re.fullmatch(r"[^\W\d][\w ./+-]*(?<! )", value)
    special = value.lower() in {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}
    return value if plain and not special else json.dumps(value, ensure_ascii=False)
