"""Sources are decoded as the real Python decodes them."""

import ast
import itertools

import pytest

from support import run


def characters(codec):
    """Every byte sequence above ASCII that is one character in this codec."""
    high, every = range(0x80, 0x100), range(0x30, 0x100)
    candidates = itertools.chain(
        itertools.product(high),
        itertools.product(high, every),
        itertools.product([0x8F], high, high),
    )
    for sequence in map(bytes, candidates):
        text = sequence.decode(codec, "replace")
        if len(text) == 1 and text != "\ufffd":
            yield sequence


@pytest.mark.parametrize(
    "codec", ["shift_jis", "cp932", "euc_jp", "iso2022_jp", "gb2312", "euc_kr"]
)
def test_every_character_has_pythons_value(codec, stubgen, tmp_path):
    if codec == "iso2022_jp":
        pairs = (it for it in characters("euc_jp") if it[0] > 0xA0)
        encoded = b"".join(pairs).decode("euc_jp").encode(codec)
    else:
        encoded = b"".join(characters(codec))
    source = b'# coding: %s\nfrom typing import Literal\nx: Literal["%s"]\n'
    (tmp_path / "a.py").write_bytes(source % (codec.encode(), encoded))

    stub = ast.parse(run(stubgen, "print", "a.py", cwd=tmp_path))
    (value,) = (it.value for it in ast.walk(stub) if isinstance(it, ast.Constant))
    pairs = zip(value, encoded.decode(codec), strict=True)
    assert [(ours, theirs) for ours, theirs in pairs if ours != theirs] == []
