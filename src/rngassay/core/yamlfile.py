"""Reading YAML files in any usual encoding, with errors that name the file and the line.

Every scalar but `null` stays a string, so that numbers are read exactly and `no` or `010` is never reinterpreted.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from rngassay.core.decoding import marked_encoding, text_encoding
from rngassay.core.errors import InputError, reworded
from rngassay.core.notation import format_bytes
from rngassay.core.parameters import Location, explain

MAX_BYTES = 4 << 20
MAX_NODES = 500_000
MAX_DEPTH = 32
MAX_EXPANDED = 64 << 20

Model = TypeVar("Model", bound=BaseModel)

_Loader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass(frozen=True)
class Document:
    """A parsed YAML file as plain Python data, with the file and line where each entry was written."""

    name: str
    data: Any
    #: `file:line` of each part. The parts of a battery that extends another come from several files.
    places: dict[Location, str]

    def place(self, location: Location) -> str:
        """The `file:line` of the YAML entry at `location`, or of its nearest parent whose line is known."""
        while location and location not in self.places:
            location = location[:-1]
        return self.places.get(location, self.name)

    def error(self, location: Location, message: str) -> InputError:
        return InputError(f"{self.place(location)}: {message}")

    def validate(self, model: type[Model]) -> Model:
        try:
            return model.model_validate(self.data)
        except ValidationError as error:
            raise self.error(*explain(error)) from None


def _check_limits(text: str, name: str) -> None:
    """Refuse text that would be too large or too deep once its aliases are expanded, before building anything."""
    sizes: dict[str, tuple[int, int]] = {}
    unclosed: list[tuple[str | None, int, int]] = []
    nodes = characters = 0
    for event in yaml.parse(text, Loader=_Loader):
        anchor, before = getattr(event, "anchor", None), (nodes, characters)
        if isinstance(event, yaml.AliasEvent):
            # An alias inside its own anchor would expand forever.
            if any(anchor == opened for opened, _, _ in unclosed):
                raise _over_limit(name, event)
            more_nodes, more_characters = sizes.get(anchor or "", (0, 0))
            nodes, characters = nodes + more_nodes, characters + more_characters
        elif isinstance(event, yaml.ScalarEvent):
            nodes, characters = nodes + 1, characters + len(event.value)
            sizes[anchor or ""] = 1, len(event.value)
        elif isinstance(event, yaml.CollectionStartEvent):
            unclosed.append((anchor, *before))
            nodes += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, first_node, first_character = unclosed.pop()
            sizes[anchor or ""] = nodes - first_node, characters - first_character
        if nodes > MAX_NODES or characters > MAX_EXPANDED or len(unclosed) > MAX_DEPTH:
            raise _over_limit(name, event)


def _over_limit(name: str, part: Any) -> InputError:
    return InputError(
        f"{name}:{part.start_mark.line + 1}: with its aliases expanded it exceeds the limit of {MAX_NODES:,} values, "
        f"{MAX_DEPTH} deep, {format_bytes(MAX_EXPANDED)} in all"
    )


def _scalar(node: yaml.ScalarNode, name: str) -> Any:
    if "\ufffd" in node.value:  # Undecodable bytes are harmless in a comment, but not in a value.
        raise InputError(f"{name}:{node.start_mark.line + 1}: this is not UTF-8 or UTF-16 text; save the file as UTF-8")
    return None if node.tag.endswith(":null") else node.value


def _plain(node: yaml.Node, location: Location, document: Document) -> Any:
    document.places.setdefault(location, f"{document.name}:{node.start_mark.line + 1}")
    if len(location) > MAX_DEPTH:  # Expanding aliases can nest the data more deeply than the text is nested.
        raise _over_limit(document.name, node)
    if isinstance(node, yaml.ScalarNode):
        return _scalar(node, document.name)
    if isinstance(node, yaml.SequenceNode):
        return [_plain(child, (*location, index), document) for index, child in enumerate(node.value)]
    own: dict[str, Any] = {}
    inherited: dict[str, Any] = {}
    for key_node, child in node.value:
        key, line = key_node.value, key_node.start_mark.line + 1
        if not isinstance(key, str) or key in own:
            problem = f"{key!r} is given twice" if isinstance(key, str) else "a key must be a plain name"
            raise InputError(f"{document.name}:{line}: {problem}")
        _scalar(key_node, document.name)
        document.places[*location, key] = f"{document.name}:{line}"
        value = _plain(child, (*location, key), document)
        parents = value if isinstance(value, list) else [value]
        if key == "<<" and all(isinstance(parent, dict) for parent in parents):
            for parent in parents:
                inherited = parent | inherited
        else:
            own[key] = value
    return inherited | own


def _advice(line: str) -> str:
    hints = {"\t": "indent with spaces, not tabs", "\xa0": "it has a no-break space", "```": "remove the code fence"}
    return next((f"; {hint}" for sign, hint in hints.items() if sign in line), "")


def parse_yaml(text: str, name: str) -> Document:
    try:
        _check_limits(text, name)
        root = yaml.compose(text, Loader=_Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        advice = _advice("".join(text.splitlines()[line - 1 : line]))
        several = "single document" in (error.context or "")
        problem = "it holds a second document; remove the `---`" if several else error.problem
        raise InputError(f"{name}:{line}: this is not valid YAML: {problem}{advice}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"{name}: this is not valid YAML: {str(error).splitlines()[0]}") from None
    if root is None:
        raise InputError(f"{name}: the file is empty")
    document = Document(name, None, {})
    return Document(name, _plain(root, (), document), document.places)


def read_yaml(path: str | Path) -> Document:
    with reworded(f"cannot read {path}", catching=OSError), open(path, "rb") as file:
        raw = file.read(MAX_BYTES + 1)
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: larger than the limit of {format_bytes(MAX_BYTES)} for a YAML file")
    text = raw.decode(marked_encoding(raw) or text_encoding(raw) or "utf-8", "replace")
    return parse_yaml(text.removeprefix("\ufeff").rstrip("\x1a"), str(path))
