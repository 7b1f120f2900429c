"""Files as people save them give the sequence that is in them, or a message that says why not."""

import datetime
import gzip
import io
import json
import pickle
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from isingchain.errors import IsingError, Question
from isingchain_dashboard.command.fit_file import analyse_file
from isingchain_dashboard.reading.cells.numbers import parse_number
from isingchain_dashboard.reading.options import CHOICES, PAGE_LIMITS, Limits, Options
from isingchain_dashboard.reports.json_report import as_json
from isingchain_dashboard.reports.text_report import as_text
from reading_files import sample_of

SPINS = "++-+---+-++-+--+++-+-+--"
SIGNS = [1 if spin == "+" else -1 for spin in SPINS]
# Above 1000 exactly where SPINS is up.
PRICES = [1000 + sign * (12.25 + 7 * day) for day, sign in enumerate(SIGNS)]
DAYS = [datetime.date(2024, 1, 20) + datetime.timedelta(day) for day in range(len(SPINS))]
ABOVE = {"coding": "above", "threshold": 1000.0}


def read(content, **chosen):
    """The sequence as text, with | for a gap."""
    sample = sample_of(content, **chosen)
    return "".join("|" if code == 255 else sample.symbols[code] for code in sample.codes).strip("|")


def spelled(up, down):
    return [up if spin == "+" else down for spin in SPINS]


def table(rows, header="date,price"):
    return "\n".join([header, *rows]) + "\n"


def npy(array, **keywords):
    stream = io.BytesIO()
    np.save(stream, array, **keywords)
    return stream.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


PLAIN = table(f"{day},{price}" for day, price in zip(DAYS, PRICES, strict=True))
ROWS = PLAIN.splitlines()[1:]
PAIRS = [
    ("1", "-1"), ("+1", "−1"), ("1", "0"), ("2", "1"), ("1.0", "-1.0"), ("0.5", "-0.5"),
    ("true", "false"), ("TRUE", "False"), ("+", "-"), ("+", "−"), ("↑", "↓"), ("U", "D"),
    ("H", "T"), ("up", "down"), ("yes", "no"), ("wet", "dry"), ("1", "(1)"), ("10", "9"),
]  # fmt: skip


@pytest.mark.parametrize("between", ["\n", "\r\n", "\r", ",", ", ", ";", "\t", " "])
@pytest.mark.parametrize(("up", "down"), PAIRS)
def test_two_symbols_in_a_column_or_a_row(up, down, between):
    assert read(between.join(spelled(up, down))) == SPINS


@pytest.mark.parametrize(("up", "down"), PAIRS)
def test_two_symbols_under_a_name(up, down):
    assert read("\n".join(["state", *spelled(up, down)])) == SPINS


@pytest.mark.parametrize("pair", ["10", "21", "+-", "+−", "↑↓", "UD", "VC", "#.", "Aa"])
@pytest.mark.parametrize("above", ["", "# a comment\n", "sequence\n"])
def test_two_symbols_as_one_string(pair, above):
    assert read(above + "".join(spelled(*pair)) + "\n") == SPINS


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(SIGNS),
        json.dumps([sign > 0 for sign in SIGNS]),
        json.dumps(SPINS),
        json.dumps([SIGNS]),
        json.dumps({"name": "run", "spins": SIGNS}),
        json.dumps({"name": "run", "sequence": SPINS}),
        json.dumps({"data": [{"s": sign} for sign in SIGNS]}),
        json.dumps({"s": dict(enumerate(SIGNS))}),
        json.dumps({"columns": ["s"], "index": list(range(24)), "data": [[s] for s in SIGNS]}),
        json.dumps({str(day): sign for day, sign in zip(DAYS, SIGNS, strict=True)}),
        "// spins\n" + json.dumps(SIGNS),
        "\n".join(json.dumps({"s": sign}) for sign in SIGNS),
        str(np.array(SIGNS)),
        repr(np.array(SIGNS)),
        str(spelled("H", "T")),
        f"c({', '.join(map(str, SIGNS))})",
        "spin," + ",".join(map(str, SIGNS)),
        ",0\n" + "\n".join(f"{row},{sign}" for row, sign in enumerate(SIGNS)),
        '"x"\n' + "\n".join(f'"{row}" {sign}' for row, sign in enumerate(SIGNS, 1)),
        "# step spin\n" + "\n".join(f"{row} {sign}" for row, sign in enumerate(SIGNS)),
        "\n".join(f"{row} {word}" for row, word in enumerate(spelled("up", "down"))),
        "| n | s |\n|---|---|\n" + "\n".join(f"| {n} | {s} |" for n, s in enumerate(SIGNS)),
        " ".join("".join(spelled("1", "0"))[start : start + 8] for start in (0, 8, 16)),
        npy(np.array(SIGNS, np.int8)),
        npy(np.array(SIGNS, ">f4")[:, None]),
        npy(np.array(SIGNS) > 0),
        npy(np.array(list(SPINS))),
        xlsx(data=[[sign] for sign in SIGNS]),
        xlsx(data=[["My spins"], [], [None, "s"], *([None, sign > 0] for sign in SIGNS)]),
        xlsx(about=[["A note"]], data=[SIGNS]),
        gzip.compress(SPINS.encode()),
    ],
    ids=lambda content: ascii(content[:24]),
)
def test_other_containers(content):
    assert read(content) == SPINS


def respelled(number=str, day=str, between=",", header="date,price"):
    rows = (f"{day(d)}{between}{number(p)}" for d, p in zip(DAYS, PRICES, strict=True))
    return table(rows, header.replace(",", between))


def german(price):
    return f"{price:,.2f}".translate(str.maketrans(",.", ".,"))


RESPELLINGS = {
    "plain": PLAIN,
    "mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-be"),
    "utf-32": PLAIN.encode("utf-32"),
    "cp1252": respelled(lambda p: f"{german(p)} €", between=";").encode("cp1252"),
    "cp1251": respelled(header="дата,цена закрытия").encode("cp1251"),
    "decimal comma": respelled(german, between=";"),
    "quoted decimal comma": respelled(lambda p: f'"{german(p)}"'),
    "dollars": respelled(lambda p: f'"${p:,.2f}"'),
    "thin spaces": respelled(lambda p: f"{p:,.2f}".replace(",", "\u202f"), between="\t"),
    "apostrophes": respelled(lambda p: f"CHF {p:,.2f}".replace(",", "'")),
    "units": respelled(lambda p: f"{p} mm"),
    "exponents": respelled(lambda p: f"{p:.6E}"),
    "one column of decimal commas": "price\n" + "\n".join(str(p).replace(".", ",") for p in PRICES),
    "one column with spaces": "\n".join(f"{p:,.2f}".replace(",", " ") for p in PRICES),
    "titles": "Prices, daily\nSource:,exchange\n\n" + PLAIN,
    "comments": "# one\n# two, three\n" + PLAIN + "# end\n",
    "declared separator": "sep=;\n" + respelled(between=";"),
    "units row": table([",USD", *ROWS]),
    "blank rows": table([ROWS[0], "", *ROWS[1:5], ",", "  ", *ROWS[5:], "", ""]),
    "total": table([*ROWS, "Total,24000"]),
    "footnote": table([*ROWS, "", "Source: the exchange"]),
    "row numbers": table((f"{n},{row}" for n, row in enumerate(ROWS, 1)), ",date,price"),
    "no header": "\n".join(ROWS),
    "newest first": table(ROWS[::-1]),
    "shuffled": table(ROWS[7:] + ROWS[:7]),
    "workbook": xlsx(s=[["date", "price"], *zip(DAYS[::-1], PRICES[::-1], strict=True)]),
}
for layout in (
    "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d %b %Y", '"%B %d, %Y"', "%d-%b-%y", "%Y%m%d", "%Y/%m/%d",
    "%Y-%m-%dT09:30:00+01:00", "%m/%d/%Y 4:00 PM", "%a %d %b %Y", "%Y年%m月%d日",
    "%y-%m-%d", "%d. %m. %Y",
):  # fmt: skip
    lines = respelled(day=lambda day, layout=layout: day.strftime(layout)).splitlines()
    RESPELLINGS[f"newest first as {layout}"] = table(lines[:0:-1])
RESPELLINGS["newest first as serial numbers"] = table(
    respelled(day=lambda day: day.toordinal() - 693_594).splitlines()[:0:-1]
)


@pytest.mark.parametrize("name", RESPELLINGS)
def test_respellings_of_a_table(name):
    assert read(RESPELLINGS[name], **ABOVE) == SPINS


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ("1,234", 1234, 1.234), ("1.234", 1.234, 1234), ("0.123", 0.123, None),
        ("1.234,5", None, 1234.5), ("12,34,567.5", 1234567.5, None), ("(3.5)", -3.5, None),
        ("3,5-", None, -3.5), ("-$4", -4, -4), ("$-4", -4, -4), ("1.5D+02", 150, None),
        ("12 %", 12, 12), (".5", 0.5, None),
    ],
)  # fmt: skip
def test_number_spellings(text, point, comma):
    np.testing.assert_equal(parse_number(text)[:2], (point or np.nan, comma or np.nan))


@pytest.mark.parametrize("text", ["6+", "1-5", "--1", "1e999", "inf", "1,2,4", "1_000", "<5"])
def test_what_is_no_number(text):
    assert parse_number(text) is None


def test_each_answer_to_a_question_settles_it():
    content = "day;level\n" + "\n".join(f"{n};{2 + sign},250" for n, sign in enumerate(SIGNS))
    with pytest.raises(Question, match=r'"3,250" \(row 2\).*3250 or 3.25') as raised:
        read(content, coding="above", threshold=2.0)
    answers = dict(raised.value.answers)
    assert read(content, coding="above", threshold=2.0, **answers["It is 3.25"]) == SPINS
    assert read(content, coding="above", threshold=2000.0, **answers["It is 3250"]) == SPINS


def test_dates_whose_order_depends_on_the_spelling_are_asked_about():
    content = table(["01/03/2024,1", "02/02/2024,1", "03/01/2024,0"])
    with pytest.raises(Question, match="day or the month first"):
        read(content)
    assert read(content, order="month-first") == "++-"
    assert read(content, order="day-first") == "-++"


def test_months_written_day_first_are_not_taken_for_days():
    rows = [f"01/{n % 12 + 1:02}/{2020 + n // 12},{sign}" for n, sign in enumerate(SIGNS)]
    assert read(table(rows[::-1])) == SPINS


@pytest.mark.parametrize("mark", ["", "NA", "nan", "n/a", "#N/A", "#DIV/0!", "-", "null", "?"])
def test_a_missing_value_splits_the_sequence(mark):
    rows = [*ROWS[:5], f"{DAYS[5]},{mark}", *ROWS[6:]]
    assert read(table(rows), **ABOVE) == f"{SPINS[:5]}|{SPINS[6:]}"


@pytest.mark.parametrize(
    "content",
    [
        "1,1,,-1,1",
        "1\n1\nNA\n-1\n1",
        '1\n1\n""\n-1\n1',
        "1\n1\n#N/A\n-1\n1",
        "[1,1,null,-1,1]",
        "++?-+",
        npy(np.array([1, 1, np.nan, -1, 1])),
    ],
)
def test_missing_values_in_other_layouts(content):
    assert read(content) == "++|-+"


def test_a_blank_line_in_one_column_is_skipped_with_a_warning_or_is_a_gap():
    content = "1\n1\n\n-1\n1\n"
    assert read(content) == "++-+"
    assert "blank row" in sample_of(content).notes.warnings[0]
    assert read(content, blank_rows="gap") == "++|-+"


def test_a_skipped_day_is_a_gap_but_a_weekend_without_trading_is_none():
    assert read(table(ROWS[:5] + ROWS[6:]), **ABOVE) == f"{SPINS[:5]}|{SPINS[6:]}"
    working = [n for n, day in enumerate(DAYS) if day.weekday() < 5]
    assert read(table(ROWS[n] for n in working), **ABOVE) == "".join(SPINS[n] for n in working)


def test_a_change_across_a_gap_is_not_known():
    assert read("1\n2\n3\nNA\n9\n8\n9", coding="changes") == "++||-+"


@pytest.mark.parametrize(
    ("chosen", "expected"),
    [
        ({"coding": "above", "threshold": 3}, "--+--+-"),
        ({"coding": "at-least", "threshold": 3}, "+-++-++"),
        ({"coding": "median"}, "--+--+-"),
        ({"coding": "median", "ties": "up"}, "+-++-++"),
        ({"coding": "median", "ties": "gap"}, "-+|-+"),
        ({"coding": "median", "ties": "previous"}, "-++-++"),
        ({"coding": "changes"}, "-+--+-"),
    ],
)
def test_rules_for_numbers_and_ties(chosen, expected):
    assert read("3\n1\n5\n3\n2\n8\n3", **chosen) == expected


def test_ties_are_counted_and_stated():
    facts = sample_of("x\n1\n1\n2\n2\n1", coding="changes", ties="up").notes.facts
    assert facts["Ties"] == '2 zero changes in "x", counted as up'


def test_a_code_for_missing_values_is_pointed_out_and_can_be_declared():
    content = "1.5\n-999\n-2.5\n3.5\n-1"
    assert "-999" in sample_of(content, coding="above").notes.warnings[0]
    assert read(content, coding="above", missing=("-999",)) == "+|-+-"


def test_fasta_records_are_separate_and_unknown_bases_are_gaps():
    content = ";old comment\n>one\nACGT\nacNgt\n\n>empty\n>two é\nTTGA CA\n"
    assert read(content) == "ACGTAC|GT|TTGACA"
    assert read(content, up=("A,G",)) == read(content, up=("ag",)) == "+-+-+-|+-|--++-+"


def test_n_is_an_amino_acid_in_a_protein():
    assert read(">p\nMKNLAVDEFGHIPQRSTWYCXMKN*") == "MKNLAVDEFGHIPQRSTWYC|MKN"


def test_wrapped_lines_are_one_sequence_and_equal_lines_are_snapshots():
    long = SPINS * 7
    assert read("\n".join(long[start : start + 60] for start in (0, 60, 120))) == long
    rows = [long[:84], long[84:]]
    assert read("\n".join(rows)) == "|".join(rows)
    assert read("\n".join(rows), layout="joined") == long


@pytest.mark.parametrize("form", ["csv", "spaces", "strings", "json", "npy", "pandas", "named"])
def test_snapshots(form):
    matrix = np.reshape(SIGNS, (4, 6))
    rows = [",".join(map(str, row)) for row in matrix]
    content = {
        "csv": "A title\n" + "\n".join(rows),
        "spaces": "\n".join(" ".join(f"{value:.3e}" for value in row) for row in matrix),
        "strings": "\n".join("".join(str(int(value > 0)) for value in row) for row in matrix),
        "json": json.dumps(matrix.tolist()),
        "npy": npy(np.asfortranarray(matrix)),
        "pandas": table((f"{n},{row}" for n, row in enumerate(rows)), ",0,1,2,3,4,5"),
        "named": table(rows, "s1,s2,s3,s4,s5,s6"),
    }[form]
    np.testing.assert_array_equal(sample_of(content).snapshots.codes, matrix < 0)


@pytest.mark.slow
def test_rows_wider_than_their_columns_can_be_named():
    matrix = np.random.default_rng(0).integers(0, 2, (2, 25_000))
    np.testing.assert_array_equal(sample_of(npy(matrix)).snapshots.codes, 1 - matrix)


def test_short_sequences_of_unequal_length():
    assert read("HTTH\nHHT\nTH\nTTTHH") == "+--+|++-|-+|---++"
    assert read("id,tosses\na,HTTH\nb,HHT\nc,TH\nd,TTTHH") == "+--+|++-|-+|---++"
    assert read("1,0,0,1\n1,1,0\n0,1").replace("||", "|") == "+--+|++-|-+"


def test_columns_become_a_ladder_in_the_order_chosen():
    sample = sample_of("a,b\n1,0\n1,1\n0,NA\n0,1\n0,0", columns=("B", "1"))
    assert sample.legs == ("b", "a")
    assert [sample.symbols[c] if c < 255 else "|" for c in sample.codes] == [
        "-+",
        "++",
        "|",
        "+-",
        "--",
    ]


@pytest.mark.parametrize(
    "content",
    [
        "pattern,count\n++,1104\n+-,7\n-+,8\n--,0",
        "11 1104\n10 7\n01 8",
        "count;note;pattern\n1.104;x;'++\n7;;'+-\n8;;'-+",
        '{"UU": 1104, "UD": 7, "DU": 8}',
        "first,second,n\n1,1,1104\n1,-1,7\n-1,1,8",
        ",wet,dry\nwet,1104,7\ndry,8,0",
        ",0,1\n0,0,8\n1,7,1104",
    ],
)
def test_tables_of_counts(content):
    assert sample_of(content).counts.tolist() == [1104, 8, 7, 0]


@pytest.mark.parametrize(
    "content",
    ['subset,g\n1,0.2\n"1,2",-0.4', '{"1": 0.2, "1,2": -0.4}', "sites;value\n{2};0,2\n{2, 3};−0,4"],
)
def test_tables_of_correlations(content):
    assert sample_of(content).correlations == {(1,): 0.2, (1, 2): -0.4}


@pytest.mark.parametrize(
    ("content", "chosen", "cause"),
    [
        ("", {}, "holds no data"),
        ("date,price\n", {}, "rows of data"),
        ("1\n1\n1\n1", {}, "constant"),
        (PLAIN, {"coding": "above"}, "all the same"),
        (PLAIN, {}, "measurements rather than symbols"),
        (PLAIN, {"columns": ("cost",)}, 'no column "cost". Choose from "price"'),
        ("a,b\n1,0\n0,0\n1,1\n0,1", {}, "several columns"),
        (table([f"{DAYS[0]},about 3", *ROWS[1:]]), ABOVE, r'"about 3" \(row 2\)'),
        ("price\nabout 3\n" + "\n".join(map(str, PRICES)), ABOVE, r'"about 3" \(row 2\)'),
        (table([*ROWS, "2024-03-01,1,5"]), ABOVE, "Row 26 has more cells"),
        (table([*ROWS[:3], '2024-03-01,"5', *ROWS[3:]]), ABOVE, "never closed"),
        (table([*ROWS, "soon,5"]), ABOVE, "Not every date"),
        (respelled(day=lambda day: day.strftime("%d%m%Y")), ABOVE, "Not every date"),
        (respelled(day=lambda day: day.strftime("%b %d")), ABOVE, "Not every date"),
        (table((f"{24 - n},{p}" for n, p in enumerate(PRICES)), "n,x"), ABOVE, "count down"),
        (table((f"{n},{p + 100:,}" for n, p in enumerate(PRICES)), "n,x"), ABOVE, "more cells"),
        ("@read\nACGT\n+\nIIII\n" * 3, {}, "FASTQ"),
        ("x\n1 kg\n2 kg\n300 g", {"coding": "median"}, "mixes units"),
        ("x;y\n1.5;a\n2,5;a\n3.5;b", {"coding": "median"}, "one decimal mark"),
        (SPINS, {"coding": "changes"}, "strings of symbols"),
        ("ACGTTGCA", {"up": ("Z",)}, "not among the symbols"),
        ("pattern,count\n++,0.5\n+-,0.25\n-+,0.25", {}, "whole numbers"),
        ("pattern,count\n11,5\n10,2\n1,3\n0,4", {}, "leading zeros"),
        ('{"spins": [1, -1,', {}, "JSON is not valid at line 1"),
        ("[" * 5000 + "]" * 5000, {}, "nested too deeply"),
        ("[ 1 -1 ... 1 -1]", {}, "shortened"),
        (npy(np.array([{}], object), allow_pickle=True), {}, "never loaded"),
        (pickle.dumps(SIGNS, 4), {}, "never loaded"),
        (npy(np.ones((2, 2, 2))), {}, "shape"),
        (npy(np.ones(50))[:-8], {}, "cut short"),
        (xlsx(a=[SIGNS], b=[SIGNS]), {}, "Several sheets"),
        (xlsx(a=[SIGNS])[:-40], {}, "not a readable xlsx"),
        (bytes(range(256)) * 4, {}, "binary file"),
        (SPINS, {"encoding": "klingon"}, "unknown"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(content, chosen, cause):
    with pytest.raises(IsingError, match=cause):
        read(content, **chosen)


def test_limits_hold_for_files_and_for_what_they_unpack_to():
    small = Limits(size=100_000, cells=1000)
    book = io.BytesIO(xlsx(a=[SIGNS]))
    with zipfile.ZipFile(book, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", " " * 200_000)
    for content, cause in [
        (b"01" * 60_000, "file is larger"),
        (book.getvalue(), "Unpacked, the spreadsheet"),
        (gzip.compress(b"01" * 60_000), "Unpacked, the file"),
        ("1\n0\n" * 600, "1,000 cells"),
        ("1," * 100 + "\n" + "1,0\n" * 100, "1,000 cells"),
        (npy(np.ones(1001, bool)), "1,000 cells"),
    ]:
        with pytest.raises(IsingError, match=cause):
            sample_of(content, small)


def ends_in_a_result_or_a_message(data, options):
    try:
        analysis = analyse_file(data, options, PAGE_LIMITS)
    except IsingError as error:
        message = str(error)
    else:
        assert json.loads(as_json(analysis, "file"))["window"] >= 1
        message = as_text(analysis, "file")
    assert len(message.split()) > 5


SEEDED = settings(max_examples=150, derandomize=True, deadline=None, database=None)
TOKENS = [
    "1", "-1", "0", "1,5", "2.5", "A", "C", "+", "-", "NA", "", " ", '"', "#", ">", "[", "]", "{",
    "é", "2024-01-02", "1/2/24", "count", "pattern", "subset", "date", "1e308", "0110", "Total",
]  # fmt: skip
OPTIONS = st.builds(
    Options,
    columns=st.sampled_from([(), (), ("1",), ("1", "2")]),
    by=st.sampled_from([(), (), (), ("1",), ("none",)]),
    time=st.sampled_from(["", "", "", "1", "2"]),
    sites=st.sampled_from(["", "", "", "1:2", "2:"]),
    weights=st.sampled_from(["", "", "", "2", "3"]),
    bin=st.sampled_from([0.0, 0.0, 0.0, 0.5]),
    recode=st.sampled_from([(), (), ("A=1", "0=")]),
    window=st.sampled_from([0, 0, 1, 2, 3]),
    by_site=st.sampled_from([False, False, False, True]),
    **{name: st.just(values[0]) | st.sampled_from(values) for name, values in CHOICES.items()},
)
CELLS = st.lists(st.sampled_from(TOKENS), min_size=1, max_size=4).flatmap(
    lambda tokens: st.lists(st.lists(st.sampled_from(tokens), max_size=4), max_size=25)
)


@SEEDED
@given(CELLS, st.sampled_from([",", ";", " ", "", "json"]), OPTIONS)
def test_any_table_ends_in_a_result_or_a_message(rows, between, options):
    text = json.dumps(rows) if between == "json" else "\n".join(map(between.join, rows))
    ends_in_a_result_or_a_message(text.encode(), options)


WHOLE_FILES = [
    PLAIN.encode(),
    PLAIN.encode("utf-16"),
    npy(np.reshape(SIGNS, (4, 6))),
    xlsx(a=[SIGNS]),
    b">a\nACGTTGCAAC\n>b\nGGATCCA",
    json.dumps({"a": SIGNS, "b": {"c": [1]}}).encode(),
    b'subset,g\n1,0.2\n"1,2",0.4\n"1,3",0.1',
    b"pattern,count\n++,14\n+-,7\n-+,8",
]


@SEEDED
@given(
    st.sampled_from(WHOLE_FILES),
    st.floats(0, 1),
    st.integers(0, 9),
    st.binary(max_size=4),
    st.booleans(),
)
def test_any_damaged_file_ends_in_a_result_or_a_message(data, where, cut, inserted, by_rule):
    start = int(where * len(data))
    damaged = data[:start] + inserted + data[start + cut :]
    ends_in_a_result_or_a_message(damaged, Options(coding="median" if by_rule else "auto"))


@SEEDED
@given(st.text("+-", min_size=8, max_size=60), st.sampled_from(PAIRS), st.sampled_from("\n,;\t "))
def test_any_sequence_comes_back_as_written(spins, pair, between):
    spins += "+-+-"
    assert read(between.join(pair[spin == "-"] for spin in spins)) == spins


def wrapped(items, width, between=""):
    return "\n".join(between.join(items[i : i + width]) for i in range(0, len(items), width))


@pytest.mark.parametrize("between", ["", " ", ", "])
@pytest.mark.parametrize("width", [10, 16, 70])
def test_a_wrapped_sequence_is_joined_unless_the_rows_are_known_to_be_separate(width, between):
    text = wrapped(spelled("1", "0") * 7, width, between)
    assert read(text) == SPINS * 7
    assert read(text, order="reversed") == SPINS[::-1] * 7
    separate = wrapped(SPINS * 7, width).replace("\n", "|")
    assert read(text, layout="rows").replace("|", " ").split() == separate.split("|")
    assert read(json.dumps(separate.split("|"))) == separate


@pytest.mark.parametrize(
    "text",
    [
        repr(np.array(SIGNS * 3, np.int8)),
        str(list(np.array(SIGNS * 3))),
        f"spins = {SIGNS * 3};",
        str(SIGNS * 3).replace("[", "{").replace("]", "}"),
        "> x\n" + "\n".join(f"[{24 * i + 1}] {' '.join(map(str, SIGNS))}" for i in range(3)),
        "spins: " + SPINS * 3,
        "".join(spelled("1", "-1") * 3),
        "".join(spelled("+1", "-1") * 3),
        "\n".join(["0", *spelled("1", "-1") * 3]),
        "\n".join(spelled("gain", "loss") * 3),
        ">spins\n" + wrapped(spelled("1", "0") * 3, 60),
        json.dumps({row: {"s": sign} for row, sign in enumerate(SIGNS * 3)}),
    ],
    ids=lambda text: text[:12],
)
def test_a_sequence_as_programs_print_it(text):
    assert read(text) == SPINS * 3


@pytest.mark.parametrize(
    "text",
    [
        "++ 300\n+- 70\n-+ 80\n-- 139",
        "    300 UU\n     70 UD\n     80 DU\n    139 DD",
        "count,pattern\n300,+1+1\n70,+1-1\n80,-1+1\n139,-1-1",
        "1,1,300\n1,-1,70\n-1,1,80\n-1,-1,139",
        "Counter({'++': 300, '+-': 70, '-+': 80, '--': 139})",
        "{(1, 1): 300, (1, -1): 70, (-1, 1): 80, (-1, -1): 139}",
        '{"up": {"up": 300, "down": 70}, "down": {"up": 80, "down": 139}}',
        ",dry,wet,Total\ndry,139,80,219\nwet,70,300,370\nTotal,209,380,589",
        ",0,1,All\n0,139,80,219\n1,70,300,370\nAll,209,380,589",
    ],
)
def test_counts_as_programs_print_them(text):
    assert sample_of(text).counts.tolist() == [300, 80, 70, 139]


def test_correlations_as_python_prints_them():
    assert sample_of("{(1,): 0.2, (1, 2): 0.4}").correlations == {(1,): 0.2, (1, 2): 0.4}


def test_no_window_crosses_from_one_series_to_the_next():
    rows = [f"s{row // 8},{sign}" for row, sign in enumerate(SIGNS)]
    apart = wrapped(SPINS, 8).replace("\n", "|")
    assert read(table(rows, "subject,spin")) == apart
    assert read(table(rows, "subject,spin"), layout="joined") == SPINS
    dated = [f"{DAYS[row % 8]},{text}" for row, text in enumerate(rows)]
    assert read(table(dated, "date,station_id,spin")) == apart
    assert read(table(dated[::-1], "date,station_id,spin")) == apart


def test_times_spread_over_columns_or_past_midnight():
    # The newest year comes first, but its months run forwards.
    months = [f"{2000 + row // 6},{row % 6 * 2 + 1},{sign}" for row, sign in enumerate(SIGNS)]
    months.sort(key=lambda row: -int(row[:4]))
    assert read(table(months, "year,month,spin"), columns=("spin",)) == SPINS
    with pytest.raises(Question, match="either way"):
        read(table(months, "year,season,spin"), columns=("spin",))
    hours = [f"{DAYS[row // 4]},{row % 4 * 6}:00,{sign}" for row, sign in enumerate(SIGNS)]
    assert read(table(hours[:9] + hours[10:], "date,time,spin")) == f"{SPINS[:9]}|{SPINS[10:]}"
    night = [f"{(row + 20) % 24}:00,{sign}" for row, sign in enumerate(SIGNS)]
    assert read(table(night, "time,spin")) == SPINS


def test_a_month_without_trading_is_a_gap_and_a_weekend_is_none():
    days = np.busday_offset("2024-01-01", [*range(12), *range(34, 46)])
    rows = [f"{day},{sign}" for day, sign in zip(days, SIGNS, strict=True)]
    assert read(table(rows, "date,spin")) == f"{SPINS[:12]}|{SPINS[12:]}"


def test_a_wide_window_reports_progress_while_its_couplings_are_named():
    narrow, wide = [], []
    for window, calls in ((2, narrow), (15, wide)):
        analyse_file((SPINS * 9).encode(), Options(window=window), progress=calls.append)
    assert len(wide) >= len(narrow) + 10


def test_a_period_is_not_silently_ignored():
    assert "period 2 was not used" in str(analyse_file(SPINS.encode(), Options(period=2)).warnings)
