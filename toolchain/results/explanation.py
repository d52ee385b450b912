"""The data of an explanation, which `analysis` works out and the listing, the JSON and the report show."""

from dataclasses import dataclass

from toolchain.core.arithmetic import brief


@dataclass(frozen=True)
class State:
    number: int
    values: dict[str, str]  # by variable; empty if the model does not say
    label: str | None


@dataclass(frozen=True)
class Step:
    law: str  # as it was written
    kind: str  # "slow", "fast" or "general"
    rate: float | None  # None for a general recovery
    state: State  # the one that it leads to


@dataclass(frozen=True)
class FailurePath:
    start: State
    steps: tuple[Step, ...]
    probability: float
    share: float  # of the probability of all death states

    def changes(self) -> list[str]:
        """What each step does: the variables that it sets, or the failure condition that it brings about."""
        before = [self.start, *(step.state for step in self.steps)]
        return [_change(old, step.state) for old, step in zip(before, self.steps, strict=False)]


@dataclass(frozen=True)
class Effect:
    constant: str
    value: float
    sensitivity: float  # d ln P / d ln c

    @property
    def value_text(self) -> str:
        return brief(self.value)

    @property
    def sensitivity_text(self) -> str:
        rounded = round(self.sensitivity, 3) + 0.0
        return f"{rounded:+.3f}" if abs(rounded) < 1e4 else f"{rounded:+.3E}"


@dataclass(frozen=True)
class Explanation:
    point: int  # of a sweep, the one with the highest upper bound
    paths: tuple[FailurePath, ...]
    effects: tuple[Effect, ...]  # the strongest first
    mean_time: float | None
    no_mean_time: str | None  # why there is none
    mean_time_at_least: float | None
    notes: tuple[str, ...]


def values_text(values: dict[str, str]) -> str:
    return ", ".join(f"{name}={value}" if name else value for name, value in values.items())


def _change(old: State, new: State) -> str:
    changed = values_text({name: value for name, value in new.values.items() if old.values.get(name) != value})
    return "; ".join(filter(None, (changed, new.label and f"fails by {new.label}")))
