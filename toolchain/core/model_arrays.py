"""A model on its way from ASSIST to SURE within one process. It says what a .mod file says, without the file."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class ModelArrays(NamedTuple):
    """The transitions `source, dest = texts[text];` in the file's order, and the text of all its other statements."""

    statements: bytes
    source: NDArray[np.int32]
    dest: NDArray[np.int32]
    text: NDArray[np.int32]
    texts: list[str]
    line: Callable[[int], bytes]  # one transition as the file has it, with the states' values in comments
