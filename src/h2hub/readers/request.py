"""One reading of one configured source: its settings, its advice and what it found."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from h2hub.config.files import SeriesFile, TableFile
from h2hub.errors import InputError

Source = TypeVar("Source", bound=TableFile, covariant=True)


@dataclass
class Request(Generic[Source]):
    source: Source
    key: str
    warnings: list[str] = field(default_factory=list)
    files: list[dict[str, Any]] = field(default_factory=list)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def doubt(self, cause: str, **settings: Any) -> InputError:
        """An error that ends with the lines to add to the configuration."""
        parents = self.key.split(".")
        lines = [f"{'  ' * depth}{name}:" for depth, name in enumerate(parents)]
        lines += [f"{'  ' * len(parents)}{name}: {_yaml(v)}" for name, v in settings.items()]
        return InputError(
            f"{cause} Add to the configuration, with the value that applies:\n\n" + "\n".join(lines)
        )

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


SeriesRequest = Request[SeriesFile]


def shown(text: str) -> str:
    """A cell or a header, quoted and cut to fit a message."""
    return repr(text if len(text) <= 80 else text[:77] + "...")


def listed(names: Iterable[str], most: int = 30) -> str:
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(shown, names[:most])) + more


def _yaml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_yaml(k)}: {_yaml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_yaml, value)) + "]"
    if not isinstance(value, str):
        return str(value)
    plain = re.fullmatch(r"[^\W\d][\w ./+-]*(?<! )", value)
    special = value.lower() in {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}
    return value if plain and not special else json.dumps(value, ensure_ascii=False)
