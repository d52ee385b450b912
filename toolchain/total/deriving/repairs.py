"""The jobs of repairers, and how those who have too many jobs share themselves among them."""

from collections.abc import Iterator

from toolchain.total import terms
from toolchain.total.deriving.rule_blocks import Block, Rule
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.deriving.state_variables import Slot, Total
from toolchain.total.deriving.symbolic_execution import Share
from toolchain.total.system import REPAIRABLE, Crew, Group, SparePool
from toolchain.total.terms import Leaf, Term


class Repairs:
    """Knows the jobs of each crew that can have more of them than it has repairers."""

    def __init__(self, encoding: StateEncoding) -> None:
        self._encoding = encoding
        self._jobs = {crew: self._total(crew, users) for crew, users in encoding.system.busy_crews.items()}

    def slowed(self, share: Share, crew: Crew | None) -> Share:
        """The share times min(1, r/j), in a state that has at least one job."""
        if crew is None or crew not in self._jobs:
            return share
        jobs = self._jobs[crew]
        if tuple(map(_written_out, share.above)) == (_written_out(jobs),):
            return share._replace(above=(terms.build("MIN", *share.above, crew.count),) if crew.count > 1 else ())
        divisor = terms.build("MAX", jobs, crew.count) if crew.count > 1 else jobs
        return Share(share.coefficient * crew.count, share.above, (*share.below, divisor))

    def of_spares(self, pool: SparePool, user: Group | SparePool) -> Iterator[Block]:
        """The repair of a pool's spares, or of the dedicated ones of the group that is their `user`."""
        if not (rate := user.repair_rate):
            return
        encoding = self._encoding
        good, lost, missing = encoding.good_spares[pool], encoding.lost_spares.get(pool), self._missing(pool)

        def block(title: str, number: Term, *lowered: Slot) -> Block:
            updates = ((good, terms.plus(good, 1)), *((slot, terms.minus(slot, 1)) for slot in lowered))
            share = self.slowed(Share(above=(number,) if pool.count > 1 else ()), user.repairers)
            is_whole = terms.compare(encoding.available[pool], "<", pool.count)
            guard = is_whole if number == missing else terms.compare(number, ">", 0)
            return Block(title, {None: [Rule(guard, updates, (rate,), (share,), encoding.system.writes_fast(rate))]})

        if lost:
            yield block("a spare that was used is restored", terms.minus(missing, lost))
            yield block("a spare that is known to have failed is restored", lost, lost)
        else:
            yield block("a missing spare is restored", missing)

    def _missing(self, pool: SparePool) -> Term:
        return terms.minus(pool.count, self._encoding.available[pool])

    def _total(self, crew: Crew, users: list[Group | SparePool]) -> Term:
        jobs: list[Term] = []
        for user in users:
            if isinstance(user, Group):
                jobs.append(self._encoding.count(user, REPAIRABLE))
            if spares := user.own_spares if isinstance(user, Group) else user:
                jobs.append(self._missing(spares))
        if not isinstance(total := _written_out(terms.plus(*jobs)), terms.Op):
            return total
        name = self._encoding.names.claim(f"JOBS_{crew.name}")
        return Total(name, total, sum(user.most_jobs for user in users), "jobs for the repairers")


def _written_out(term: Term) -> Term:
    def value(leaf: Leaf) -> Term:
        return leaf.definition if isinstance(leaf, Total) else leaf

    return terms.substitute(term, value)
