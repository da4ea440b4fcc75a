import gzip
from fractions import Fraction

import pytest

from rigorcis.errors import InputError, InputWarning
from tests.auditor.systems import box, entries, reading, system

CLEAN = "x_lo,x_hi,y_lo,y_hi,u_lo,u_hi\n-1,0,-0.5,0.001,1,1\n0,1,-0.5,0.001,-1,-1\n"
EXPECTED = [(box(-1, 0, "-.5", ".001"), [box(1, 1)]), (box(0, 1, "-.5", ".001"), [box(-1, -1)])]
SQUARE = "1,0,0.5\n-1,0,0.5\n0,1,2\n0,-1,2\n"
SQUARE_ROWS = ((1, 0, Fraction(1, 2)), (-1, 0, Fraction(1, 2)), (0, 1, 2), (0, -1, 2))


@pytest.fixture
def table(tmp_path):
    def read(content, problem=None):
        path = tmp_path / "set.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return reading(path, problem)

    return read


def cells(text, change):
    return "".join(",".join(change(line.split(","))) + "\n" for line in text.splitlines())


SPELLINGS = {
    "clean": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "Windows": lambda text: text.replace("\n", "\r\n"),
    "old Mac": lambda text: text.replace("\n", "\r"),
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "Excel's sep line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "tabs and decimal commas": lambda text: text.replace(",", "\t").replace(".", ","),
    "aligned": lambda text: text.replace(",", "    "),
    "spaces": lambda text: text.replace(",", " ,  "),
    "quotes": lambda text: cells(text, lambda row: [f'"{cell}"' for cell in row]),
    "quoted decimal commas": lambda text: cells(text, lambda row: [f'"{c}"'.replace(".", ",") for c in row]),
    "title": lambda text: "Safe set; run of 3 May, 2024\n\n" + text,
    "padded title": lambda text: "Safe set,,,,,\n,,,,,\n" + text,
    "comments": lambda text: "# made by a script\n" + text + "# the end\n",
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n"),
    "empty last column": lambda text: text.replace("\n", ",\n"),
    "scientific": lambda text: text.replace("0.001", "1.00E-03").replace("0.5", "5.00E-01"),
    "fractions": lambda text: text.replace("0.5", "1/2"),
    "Unicode minus": lambda text: text.replace("-", "−"),
    "no last line end": lambda text: text.rstrip(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings(table, spelling):
    assert entries(table(SPELLINGS[spelling](CLEAN)).claimed) == EXPECTED
    assert table(SPELLINGS[spelling](SQUARE)).claimed.rows == SQUARE_ROWS


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.upper(),
        cells(CLEAN, reversed),
        "# " + CLEAN,
        "# " + CLEAN.replace(",", " "),
        *(
            f"{name}," + CLEAN.replace("\n-1", "\n0,-1").replace("\n0,1", "\n1,0,1")
            for name in ("", "Unnamed: 0")
        ),
        "x_lo,x_hi,y_lo,y_hi,u\n-1,0,-0.5,0.001,1\n0,1,-0.5,0.001,-1\n",
    ],
)
def test_headers_of_boxes(table, text):
    assert entries(table(text).claimed) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "a1,a2,b\n" + SQUARE,
        cells("A1,A2,B\n" + SQUARE, reversed),
        "x,y,b\n" + SQUARE,
        ",0,1,2\n" + "".join(f"{k},{line}\n" for k, line in enumerate(SQUARE.split())),
    ],
)
def test_headers_of_polytopes(table, text):
    assert table(text).claimed.rows == SQUARE_ROWS


def test_rows_of_one_box_pool_their_inputs(table):
    found = entries(table(CLEAN + "-1,0,-1/2,1e-3,0,0.5\n").claimed)
    assert found == [(EXPECTED[0][0], [box(1, 1), box(0, ".5")]), EXPECTED[1]]


def test_names_that_differ_only_in_case(table):
    problem = system({"x": [0, 9], "X": [0, 9]}, ["x", "X"])
    assert list(table("X_lo,X_hi,x_lo,x_hi\n1,2,3,4\n", problem).claimed.boxes) == [box(3, 4, 1, 2)]
    with pytest.raises(InputError, match="unknown column 'X_LO'"):
        table("X_LO,X_hi,x_lo,x_hi\n1,2,3,4\n", problem)


def test_accented_names_in_a_code_page(table):
    problem = system({"é": [0, 9]}, ["é"])
    with pytest.warns(InputWarning):
        assert list(table("é_lo;é_hi\n1;2,5\n".encode("cp1252"), problem).claimed.boxes) == [box(1, 2.5)]


def test_what_is_passed_over_or_assumed_is_stated(table):
    remarks = " ".join(table("Title\n" + CLEAN.replace(",", ";").replace(".", ",").rstrip()).remarks)
    assert all(words in remarks for words in ("decimal commas", "up to line 1", "no line end"))
    assert table(CLEAN).remarks == ()


HEADER = "x_lo,x_hi,y_lo,y_hi\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "blank"),
        ("some words\n", "not a layout"),
        ('{"format": "rigorcis-certificate"}', "rigorcis check"),
        ("x_lo,x_hi\n0,1\n", "y_lo is missing"),
        ("x_lo,x_hi,y_lo,y_hi,u_lo\n0,1,0,1,0\n", "u_hi is missing"),
        ("x_lo,x_hi,y_lo,y_hi,u,u_lo\n0,1,0,1,0,0\n", "u_lo is one too many"),
        ("x_lo,x_hi,y_lo,y_hi,z_lo,z_hi\n", "unknown column 'z_lo'"),
        ("x_lo,x_hi,y_lo,y_high\n", "unknown column 'y_high'. Did you mean 'y_hi'"),
        ("x_lo,x_hi,y_lo,y_hi,X_LO\n", "x_lo comes twice"),
        ("left,right,bottom,top\n0,1,0,1\n", "unknown column 'left'"),
        ("0,1,0,1\n", "boxes need the header x_lo,x_hi,y_lo,y_hi"),
        (HEADER + "0,1,0,1\n0,1,NaN,1\n", "line 3, column y_lo: 'NaN' is not a finite"),
        (HEADER + "0,1,0,1\n#DIV/0!,1,0,1\n", "line 3, column x_lo: '#DIV/0!' is not a number"),
        ("#N/A,0,1\n" + SQUARE, "line 1, column a1: '#N/A' is not a number"),
        (HEADER + "0,1,0,1\nend\n", "line 3: only 'end', not 4 values"),
        (HEADER + "0,inf,0,1\n", "not a finite"),
        (HEADER + "0,,0,1\n", "line 2, column x_hi: the value is missing"),
        (HEADER + "a,b,c,d\n0,1,0,1\n", "line 2, column x_lo: 'a' is not a number"),
        (HEADER + "0,1,0,1\n\n0,1,1,0\n", "line 4: y_lo is above y_hi"),
        (HEADER + "0,1,0,1\n0,1,0", "line 3: 3 values, not 4.*cut short"),
        (HEADER + "0,0,5,0,1\n", "decimal commas"),
        (HEADER + '0,"1,234",0,1\n', "may group thousands"),
        (HEADER.replace(",", ";") + "0,5;1.234;0;1\n", "decimal points too"),
        (HEADER + "0,1e999999999,0,1\n", "limit"),
        (HEADER + "0,1e400,0,1\n", "past 1e300"),
        (HEADER + "0" * 2_000_000, "characters in one line"),
        ("1,0,O.5\n" + SQUARE, "line 1, column b"),
        ("1,0,1\n" * 10_001, "inequalities are past the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(table, text, message):
    with pytest.raises(InputError, match=message):
        table(text)
