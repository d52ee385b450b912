"""What a model of standby, latent faults, tests or repair takes for granted, in sentences for the report."""

from collections.abc import Iterable, Iterator

from toolchain.total.system import Group, SparePool, System

_MAX_NAMES = 6


def assumptions_of(system: System) -> list[str]:
    if not (system.runs_on or any(group.is_instant or group.has_latent_faults for group in system.groups)):
        return []
    sentences = [sentence.format(names) for sentence, owners in _about_rows(system) if (names := _listed(owners))]
    if system.measure.goes_on:
        sentences.append("A failed system goes on: its parts fail, and are tested and repaired, as they were before.")
    if system.measure.is_frequency:
        sentences.append(
            "A failure that a noticed permanent fault brings about is not counted, since the plant then trips safely."
            if system.options.trip_on_detection
            else "Every failure is counted, also one that a noticed fault brings about."
        )
    return sentences


def _about_rows(system: System) -> Iterator[tuple[str, Iterable[Group | SparePool]]]:
    groups, repaired, runs_on = system.groups, system.repaired, system.runs_on
    tested = [group for group in groups if group.test_interval]
    hiding = [group for group in groups if group.has_latent_faults and min(_noticed_share(group)) < 1]
    instant = [group for group in groups if group.is_instant and group.spare_pools]
    yield "Spares of {} are switched in at once, by a switch that never fails.", instant
    yield (
        "The common cause of {} reaches no spare.",
        (g for g in groups if g.spare_pools and (g.common_cause or g.common_cause_detected)),
    )
    yield "Repair times of {} are exponentially distributed, and a repair always succeeds.", repaired
    yield "Repairers are unlimited for {}, so no job waits.", (user for user in repaired if not user.repairers)
    yield (
        "The repairers of {} share themselves evenly among their jobs, with no priority.",
        (user for users in system.busy_crews.values() for user in users),
    )
    yield "Tests of {} come exactly on time, take no time, and cause no fault.", tested
    yield "Tests of {} reveal every latent fault.", (g for g in hiding if g.test_interval and not g.test_coverage)
    yield (
        "Latent faults of {} that a test cannot reveal stay for the whole mission.",
        (group for group in hiding if group.test_interval and group.test_coverage),
    )
    yield "No test reveals the latent faults of {}.", (group for group in hiding if not group.test_interval)
    yield (
        "Tests of {} are overhauls: what is known or found to have failed works again at once.",
        (group for group in tested if not group.repair_rate),
    )
    yield (
        "Failed parts of {} are never repaired.",
        (g for g in groups if runs_on and g.failure_rate and not (g.repair_rate or g.test_interval)),
    )


def _noticed_share(group: Group) -> Iterable[float]:
    return group.diagnostic_coverage.values if group.diagnostic_coverage else (1,)


def _listed(owners: Iterable[Group | SparePool]) -> str:
    names = list(dict.fromkeys(owner.stem if isinstance(owner, Group) else owner.name for owner in owners))
    if len(names) > _MAX_NAMES:
        names[_MAX_NAMES - 1 :] = [f"{len(names) - _MAX_NAMES + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
