"""Decides which warnings a model has and whether its bounds are void, by itself or through the runs that it reads."""

from collections.abc import Iterable, Sequence

from toolchain.core.arithmetic import NoValueError, Number, show
from toolchain.core.diagnostics import Diagnostic, Place, Reporter, warning
from toolchain.results.run_result import RunResult
from toolchain.results.voids import Void
from toolchain.sure.run_dependencies import RunNumbers, run_number


class Caveats:
    """Collects all that qualifies the next result, including what it inherits from the runs that it rests on."""

    def __init__(self, results: Sequence[RunResult], inherited: Iterable[Diagnostic], tell: Reporter) -> None:
        """Starts with `inherited`, the messages of the stages that generated the model."""
        self.warnings = [message for message in inherited if message.severity == "warning"]
        self.voids: list[Void] = []  # those that its comments state
        self._results = results
        self._tell = tell
        self._uses: dict[Diagnostic, int] = {}  # the warnings on results that are not guaranteed, and their runs

    def bound(self, name: str, index: Number | None) -> float:
        """The value of a name such as `#L2[3]`, the lower bound of run 2 at its third point. `#2` is `#U2`."""
        if not 1 <= run_number(name) <= len(self._results):
            raise NoValueError(f"there is no run {name.lstrip('#LU')[:20]}: {len(self._results)} run(s) have been made")
        result = self._results[int(run_number(name)) - 1]
        run, solutions = f"run {result.number}", result.solutions
        if index is None and len(solutions) > 1:
            raise NoValueError(f"{run} has {len(solutions)} points: choose one, as in {name}[1]")
        if index is not None and (index != int(index) or not 1 <= index <= len(solutions)):
            raise NoValueError(f"{run} has no point {show(index)}: its points are 1 to {len(solutions)}")
        doubt = warning(f"{run} gave no guaranteed bounds, so nor does what rests on {name}", Place(result.file))
        if not result.is_guaranteed and doubt not in self._uses:
            self._uses[doubt] = result.number
            self._tell(doubt)
        solution = solutions[int(index or 1) - 1]
        return solution.lower if "L" in name else solution.upper

    def all_warnings(self, runs: RunNumbers) -> tuple[Diagnostic, ...]:
        """The model's own warnings, and those behind the runs that it rests on."""
        earlier = [message for result in self._results if result.number in runs for message in result.warnings]
        uses = [message for message, run in self._uses.items() if run in runs]
        return tuple(dict.fromkeys([*earlier, *self.warnings, *uses]))

    def all_voids(self, runs: RunNumbers) -> list[Void]:
        """The model's own voids, and one for each run that it rests on and that is not guaranteed.

        A wrong number may move the result either way, so then neither bound holds.
        """
        doubtful = [result for result in self._results if result.number in runs and not result.is_guaranteed]
        reasons = (f"it rests on run {result.number} of {result.file}, which is not guaranteed" for result in doubtful)
        return self.voids + [Void(reason, lower_holds=False) for reason in reasons]
