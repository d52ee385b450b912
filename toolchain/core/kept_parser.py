"""Keeps a finished parser between runs. Lark keeps only its tables, and takes six times as long to set up from them."""

import hashlib
import io
import pickle
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

import lark

from toolchain.core.cache import cache_file
from toolchain.core.parsing import grammar_text, load_parser

_SEAL_BYTES = 32


def kept_parser(grammar: str, **options: bool | list[str]) -> lark.Lark:
    """The parser of `load_parser`. It can have no transformer, whose code might change while it is kept."""
    if (path := cache_file(f"{grammar}-parser")) is None:
        return load_parser(grammar, **options)
    origin = repr((grammar_text(grammar), options, lark.__version__, sys.version)).encode()
    with suppress(Exception):  # whatever is wrong with the file, the parser can be made anew
        content = path.read_bytes()
        if content[:_SEAL_BYTES] == _seal(origin, content[_SEAL_BYTES:]):
            kept: lark.Lark = pickle.loads(content[_SEAL_BYTES:])
            return kept
    parser, stream = load_parser(grammar, **options), io.BytesIO()
    with suppress(OSError, pickle.PicklingError, AttributeError, TypeError):  # Lark does not promise that it pickles.
        _Pickler(stream).dump(parser)
        path.write_bytes(_seal(origin, stream.getvalue()) + stream.getvalue())
    return parser


def _seal(origin: bytes, pickled: bytes) -> bytes:
    """Tells a file that is out of date, or that another run is still writing."""
    return hashlib.sha256(origin + pickled).digest()


class _Pickler(pickle.Pickler):
    """Refers to the constants of Lark's modules by name, since Lark compares them by identity."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        modules = [(name, module) for name, module in sys.modules.copy().items() if name.startswith("lark.")]
        self._homes = {id(value): (name, key) for name, module in modules for key, value in vars(module).items()}

    def reducer_override(self, value: Any) -> Any:
        home = self._homes.get(id(value))
        return NotImplemented if home is None or callable(value) else (_constant, home)


def _constant(module: str, name: str) -> Any:
    return getattr(import_module(module), name)
