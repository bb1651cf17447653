"""Questions about keys of the configuration: how each is shown, and how its answer is written."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from shaftline.commissioning.typed_numbers import typed_number
from shaftline.errors import InputError
from shaftline.results import Result
from shaftline.settings.load import TomlTable
from shaftline.text import clean_name

_STATEMENTS = ("limit", "limit_pct", "standard_uncertainty")
_RANGE = re.compile(r"\s*(\S+?)\s*(?:-|–|to)\s*(\S+)\s*")

Options = tuple[tuple[str, str], ...]
"""Pairs of an answer and its text."""


class SetupQuestion(Result):
    """One field of a form."""

    key: str
    label: str
    kind: Literal["text", "number", "choice", "tick"]
    answer: str
    """What the file holds, or else a suggestion."""
    hint: str
    options: list[tuple[str, str]]
    """For a choice, its answers with their texts; for text, some that are usual."""
    required: bool
    placeholder: str


class QuestionGroup(Result):
    """Fields that belong together."""

    title: str
    text: str
    folded: bool
    """Few ships need it, and it has no answer yet."""
    questions: list[SetupQuestion]


class Ask(NamedTuple):
    key: str
    """A dotted path, in which a number is a place in a list."""
    label: str
    kind: Literal["text", "number", "whole", "tick", "ranges", "source"] = "number"
    hint: str = ""
    required: bool = False
    options: Options = ()
    part: Literal["", "value", "limit", "limit_pct", "low", "high"] = ""
    """Of a constant or of a range."""
    default: str = ""
    """What holds without an answer."""
    suggestion: str = ""
    free: bool = False
    """Its options are only examples."""
    never_exact: bool = False
    """Of a constant's limit: the value is refused without it."""

    @property
    def name(self) -> str:
        return f"{self.key}:{self.part}" if self.part else self.key


class Topic(NamedTuple):
    title: str
    asks: Sequence[Ask]
    text: str = ""
    optional: bool = False


def shown(topic: Topic, document: TomlTable) -> QuestionGroup:
    answers = [present_answer(ask, document) for ask in topic.asks]
    questions = [
        SetupQuestion(
            key=ask.name,
            label=ask.label,
            kind=_field_kind(ask),
            answer=answer or ask.suggestion,
            hint=ask.hint,
            options=list(ask.options),
            required=ask.required and not topic.optional,
            placeholder=ask.default,
        )
        for ask, answer in zip(topic.asks, answers, strict=True)
    ]
    folded = topic.optional and not any(answers)
    return QuestionGroup(title=topic.title, text=topic.text, folded=folded, questions=questions)


def _field_kind(ask: Ask) -> Literal["text", "number", "choice", "tick"]:
    if ask.options and not ask.free:
        return "choice"
    return "tick" if ask.kind == "tick" else "number" if ask.kind in ("number", "whole") else "text"


def present_answer(ask: Ask, document: TomlTable) -> str:
    value = value_at(document, ask.key)
    if ask.part in ("low", "high"):
        value = value[ask.part == "high"] if isinstance(value, list) and len(value) == 2 else None
    elif ask.part:
        value = (value if isinstance(value, dict) else {"value": value}).get(ask.part)
    if ask.kind == "tick":
        return "yes" if value else ""
    if ask.kind == "ranges" and isinstance(value, list):
        return "; ".join("-".join(map(str, pair)) if isinstance(pair, list) else str(pair) for pair in value)
    if ask.kind == "source" and isinstance(value, list):
        value = value[0] if value else None
    return "" if value is None else str(value)


def write_answers(topics: Iterable[Topic], answers: Mapping[str, str], document: TomlTable) -> None:
    """A key is touched only if one of its answers changed. A question that is left out keeps its answer."""
    for topic in topics:
        typed = {ask: answers.get(ask.name, present_answer(ask, document)).strip() for ask in topic.asks}
        blank = [ask.label for ask, text in typed.items() if ask.required and not text]
        if blank and (not topic.optional or any(typed.values())):
            raise InputError(f"{topic.title}: fill in {', '.join(f'“{label}”' for label in blank)}")
        for key in dict.fromkeys(ask.key for ask in topic.asks):
            parts = {ask: text for ask, text in typed.items() if ask.key == key}
            if any(text != present_answer(ask, document) for ask, text in parts.items()):
                set_value(document, key, _whole(parts, value_at(document, key)))


def _whole(texts: Mapping[Ask, str], before: Any) -> Any:
    """One key's value, from the answers for its parts."""
    first, *_ = texts
    parts = {ask.part: _parsed(ask, text) for ask, text in texts.items() if text}
    if first.kind == "source" and parts and isinstance(before, list):
        fallbacks = [each for each in before[1:] if each != parts[""]]
        return [parts[""], *fallbacks] if fallbacks else parts[""]
    if not first.part or not parts:
        return parts.get("")
    needed = ("low", "high") if first.part == "low" else ("value",)
    if blank := [ask.label for ask in texts if ask.part in needed and ask.part not in parts]:
        raise InputError(f"fill in “{blank[0]}” too")
    if first.part == "low":
        return [parts["low"], parts["high"]]
    replaced = _STATEMENTS if len(parts) > 1 else [ask.part for ask in texts]
    kept = (
        {key: value for key, value in before.items() if key not in replaced}
        if isinstance(before, dict)
        else {}
    )
    constant = kept | parts
    if not constant.keys() & _STATEMENTS and (limits := [ask.label for ask in texts if ask.never_exact]):
        raise InputError(f"fill in “{limits[0]}” too, or the value would count as exact")
    return constant if constant.keys() & _STATEMENTS else parts["value"]


def _parsed(ask: Ask, text: str) -> Any:
    try:
        if ask.options and not ask.free and text not in dict(ask.options):
            raise InputError(f'"{text[:40]}" is not one of the choices')
        if ask.kind == "ranges":
            return [_range(each) for each in re.split(r";|,\s", text) if each.strip()]
        if ask.kind in ("number", "whole"):
            return _number(text)
    except InputError as error:
        raise InputError(f"“{ask.label}”: {error}") from None
    return True if ask.kind == "tick" else clean_name(text)


def _number(text: str) -> float:
    number = typed_number(text)
    return int(number) if number == int(number) and abs(number) < 10**15 else float(number)


def _range(text: str) -> list[float]:
    if not (ends := _RANGE.fullmatch(text)):
        raise InputError(
            f'"{text.strip()[:40]}" is not a range; write it like 33-43, and several with ; between'
        )
    return [_number(end) for end in ends.groups()]


def value_at(document: TomlTable, key: str) -> Any:
    node: Any = document
    for step in key.split("."):
        if isinstance(node, list) and step.isdecimal() and int(step) < len(node):
            node = node[int(step)]
        else:
            node = node.get(step) if isinstance(node, dict) else None
    return node


def set_value(document: TomlTable, key: str, value: Any) -> None:
    """None removes the key, and its table if that is then empty."""
    path, _, last = key.rpartition(".")
    table = value_at(document, path) if path else document
    if table is None and value is not None:
        outer, _, place = path.rpartition(".")
        set_value(document, outer if place == "0" else path, [{}] if place == "0" else {})
        table = value_at(document, path)
    if not isinstance(table, dict):
        if value is not None:
            raise InputError(f"{path} is no table in the file; mend that in an editor")
    elif value is not None:
        table[last] = value
    elif table.pop(last, None) is not None and not table and path:
        set_value(document, path, None)
