"""lzwd explain, held to docs/algorithms.md."""

import re

import pytest

from tests.support.data import run
from tests.support.processes import ROOT

PAGE = (ROOT / "docs/algorithms.md").read_text()


def table_after(heading):
    lines = re.search(rf"^\| {heading} .*?(?=\n\n)", PAGE, re.MULTILINE | re.DOTALL)[0].splitlines()
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in lines if "---" not in line]


def printed(lzwd, *arguments):
    header, *rows = lzwd("explain", *arguments).stdout.decode().split("\n\n")[0].splitlines()
    starts = [found.start() for found in re.finditer(r"(?:^|(?<=  ))\S", header)]
    return [[line[start:end].strip() for start, end in zip(starts, [*starts[1:], None])] for line in [header, *rows]]


def test_it_prints_the_manuals_tables(lzwd):
    assert printed(lzwd, "BANANANA", "--alphabet", "BAN") == table_after("Phrase")
    assert printed(lzwd, *"abracadabrad --algorithm lz77 --window 7 --lookahead 5".split()) == table_after("Window")


def test_it_decodes_codes_and_triples(lzwd):
    rows = printed(lzwd, "--codes", "0,1,2,4,6", "--alphabet", "BAN")[1:]
    assert [row[:2] for row in rows] == [[code, phrase] for phrase, code, _, _ in table_after("Phrase")[1:]]
    for triples in ("0,0,a 0,0,␣ 2,3,,", "(0, 0, a) (0,0, ) (2,3,,)", '[[0,0,"a"],[0,0," "],[2,3,","]]'):
        assert b"\nText: a a a,\n" in lzwd("explain", "--triples", triples).stdout


@pytest.mark.parametrize("flags, status", [([], 0), (["--algorithm", "lz77"], 0), (["--alphabet", "a"], 1)])
def test_control_characters_are_shown_and_not_sent(lzwd, flags, status):
    ended = lzwd("explain", "a\x1b[2J\x9b\a", *flags, status=status)
    said = (ended.stdout + ended.stderr).decode()
    assert "<1b>" in said and not set(said) & set("\x1b\x9b\a")


def test_a_wrong_call_names_its_field(lzwd):
    assert b"'codes' needs a whole number" in lzwd("explain", "--codes", "0,x", status=2).stderr
    assert b"The code 9" in lzwd("explain", "--codes", "0,9", "--alphabet", "ab", status=1).stderr


def test_the_manual_has_the_true_bits_of_a_z_file(lzwd):
    rows = table_after("Byte")[1:]
    stated = bytes(int(hexadecimal, 16) for hexadecimal, _, _ in rows)
    assert stated == lzwd("compress", data=b"BANANANA").stdout == run("compress", "-c", data=b"BANANANA")
    assert bytes(int(re.sub("[ `]", "", bits), 2) for _, bits, _ in rows) == stated


def test_bytes_that_are_no_text_are_shown_and_a_bracket_is_not_taken_for_a_symbol(lzwd, server):
    assert b"Text: caf<e9>" in lzwd("explain", "--codes", "99 97 102 233").stdout
    assert b"Text: a ab" in lzwd("explain", "--triples", "<0,0,a><0,0, ><2,1,b>").stdout
    assert b"no symbol" in lzwd("explain", "--triples", "(0,0,a) (1,1,)", status=2).stderr
    assert server.post("/explain", '{"codes":[65,66,999]}').json["position"] == 2
