import csv

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drtsp._errors import InputError
from drtsp._readers.tables.table import read_table
from tests.readers.saving import as_csv, as_workbook, book_bytes, saved

NAMES = ["id", "cost"]
CLEAN = "id,cost\n007,1234.5\nZürich,20\nNA,3\n"
ROWS = [["id", "cost"], ["007", 1234.5], ["Zürich", 20], ["NA", 3]]
FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "decomposed accent": CLEAN.replace("ü", "u\u0308"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=^\n" + CLEAN.replace(",", "^"),
    "spaces": CLEAN.replace(",", "   "),
    "space after comma": CLEAN.replace(",", ", "),
    "quoted": as_csv(ROWS, quoting=csv.QUOTE_ALL),
    "titles": "Costs, by site; 2024\nid\n,\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n,\n  \n"),
    "empty last column": CLEAN.replace("\n", ",\n"),
    "units row": CLEAN.replace("cost\n", "cost\n,(EUR)\n"),
    "totals": CLEAN + "Total,1257.5\n",
    "unlabelled totals": CLEAN + ",1257.5\n",
    "comments": CLEAN.replace("NA,", "# since 2020\nNA,"),
    "remark beside": as_workbook(S=[*ROWS[:2], [None, None, None, "check this"], *ROWS[2:]]),
    "guarded id": CLEAN.replace("007", '="007"'),
    "footnote": CLEAN + "\nSource: finance, March\n",
    "joined exports": CLEAN.replace("NA,", "\ufeffid,cost\nNA,"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "other headers": 'Note, COST ,Id\n"a, ""b""\nc",1234.5,007\n,20,Zürich\n,3,NA\n',
    "workbook": as_workbook(Notes=[["Read me"]], Data=[["Costs"], [], *([None, *r] for r in ROWS)]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_ordinary_form_gives_the_clean_table(tmp_path, form):
    table = read_table(saved(tmp_path, FORMS[form]), NAMES)
    assert table.texts("id") == ["007", "Zürich", "NA"]
    assert table.numbers("cost").tolist() == [1234.5, 20, 3]


def costs(folder, *cells, delimiter=";", **settings):
    rows = [NAMES, *([f"s{row}", cell] for row, cell in enumerate(cells))]
    source = saved(folder, as_csv(rows, delimiter=delimiter), **settings)
    return read_table(source, NAMES).numbers("cost").tolist()


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234,5", "1.234"], [1234.5, 1234]),
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["0,125", "1,234"], [0.125, 1.234]),
        (["0.125", "1.234"], [0.125, 1.234]),
        (["1.234.567", "12.500"], [1234567, 12500]),
        (["1\xa0234,5", "1\u202f000"], [1234.5, 1000]),
        (["1'234.5", "1’000"], [1234.5, 1000]),
        (["1,23,456", "12,345"], [123456, 12345]),
        (["$1,200.50", "-$3", "$ 4"], [1200.5, -3, 4]),
        (["1.200,50 €", "12,- €"], [1200.5, 12]),
        (["EUR 12", "5 EUR"], [12, 5]),
        (["1,5E+03", "2e-3", "−4", "１２"], [1500, 0.002, -4, 12]),
    ],
)
def test_numbers_of_any_country(tmp_path, cells, expected):
    assert costs(tmp_path, *cells) == expected


@pytest.mark.parametrize(
    ("cell", "delimiter", "point", "comma"),
    [
        ("1.234", ";", 1.234, 1234),
        ("1,234", "\t", 1234, 1.234),
        ("1,234", ",", 1234, 1.234),
        ("€1.250", ",", 1.25, 1250),
    ],
)
def test_an_ambiguous_number_names_the_key_that_settles_it(tmp_path, cell, delimiter, point, comma):
    with pytest.raises(InputError, match=r"row 2, column 'cost'.*k\.decimal"):
        costs(tmp_path, cell, "7", delimiter=delimiter)
    assert costs(tmp_path, cell, delimiter=delimiter, decimal="point") == [point]
    assert costs(tmp_path, cell, delimiter=delimiter, decimal="comma") == [comma]


def test_other_columns_settle_a_number_unless_they_may_be_pasted(tmp_path):
    def read(text):
        return read_table(saved(tmp_path, text), NAMES).numbers("cost").tolist()

    assert read("id;cost;lat\na;12.500;48,1372\n") == [12500]
    assert read('id,cost,lat\na,"12,500",48.1372\n') == [12500]
    assert read("id,cost\na,12.500\n") == [12.5]
    for text in ("id;cost;lat\na;12.345;48.1372\n", 'id,cost,lat\na,12.500,"48,1372"\n'):
        with pytest.raises(InputError, match="decimal"):
            read(text)


@pytest.mark.parametrize(
    "cell",
    ["", "NaN", "inf", "1e999", "12k", "1.2M", "k€ 5", "10²", "(5)", "1-2", "1,2,3", "5%", "#REF!"],
)
def test_what_is_no_number_is_never_read_as_one(tmp_path, cell):
    with pytest.raises(InputError, match=r"table\.csv, row 3, column 'cost'"):
        costs(tmp_path, "1", cell)


def test_two_currencies_are_not_added_up(tmp_path):
    with pytest.raises(InputError, match="row 3"):
        costs(tmp_path, "$5", "€5")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("id,cost\n", "no rows"),
        ("id,cost\na,1,200\n", "row 2: 3 cells"),
        ("id,cost,note\na,5,\nb,1,200,\nc,7,\n", "row 3: 4 cells"),
        ('id,cost\n"a,1\nb,2\n', "row 2: a quotation mark"),
        ("id,cost,COST ,cost\na,1,2,3\n", r"k\.columns\.cost"),
        ("id,price\na,1\n", r"no column 'cost'.*k\.columns\.cost"),
        ("<html><table>", "HTML"),
        (b"PK\x03\x04 cut off", "workbook"),
        (as_workbook(A=ROWS, B=ROWS), r"'A', 'B'.*k\.sheet"),
    ],
    ids=range(10),
)
def test_a_refusal_names_its_cause(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        read_table(saved(tmp_path, content), NAMES).numbers("cost")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Москва", "cp1251"),
        ("北京市", "gbk"),
        ("東京都", "cp932"),
        ("서울", "cp949"),
        ("Łódź", "cp1250"),
    ],
)
def test_a_code_page_is_asked_for_with_its_readings(tmp_path, name, encoding):
    data = f"id,cost\n{name},1\n".encode(encoding)
    with pytest.raises(InputError, match=rf"row 2.*{encoding} gives '{name}'.*k\.encoding"):
        read_table(saved(tmp_path, data), NAMES)
    assert read_table(saved(tmp_path, data, encoding=encoding), NAMES).texts("id") == [name]


def test_a_doubtful_western_accent_is_read_with_a_warning(tmp_path, warned):
    table = read_table(saved(tmp_path, "id,cost\nSão Paulo,£5\n".encode("cp1252")), NAMES)
    assert (table.texts("id"), table.numbers("cost")) == (["São Paulo"], [5])
    assert "k.encoding" in warned()


def test_the_settings_override_what_is_detected(tmp_path):
    book = as_workbook(A=ROWS, B=[NAMES, ["Ort", "Preis"], ["x", 9]])
    source = saved(tmp_path, book, sheet="b", header_row=2, columns={"cost": "preis"})
    assert read_table(source, NAMES).numbers("cost").tolist() == [9]


def test_a_site_called_total_is_data(tmp_path):
    assert read_table(saved(tmp_path, CLEAN + "Total,8\n"), NAMES).texts("id")[-1] == "Total"


def test_a_workbook_keeps_its_numbers_and_its_merged_labels(tmp_path):
    book = openpyxl.Workbook()
    for row in [NAMES, ["a", 1.234], [None, 2], [7, True]]:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    table = read_table(saved(tmp_path, book_bytes(book)), NAMES)
    assert table.texts("id") == ["a", "a", "7"]
    with pytest.raises(InputError, match="sheet 'Sheet', row 4, column 'cost': 'True'"):
        table.numbers("cost")


IDS = st.text("aZ07 é北,;|\"'=<$%_#.-", min_size=1, max_size=8).map(lambda t: " ".join(t.split()))
STYLES = [("", "."), (",", "."), (".", ","), ("", ","), ("\xa0", ","), ("'", ".")]


@settings(max_examples=200)
@given(
    rows=st.lists(st.tuples(IDS.filter(bool), st.integers(0, 10**11)), min_size=1, max_size=6),
    delimiter=st.sampled_from(",;\t|"),
    style=st.sampled_from(STYLES),
    places=st.sampled_from([0, 2, 3]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_a_written_table_reads_back_or_asks_for_the_decimal_mark(
    tmp_path_factory, rows, delimiter, style, places, encoding, quoting
):
    values = [amount / 10**places for _, amount in rows]
    marks = str.maketrans({",": style[0], ".": style[1]})
    cells = [f"{value:,.{places}f}".translate(marks) for value in values]
    body = [[label, cell] for (label, _), cell in zip(rows, cells, strict=True)]
    data = as_csv([NAMES, *body], delimiter=delimiter, quoting=quoting).encode(encoding)
    folder, decimal = tmp_path_factory.getbasetemp(), {".": "point", ",": "comma"}[style[1]]
    table = read_table(saved(folder, data, decimal=decimal), NAMES)
    assert table.texts("id") == [label for label, _ in rows]
    assert table.numbers("cost").tolist() == values
    # Between commas, a bare 1.234 is the plain CSV number.
    if (delimiter, style[0], places) != (",", ".", 0):
        try:
            assert read_table(saved(folder, data), NAMES).numbers("cost").tolist() == values
        except InputError as error:
            assert "k.decimal" in str(error)


@settings(max_examples=20)
@given(st.lists(st.tuples(IDS.filter(bool), st.integers(0, 10**9)), min_size=1, max_size=5))
def test_a_written_workbook_reads_back(tmp_path_factory, rows):
    rows = [(label, amount / 1000) for label, amount in rows]
    table = read_table(saved(tmp_path_factory.getbasetemp(), as_workbook(S=[NAMES, *rows])), NAMES)
    assert list(zip(table.texts("id"), table.numbers("cost"), strict=True)) == rows
