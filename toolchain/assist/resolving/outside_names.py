"""Free names, which the program leaves for SURE or for `-D` to define."""

from toolchain.assist.limits import OPTIONS
from toolchain.assist.reading import syntax
from toolchain.assist.resolving.constants import Constants
from toolchain.assist.resolving.expressions import is_boolean
from toolchain.assist.resolving.scope import CONSTANT, Scope
from toolchain.assist.resolving.terms import Term
from toolchain.core.diagnostics import Errors, Place, Reporter, ToolchainError, did_you_mean, error, nearest, warning
from toolchain.core.dialect import PASSED_TO_SURE, TRIMOMEGA
from toolchain.core.measures import PRUNERATE

_NEARLY = 0.75
# Each search for a near name reads all the known ones.
_MAX_COMPARISONS = 200_000


def take_remaining_defines(script: syntax.Script, constants: Constants, errors: Errors) -> None:
    """Applies each `-D` that replaced no definition, and asks for TRIMOMEGA if nothing has given it."""
    scope, settings = constants.scope, constants.settings
    has_measure = any(isinstance(statement, syntax.Measure) for statement in script.statements)
    for name in sorted(settings.unused, key=lambda name: name not in OPTIONS):
        with errors.gather():
            joined = any(_is_joined(name, stem) for stem in scope.stems)
            open_name = joined or name in scope.passed or (name == TRIMOMEGA and constants.options.trim)
            open_name = open_name or (name == PRUNERATE and has_measure)
            takes = name in PASSED_TO_SURE or (open_name and name not in scope.quoted)
            if name not in OPTIONS and (name in scope.definitions or not takes):
                raise _unknown_define(name, scope, Place(script.source.name))
            value = settings.given(name)
            assert value is not None
            if name in OPTIONS:
                constants.set_option(name, value, value.span)
            else:
                constants.assign(syntax.Expr("name", value.span, name), value)
    if constants.options.trim and constants.trim_span and TRIMOMEGA not in {*scope.definitions, *scope.quoted}:
        with errors.gather():
            constants.ask(syntax.Question(syntax.Expr("name", constants.trim_span, TRIMOMEGA)))
    if constants.options.trim and TRIMOMEGA in scope.definitions:
        scope.passed.setdefault(TRIMOMEGA, syntax.Expr("name", scope.definitions[TRIMOMEGA][1], TRIMOMEGA))


def check_passed_names(scope: Scope, errors: Errors, warn: Reporter) -> None:
    budget = _MAX_COMPARISONS
    for name, use in scope.passed.items():
        if name in scope.definitions:
            (role, where), meaning = scope.definitions[name], scope.meanings[name]
            if role != CONSTANT or not isinstance(meaning, Term) or is_boolean(meaning):
                hint = f"define {name} as a number, or move its definition above this line"
                errors.add(error(f"SURE cannot know the {role} {name} {where.cite('of')}", use.span.place, hint=hint))
        elif name not in scope.quoted and name not in PASSED_TO_SURE and budget > 0:
            known = [*scope.meanings, *sorted(scope.quoted)]
            budget -= len(known)
            near = nearest(name, known, _NEARLY)
            if advice := scope.power_hint(use) or (near and f"did you mean {near}?"):
                warn(warning(f"{name} is not defined, so it is left for SURE to define", use.span.place, hint=advice))
    for stem, use in scope.stems.items():
        advice = scope.power_hint(use)
        if advice and not any(_is_joined(name, stem) for name in (*scope.meanings, *scope.quoted)):
            message = f"{stem}0, {stem}1 and the like are not defined, so they are left for SURE to define"
            warn(warning(message, use.span.place, hint=advice))


def _is_joined(name: str, stem: str) -> bool:
    return name.startswith(stem) and name[len(stem) :].isdigit()


def _unknown_define(name: str, scope: Scope, place: Place) -> ToolchainError:
    if role := scope.role(name):
        return error(f"-D {name}: the {role} {name} is not a constant", place)
    if name in scope.quoted:
        return error(f"-D {name}: only the quoted text for SURE defines {name}", place, hint=f"use sure -D {name}=...")
    constants = [other for other, (role, _) in scope.definitions.items() if role == CONSTANT]
    return error(f"-D {name}: the model has no such constant", place, hint=did_you_mean(name, [*constants, *OPTIONS]))
