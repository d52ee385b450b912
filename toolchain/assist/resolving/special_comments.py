"""The special comments by which a program names events, sets constants, and says how it is to be generated."""

from collections.abc import Sequence
from dataclasses import replace

from toolchain.assist.limits import MAX_EVENTS
from toolchain.assist.reading import syntax
from toolchain.assist.reading.parser import parse_value
from toolchain.assist.resolving.expressions import Context, Resolver
from toolchain.assist.resolving.nodes import Node
from toolchain.core import annotations
from toolchain.core.annotations import Annotation
from toolchain.core.decoding import program_source
from toolchain.core.diagnostics import ToolchainError, error


def with_key(script: syntax.Script, key: str) -> Sequence[Annotation]:
    return [note for note in script.annotations if note.key == key]


def resolve_events(script: syntax.Script, resolver: Resolver, *, onedeath: bool) -> dict[int, Node]:
    """The condition of each comment `event`, by its number. The DEATHIFs and then the DOWNIFs come before them."""
    events: dict[int, Node] = {}
    earlier = [test.keyword for test in script.labels if test.keyword != "PRUNEIF"]
    for note in with_key(script, annotations.EVENT):
        place, number = script.place_of(note), len(earlier) + len(events) + 1
        if note.subject != str(number):
            before = "DEATHIFs and DOWNIFs" if "DOWNIF" in earlier else "DEATHIFs"
            raise error(f"this event must have the number {number}: they follow the {before} in turn", place)
        if not onedeath or len(events) == MAX_EVENTS:
            raise error(f"a program with events needs ONEDEATH ON, and may have up to {MAX_EVENTS} of them", place)
        try:
            condition = parse_value(program_source(note.text, script.source.name))
            events[number] = resolver.value(condition, Context(), boolean=True)
        except ToolchainError as failure:
            raise ToolchainError(*(replace(message, place=place) for message in failure.diagnostics)) from None
        if events[number].undefined_when:
            raise error("the condition of an event must have a value in every state", place)
    return events
