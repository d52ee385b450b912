"""Small pieces of English that many messages share."""


def plural(count: int) -> str:
    """The ending of a noun that follows this number."""
    return "" if count == 1 else "s"


def counted(count: int, noun: str) -> str:
    """A number with its noun, as in "1 state" and "1,200 states"."""
    return f"{count:,} {noun}{plural(count)}"
