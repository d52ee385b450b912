"""What following paths may cost. Work is counted, never timed, so that the same model always gives the same bounds."""

from toolchain.core import progress
from toolchain.solvers.chain import TooCostlyError

MAX_STEPS = 5_000_000  # bounds the memory
MAX_WORK = 20e9  # in operations on one number, of about a nanosecond each
CALL = 2_000  # the work of starting one array operation

STATES_HINT = "--method states suits large models and loops"
LEE_HINT = "--method states suits large models and loops, given recoveries as <mean, sd, probability>"

_WORK_FOR_EACH_STEP = 100 * CALL


class Budget:
    """The work that is left. Running out is an error under a `step_limit`, and otherwise widens the bounds."""

    def __init__(self, step_limit: int | None = None, *, hint: str = STATES_HINT) -> None:
        self.steps = 0
        self.is_spent = False
        self.hint = hint
        self._is_strict = step_limit is not None
        self._max_steps = MAX_STEPS if step_limit is None else min(step_limit, MAX_STEPS)
        self._work = MAX_WORK if step_limit is None else min(step_limit * _WORK_FOR_EACH_STEP, MAX_WORK)

    def allows(self, work: float, steps: int = 0) -> bool:
        """Pays for some work that can be done without, if there is enough left."""
        if work > self._work or self.steps + steps > self._max_steps:
            if self._is_strict:
                raise TooCostlyError("this model has too many paths to follow", hint=self.hint)
            self.is_spent = True
            return False
        self.steps += steps
        self.charge(work)
        return True

    def charge(self, work: float) -> None:
        """Pays for work that has to be done."""
        before, self._work = self._work, self._work - work
        if before // 1e8 != self._work // 1e8:
            progress.report(f"following paths: {self.steps:,} steps ({self.hint})")
