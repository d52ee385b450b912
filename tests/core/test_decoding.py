import pytest

from toolchain.core.decoding import decode, program_bytes, program_source
from toolchain.core.diagnostics import ToolchainError

TEXT = "L = 1E-4; (* café *)\n1,2 = L;\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("tail", ["", "\x1a"])
def test_every_way_of_saving_gives_the_same_text(encoding, line_end, tail):
    data = (TEXT.replace("\n", line_end) + tail).encode(encoding)
    assert decode(data, "a.mod") == TEXT
    assert program_bytes(data, "a.mod") == TEXT.encode()


def test_typographic_punctuation_becomes_plain():
    assert program_source("“L\u00a0=\u202f1E\u22124;”", "a").text == '"L = 1E-4;"'


def test_a_binary_file_is_refused_at_its_place():
    with pytest.raises(ToolchainError, match=r"a\.mod:2:3: error: this is not a text file"):
        decode(b"L = 1; (* a long first line *)\nPK\0\4", "a.mod")
