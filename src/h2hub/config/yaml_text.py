"""Read YAML so that a value stays as it was typed.

YAML 1.1 reads 010 as 8, +10:00 as 600, 1.10 as 1.1 and NO as false. Here a number is decimal and
remembers its text for the keys that hold text, and only true and false are booleans. A key that
holds a switch still takes yes, no, on and off.
"""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from h2hub.errors import InputError

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
_TAG = "tag:yaml.org,2002:"
_ODD_SPACE = "[\u00a0\u2000-\u200a\u202f\u3000]"
# Pasted from a page, these stand where YAML needs a space: in an indent, or beside a value.
_SPACING = re.compile(
    rf"^(?:[ -]|{_ODD_SPACE})+|(?<=[:,]) *{_ODD_SPACE}+|(?<!{_ODD_SPACE}){_ODD_SPACE}+(?= ?#| ?$)",
    re.MULTILINE,
)
# Western text has few accents in a row, and no signs within its words.
_NOT_WESTERN = re.compile(
    r"[^\0-\x7f]{3}|\b[^\0-\x7f\W]{2}\b|[^\0-\x7fÀ-ÿŒœŠšŽž€£°²³µ\u00a0\u2013\u2019]|£\w*[À-ÿ]"
    r"|[^\W\d][£³][^\W\d]"
)


class _Int(int):
    text: str


class _Float(float):
    text: str


def typed_text(number: float) -> str:
    """A number as it stood in the configuration."""
    return number.text if isinstance(number, _Int | _Float) else str(number)


def _with_text(number: float, text: str) -> float:
    if str(number) == text:
        return number
    kept = _Int(number) if isinstance(number, int) else _Float(number)
    kept.text = text
    return kept


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        # YAML lets the later of two equal keys win in silence.
        seen = set()
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key {key.value} stands twice; join the two"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
                if key.tag != f"{_TAG}merge":
                    key.tag = f"{_TAG}str"
        return super().construct_mapping(node, deep)

    def _scalar(self, node: Any) -> Any:
        text, kind = self.construct_scalar(node), node.tag.removeprefix(_TAG)
        try:
            if kind == "bool":
                return {"true": True, "false": False}.get(text.lower(), text)
            if kind == "int":
                return _with_text(int(text, 0 if re.match("[-+]?0[xb]", text) else 10), text)
            if kind == "float":
                return _with_text(float(text), text)
        except ValueError:
            pass  # The key's own check names it.
        return text


for _kind in ("bool", "int", "float", "timestamp", "value"):
    _Loader.add_constructor(_TAG + _kind, _Loader._scalar)
yaml.SafeDumper.add_representer(_Int, lambda dumper, n: dumper.represent_int(int(n)))
yaml.SafeDumper.add_representer(_Float, lambda dumper, n: dumper.represent_float(float(n)))


def read_yaml(path: Path) -> dict[str, Any]:
    """The keys and values of a file, in whichever encoding an editor saved it."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read the configuration {path}: {error.strerror}.") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path} is over {MAX_BYTES:,} bytes. Is it a configuration?")
    try:
        content = yaml.load(_decode(raw, path), _Loader)
    except RecursionError:
        raise InputError(f"{path} is nested more than {MAX_DEPTH} deep. Flatten it.") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(
            f"{path}{line}: {error.problem}. Indent with spaces, and put Windows paths in "
            "single quotes."
        ) from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path} is not YAML: {error}. Save it as UTF-8 text.") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{path} must hold lines of the form `key: value`.")
    return content or {}


def read_values(entry: str, *, as_list: bool = True) -> tuple[str, list[Any]]:
    """The key and the values of a command line's KEY=VALUE, or KEY=VALUE,VALUE."""
    key, _, text = (part.strip() for part in entry.partition("="))
    try:
        values = yaml.load(f"[{text}]", _Loader) if as_list else [yaml.load(text, _Loader)]
    except (yaml.YAMLError, ValueError, RecursionError):
        values = None
    if not (key and text and values and isinstance(values, list)):
        example = "0,20,40" if as_list else "20"
        raise InputError(
            f"Cannot read {entry!r}. Write it like hub.grid.charge_per_mwh={example}, with any "
            "list in [brackets] and unusual text in quotes."
        )
    return key, values


def as_typed(parsed: Mapping[str, Any], entries: Iterable[str] | None) -> dict[str, Any]:
    """What Snakemake made of the entries of --config, with each number's text."""
    typed = dict(parsed)
    for key, _, text in (str(entry).partition("=") for entry in entries or ()):
        value = parsed.get(key)
        if type(value) in (int, float) and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e\d+)?", text):
            typed[key] = _with_text(parsed[key], text) if float(text) == value else value
    return typed


def _decode(raw: bytes, path: Path) -> str:
    encoding, guessed = "utf-8", False
    for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        # Without a mark, the zero bytes of the first character show the encoding.
        first = raw[: len("a".encode(name))].decode(name, "replace")
        if first == "\ufeff" or "\0" < first < "\x7f":
            encoding = name
            break
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise
        text, guessed = raw.removeprefix(b"\xef\xbb\xbf").decode("cp1252", "replace"), True
    text = re.sub("[\ufeff\u200b]", "", text).rstrip("\x1a").replace("\r\n", "\n")
    text = _SPACING.sub(lambda spaces: re.sub(_ODD_SPACE, " ", spaces[0]), text)
    # Notepad's "ANSI" differs by country, and a short text does not show which it is.
    for token in yaml.scan(text, _Loader) if guessed else ():
        if isinstance(token, yaml.ScalarToken) and (
            _NOT_WESTERN.search(token.value) or re.search("[ÃÂ][^\0-\x7f]", token.value)
        ):
            raise InputError(
                f"{path}, line {token.start_mark.line + 1}: the text is neither UTF-8 nor in the "
                "Western code page, so its letters would be garbled. Save the file as UTF-8."
            )
    return text
