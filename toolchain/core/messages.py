"""The log through which a command's warnings and notes pass, and the rule of `--strict`."""

from toolchain.core.diagnostics import Diagnostic, Reporter, error


class MessageLog:
    """A `Reporter` that passes each message on, and remembers the warnings."""

    def __init__(self, report: Reporter | None = None) -> None:
        self._report = report
        self.warnings: list[Diagnostic] = []  # in order, with any repeats

    def __call__(self, diagnostic: Diagnostic) -> None:
        self.remember(diagnostic)
        if self._report is not None:
            self._report(diagnostic)

    def remember(self, diagnostic: Diagnostic) -> None:
        """Counts a message that reaches the user by another way, such as in a listing."""
        if diagnostic.severity == "warning":
            self.warnings.append(diagnostic)

    @property
    def distinct_warnings(self) -> list[Diagnostic]:
        return list(dict.fromkeys(self.warnings))

    def refuse_warnings(self) -> None:
        """Raises the error of `--strict`. Call it after the work and before any output, so that all warnings show."""
        if count := len(self.distinct_warnings):
            raise error(f"--strict allows no warning, and there {'is 1' if count == 1 else f'are {count:,}'}")
