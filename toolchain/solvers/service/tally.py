"""One pass over a mission, or one look at the long run, which gives bounds on the measure for each condition."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from toolchain.core.measures import Measure
from toolchain.solvers.chain import EPSILON, INPUT_ERROR, Flags, Reals
from toolchain.solvers.service.decisions import Changes, Decisions, Weight
from toolchain.solvers.service.effort import Effort, Watch, check_memory
from toolchain.solvers.service.enclosures import outwards, product, summing_to_one
from toolchain.solvers.service.following import Follower, Stretch, block_length, blocks, own_tests
from toolchain.solvers.service.gauges import Gauges, Pair
from toolchain.solvers.service.timeline import Timeline, Whole


class Member(NamedTuple):
    """One of a system's distinct subsystems."""

    effort: Effort
    gauges: Gauges
    branch_of: Mapping[int, Sequence[int]]  # at each level where it stands, the branch of each of its kinds


class Tally(NamedTuple):
    """Bounds on the measure, as far as no subsystem is pruned or lost, and what may come on top of them."""

    rows: Reals
    unknown: list[Reals]  # for each member, from each of its prune states and then from its lost state
    down: Reals  # bounds on the share of the time in which the system is down


class Tallier:
    def __init__(self, decisions: Decisions, members: Sequence[Member], rows: int, measure: Measure) -> None:
        self._decisions, self._members, self._rows, self._measure = decisions, members, rows, measure
        self._at = {level: number for number, member in enumerate(members) for level in member.branch_of}
        self._is_linear = len(self._at) <= 1  # in the probabilities, so that their means are enough
        own = sum(member.gauges.process.size + member.gauges.values.shape[-1] for member in members)
        self._block = block_length(own + rows + 2 * len(decisions.nodes) * measure.is_frequency)

    def in_the_long_run(self, width: float) -> Tally:
        from toolchain.solvers.service.long_run import long_run

        readings = [product(long_run(m.effort.process, width)[:, None], m.gauges.values) for m in self._members]
        rows, down = self._by_row(self._tidied(readings))
        return Tally(rows[..., 0], [np.zeros(1)] * len(readings), down[:, 0])

    def over(self, timeline: Timeline) -> Tally:
        is_mean = self._measure.is_mean
        followers, time = self._followers(timeline, with_extremes=is_mean and not self._is_linear), timeline.times[-1]
        shares = timeline.shares
        rows, down = np.zeros((2, self._rows)), np.zeros(2)
        unknown = [np.zeros(member.gauges.unknown.stop - member.gauges.count) for member in self._members]
        for block in blocks(timeline, self._block):
            steps = timeline.steps[block]
            stretches = [follower.advance(steps) for follower in followers]
            if not is_mean:
                continue
            is_span = steps < timeline.spans
            readings, share = self._tidied([stretch.within for stretch in stretches]), shares[:, steps[is_span]]
            own, own_down = self._by_row(readings)
            rows, down = rows + (own[:2] * share[:, None]).sum(axis=-1), down + (own_down[:2] * share).sum(axis=-1)
            for total, each in zip(unknown, self._unknown_in_spans(readings, stretches, is_span), strict=True):
                total += share[1] @ each
            if self._measure.is_frequency and not is_span.all():
                rows = rows + self._at_tests(timeline, steps, stretches) / time
                for total, each in zip(unknown, self._unknown_after(stretches, ~is_span), strict=True):
                    total += each.sum(axis=0) / time
        if not is_mean:
            readings = self._read(stretches, slice(-1, None))
            rows = self._by_row(readings)[0][..., 0]
            unknown = [
                own[1, 0, m.gauges.unknown] * len(m.branch_of) for m, own in zip(self._members, readings, strict=True)
            ]
        slack = (len(timeline.steps) + len(self._at) + 32) * EPSILON + 2 * INPUT_ERROR  # the last is that of the time
        return Tally(rows * np.array([[1 - slack], [1 + slack]]), [each * (1 + slack) for each in unknown], down)

    def course(self, timeline: Timeline) -> Reals:
        """Bounds on the unavailability, or on the rate of failures, before each step and after the last."""
        followers, parts = self._followers(timeline, with_extremes=False), []
        for block in blocks(timeline, self._block):
            stretches = [follower.advance(timeline.steps[block]) for follower in followers]
            readings = self._read(stretches, slice(block.start > 0, None))
            total = self._by_row(readings)[0].sum(axis=1)
            total[1] += sum(each.sum(axis=1) for each in self._unknown(readings, readings))
            parts.append(total)
        return np.hstack(parts)

    def _followers(self, timeline: Timeline, *, with_extremes: bool) -> list[Follower]:
        check_memory([member.effort for member in self._members], timeline)
        return [
            effort.follower(timeline, Watch(own.values, own.matters(), own.is_unknown, with_extremes), self._block)
            for effort, own, _ in self._members
        ]

    def _read(self, stretches: Sequence[Stretch], moments: Whole | slice) -> list[Reals]:
        pairs = zip(self._members, stretches, strict=True)
        return self._tidied([stretch.read(moments, member.gauges.values) for member, stretch in pairs])

    def _tidied(self, readings: list[Reals]) -> list[Reals]:
        for member, own in zip(self._members, readings, strict=True):
            own *= member.gauges.is_read
            summing_to_one(own[..., member.gauges.kinds])
        return readings

    def _chances(self, readings: Sequence[Reals]) -> list[Reals]:
        """At each level, bounds on the probability of each branch."""
        chances, known = [], dict[tuple[int, ...], Reals]()
        for level in range(len(self._at)):
            number = self._at[level]
            branch_of = self._members[number].branch_of[level]
            if (key := (number, *branch_of)) not in known:
                sums = readings[number][..., : len(branch_of)] @ np.eye(max(branch_of) + 1)[list(branch_of)]
                known[key] = np.ascontiguousarray(outwards(sums, len(branch_of)).swapaxes(1, 2))
            chances.append(known[key])
        return chances

    def _changes(self, level: int, pairs: Sequence[Pair], values: Reals) -> Changes:
        """Adds up the last axis of `values`, which has these pairs of kinds, by pairs of branches."""
        branch_of, columns = self._members[self._at[level]].branch_of[level], dict[Pair, list[int]]()
        for column, (old, new) in enumerate(pairs):
            columns.setdefault((branch_of[old], branch_of[new]), []).append(column)
        return {pair: outwards(values[..., own].sum(axis=-1), len(own)) for pair, own in columns.items()}

    def _by_row(self, readings: Sequence[Reals]) -> tuple[Reals, Reals]:
        """Bounds on each condition's part of the measure in each span or moment, and on the system's being down."""
        chances, shape = self._chances(readings), readings[0].shape[:2]
        firsts = self._table(self._decisions.firsts(chances), shape)
        if not self._measure.is_frequency:
            return firsts, firsts.sum(axis=1)
        own = ((level, self._members[number].gauges, readings[number]) for level, number in sorted(self._at.items()))
        flows = [self._changes(level, gauges.pairs, values[..., gauges.flows]) for level, gauges, values in own]
        return self._table(self._decisions.by_moves(chances, flows), shape), firsts.sum(axis=1)

    def _table(self, by_row: Mapping[int, Weight], shape: tuple[int, ...]) -> Reals:
        table = np.zeros((shape[0], self._rows, shape[1]))
        for row, weight in by_row.items():
            table[:, row] = 1 if weight is None else weight
        return table

    def _at_tests(self, timeline: Timeline, steps: Whole, stretches: Sequence[Stretch]) -> Reals:
        """Bounds on the expected number of failures by each condition that these steps' tests bring about."""
        total, tests = (
            np.zeros((2, self._rows)),
            [own_tests(member.gauges.process, timeline) for member in self._members],
        )
        for step in sorted(set(steps[steps >= timeline.spans].tolist())):
            moments, dues = np.flatnonzero(steps == step), [own[step - timeline.spans] for own in tests]
            across = [member.gauges.across(due) for member, due in zip(self._members, dues, strict=True)]
            # A failure needs a change that is harmful by itself, since the changes can be taken one by one.
            if any(not m.gauges.harmful.isdisjoint(pairs) for m, (pairs, _) in zip(self._members, across, strict=True)):
                joint = [each.read(moments, values) for each, (_, values) in zip(stretches, across, strict=True)]
                changes = [self._changes(level, across[k][0], joint[k]) for level, k in sorted(self._at.items())]
                failures = self._decisions.by_tests(self._chances(self._read(stretches, moments)), changes)
                total += self._table(failures, (2, len(moments))).sum(axis=-1)
        return total

    def _unknown_in_spans(self, readings: Sequence[Reals], stretches: Sequence[Stretch], is_span: Flags) -> list[Reals]:
        has_unknown = self._measure.is_frequency and any(member.gauges.is_unknown.any() for member in self._members)
        return self._unknown(readings, self._read(stretches, np.flatnonzero(is_span) + 1) if has_unknown else readings)

    def _unknown(self, readings: Sequence[Reals], later: Sequence[Reals]) -> list[Reals]:
        """What each member's unknown states may add in each span. They only fill, so `later` bounds them throughout."""
        own = [(m, each[1], end[1]) for m, each, end in zip(self._members, readings, later, strict=True)]
        if not self._measure.is_frequency:
            return [len(m.branch_of) * each[:, m.gauges.unknown] for m, each, _ in own]
        # A lost subsystem has one of the known statuses. Only beside a pruned one can any change at all be harmful.
        is_pruned = any(len(m.effort.stays.chain.graph.prune_states) for m in self._members)

        def changes(gauges: Gauges, reading: Reals) -> Reals:
            return reading[:, gauges.changing] if is_pruned else reading[:, gauges.flows].sum(axis=1) * (1 + 1e-9)

        def greatest(member: Member) -> float:
            if not member.gauges.is_unknown.any():
                return 0.0
            return member.effort.stays.greatest_rate if is_pruned else member.gauges.most_harmful

        changing = sum(len(m.branch_of) * changes(m.gauges, each) for m, each, _ in own) * (len(self._at) > 1)
        return [
            len(m.branch_of)
            * (
                each[:, m.gauges.leaving]
                + each[:, m.gauges.unknown] * greatest(m)
                + end[:, m.gauges.unknown] * np.reshape(changing, (-1, 1))
            )
            for m, each, end in own
        ]

    def _unknown_after(self, stretches: Sequence[Stretch], is_test: Flags) -> list[Reals]:
        readings = self._read(stretches, np.flatnonzero(is_test) + 1)
        return [len(m.branch_of) * own[1][:, m.gauges.unknown] for m, own in zip(self._members, readings, strict=True)]
