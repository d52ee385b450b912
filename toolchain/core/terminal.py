"""The user's end of a dialogue, which a command supplies and SURE's prompt talks to."""

from typing import Protocol


class Terminal(Protocol):
    def read(self, prompt: str) -> str:
        """Gives the next line that the user types, or raises `EOFError`."""

    def write(self, line: str) -> None:
        """Shows one line."""
