"""A YAML file in which every scalar stays text, and every value knows its line.

YAML's own types do harm here: a tag ID of digits becomes an octal number, `22:00` becomes 1320, and
of two equal keys the first is dropped in silence. No message quotes the file, which has a password.
"""

import re
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import TypeAlias

import yaml

from ...errors import InvalidValueError
from ...text import encoding_of
from .files import MEGABYTE, read_small

KeyPath: TypeAlias = tuple[Hashable, ...]

_NOTHING = ("", "~", "null", "Null", "NULL")
_MAX_BYTES = 16 * MEGABYTE
_MAX_VALUES = 500_000  # Aliases can make a small file endless.
_QUOTE_IT = "If the value has a character such as : ? # ! * & @ or {, put it in quotes"
_NO_BREAK = "has no-break spaces, as text from a web page does. Use plain ones"
_NO_BREAK_IN_LAYOUT = re.compile(r"(?:^[ -]*|:)\N{NO-BREAK SPACE}")


class YamlFile:
    """`data` is made of dicts, lists, text, and None where a value is missing."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lines: dict[KeyPath, int] = {}
        self._text = self._read()
        try:
            root = self._parse(self._text)
            self.data = self._convert(root, ()) if root else None
        except RecursionError:
            raise InvalidValueError(f"{path} is nested too deeply") from None

    def error(self, keys: Sequence[Hashable], problem: str) -> InvalidValueError:
        """Return an error that names the file, the line and the key."""
        # Such a file is often valid YAML that means something else, with nothing to see in it.
        for number, line in enumerate(self._text.split("\n"), 1):
            if _NO_BREAK_IN_LAYOUT.search(line):
                problem = f"{problem.removesuffix('.')}. Line {number} {_NO_BREAK}"
                break
        return InvalidValueError(f"{self.place(keys)}: {problem}")

    def place(self, keys: Sequence[Hashable]) -> str:
        """Return the file, the line and the key, as in `bridge.yaml, line 7: tags[1].uses`."""
        known = tuple(keys)
        while known and known not in self._lines:
            known = known[:-1]
        place = f"{self.path}, line {self._lines[known]}" if known else str(self.path)
        key = "".join(f"[{each + 1}]" if isinstance(each, int) else f".{each}" for each in keys)
        return f"{place}: {key.removeprefix('.')}" if key else place

    def _read(self) -> str:
        try:
            data = read_small(self.path, _MAX_BYTES)
        except OSError as error:
            raise InvalidValueError(f"Cannot read {self.path}: {error.strerror}") from None
        encoding = encoding_of(data[:4])
        try:
            return data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise InvalidValueError(
                f"{self.path}, line {line}: the encoding is unknown. Save the file as UTF-8"
            ) from None

    def _parse(self, text: str) -> yaml.Node | None:
        try:
            root: yaml.Node | None = yaml.compose(text, yaml.BaseLoader)
        except yaml.MarkedYAMLError as error:
            raise self._explain(error, text) from None
        except yaml.YAMLError:
            raise self.error((), "it has control characters. It must be text") from None
        except (ValueError, OverflowError):  # From an escape that is beyond Unicode.
            raise self.error((), "put a value that has a backslash in single quotes") from None
        return root

    def _explain(self, error: yaml.MarkedYAMLError, text: str) -> InvalidValueError:
        marks = [mark for mark in (error.context_mark, error.problem_mark) if mark]
        lines = " to ".join(dict.fromkeys(str(mark.line + 1) for mark in marks))
        if "'\\t'" in (problem := error.problem or ""):
            advice = "a tab is not allowed here. Use spaces"
        elif "\N{NO-BREAK SPACE}" in text:
            advice = f"the file {_NO_BREAK}"
        else:
            problem = re.sub(r"(,? but .*| '.*)", "", problem)
            problem = problem.replace("found character", "a character is out of place")
            advice = f"this is not valid YAML ({problem}). Check the indentation. {_QUOTE_IT}"
        return InvalidValueError(f"{self.path}, line {lines}: {advice}")

    def _convert(self, node: yaml.Node, keys: KeyPath) -> object:
        self._lines.setdefault(keys, node.start_mark.line + 1)
        if len(self._lines) > _MAX_VALUES:
            raise InvalidValueError(f"{self.path} has more than {_MAX_VALUES} values")
        if not node.tag.startswith("tag:yaml.org"):
            raise self.error(keys, f"YAML tags are not supported. {_QUOTE_IT}")
        if isinstance(node, yaml.SequenceNode):
            return [self._convert(each, (*keys, at)) for at, each in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._convert_mapping(node, keys)
        assert isinstance(node, yaml.ScalarNode)
        return None if not node.style and node.value in _NOTHING else node.value

    def _convert_mapping(self, node: yaml.MappingNode, keys: KeyPath) -> dict[str, object]:
        mapping: dict[str, object] = {}
        for key_node, value_node in node.value:
            if not isinstance(key_node, yaml.ScalarNode):
                raise self.error(keys, f"a key must be text. {_QUOTE_IT}")
            key = key_node.value
            earlier = self._lines.get((*keys, key))
            self._lines[*keys, key] = key_node.start_mark.line + 1
            if key in mapping:
                raise self.error((*keys, key), f"it is also on line {earlier}. Keep only one")
            mapping[key] = self._convert(value_node, (*keys, key))
        return mapping
