import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

import fipy_fishery as ff
from fipy_fishery._tables import reader, sheets
from fipy_fishery._tables.request import Request

ROLES = {"age": None, "length": None}
EXPECTED = [[1, 250.5], [2, 1300.25], [3, 1400]]
CLEAN = "age,length,lake\n1,250.5,Léman\n2,1300.25,b\n3,1400,c\n"


def read_table(source, roles, **options):
    return reader.read_table(source, Request(roles, **options)).complete_rows()


@pytest.fixture
def read(tmp_path):
    def saved_and_read(text, roles=ROLES, encoding="utf-8", **options):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        return read_table(tmp_path / "t.csv", roles, **options)

    return saved_and_read


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp1250"]
)
def test_encodings_and_line_endings(read, encoding, ending):
    assert read(CLEAN.replace("\n", ending), encoding=encoding).values.values.tolist() == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "age,length\n(yr),(mm)\n1,250.5\n2,1300.25\n3,1400",
        "  age   Length (mm)\n  1  250.5\n  2 1300.25\n  3 1400\n",
        "age length\n1 250,5\n2 1300,25\n3 1400,0\n",
        '"age" "length"\n"7" 1 250.5\n"8" 2 1300.25\n"12" 3 1400\n',
        "age\tlength\n1\t1\t250.5\n2\t2\t1300.25\n3\t3\t1400\n",
        "age,1,2,3\nlength,250.5,1300.25,1400\n",
        "age,length\n1,250.5\n\nlength,age\n1300.25,2\n1400,3\n",
        "haul,depth,hours\n" + "1,50,2\n" * 90 + "\nage,length\n1,250.5\n2,1300.25\n3,1400\n",
        "Âge;Longueur totale\n1;250,5\n2;1300,25\n3;1400\n",
        "Alter (Jahre);Länge [mm]\n1;250,5\n2;1300,25\n3;1400\n",
        "Idade,Comprimento.cm.,Comprimento_sd\n1,250.5,1\n2,1300.25,1\n3,1400,1\n",
        "age\tlength\n1\t250.5\n2\t1300.25\n3\t1400",
        "age;length\n1;250,5\n2;1.300,25\n3;1.400\n",
        "sep=;\nage;length\n1;250,5\n2;1 300,25\n3;1\u00a0400\n",
        'age,length\n1,"250,5"\n2,"1300,25"\n3,1400\n',
        'age,length\n1,$250.50\n2,"$1,300.25"\n3,"$1,400.00"\n',
        "age;length\n1;CHF 250.5\n2;CHF 1'300.25\n3;CHF 1'400\n",
        " AGE , Total Length (mm) \n 1 , 250.5 \n2,1300.25\n3,1.4e3\n",
        "Age and length, 2024\n\n,,\nage,length,\n\n1,250.5,\n2,1300.25,\n,,\n3,1400,\n",
        "age,tl\nyr,mm\n1,250.5\n2,1300.25\n4,NA\n,99\n5,n/a\n3,1400\n",
        "age,fl\n1,250.5 mm\nage,fl\n2,1300.25 mm\n3,1400 mm\nTotal,2950.75\nSource: survey\n",
        '"","age","length"\n"1",1,250.5\n"2",2,1300.25\n"3",3,1400\n',
    ],
)
def test_ordinary_forms_read_the_same(read, text):
    assert read(text).values.values.tolist() == EXPECTED


def test_it_says_what_it_took_and_dropped(read):
    table = read("Age,TL,sex\n1,20,M\n2,NA,m\n\n3,40,F\n4,50,M\n", where={"SEX": "M"})
    assert table.remarks().notes == [
        "t.csv: took age from 'Age', length from 'TL'; used 2 rows, dropped 1 empty, "
        "1 outside SEX = M, 1 with a missing value.",
        "t.csv: did not use 'sex'.",
    ]


@pytest.mark.parametrize(("name", "ages"), [("age>=", [2, 3]), ("age<", [1, 2]), ("age!=", [1, 3])])
def test_filters_compare(read, name, ages):
    assert list(read(CLEAN, where={name: 2}).values["age"]) == ages


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "age,tl,fl\n1,20,19\n",
            "'tl' and 'fl' could each be the length. Choose one with --length",
        ),
        ("age,girth\n1,20\n", "no column recognised as length among 'age', 'girth'"),
        ("age;length\n1;1.250\n2;1.300\n", "decimal mark or a thousands separator.*--decimal"),
        ("age;length\n1;1.5\n2;1,5\n", "both decimal points and decimal commas"),
        ("age,length\n1,20\n5?,30\n", r"line 3: column 'age' has '5\?'"),
        ("age,length\nyr,$/kg\n1,20\n", "not understood.*--length-unit"),
        ("age,length\n1,17,7\n2,26,7\n", "line 2: more cells than the header"),
        ("age length lake\n1 17 a\n26 b\n3 30 a\n", "line 3: fewer cells"),
        ("1,17.7\n2,26.1\n", "header is missing.*--age"),
        ("age,length (cm)\n1,20\nage,length (mm)\n2,300\n", "line 3: this block has no"),
        ("age,length,unit\n1,20,cm\n2,300,mm\n", r"2 units \(cm, mm\)"),
        ("age,length,type\n1,20,TL\n2,30,FL\n", r"\(TL, FL\)"),
        ("age,length,especie\n1,20,cod\n2,30,ling\n", '2 species.*--where "especie=ling"'),
        ("age,length\n1,20 cm\n2,300 mm\n", "mixes"),
        ("age,length\n1,20\n2,1,300\n3,40\n", "line 3: more cells than the header"),
        ("age,length\n1,1e999\n", "not a number"),
        ("age,length\n", "no rows of data"),
        ("", "empty"),
    ],
)
def test_doubt_is_named_and_never_guessed(read, text, message):
    with pytest.raises(ff.InputError, match=message):
        read(text)


@pytest.mark.parametrize(("mark", "value"), [(".", 1.25), (",", 1250)])
def test_the_option_settles_a_doubtful_mark(read, mark, value):
    assert read("age;length\n1;1.250\n", decimal=mark).values["length"].item() == value


STOCKING = {"year": None, "number": None}


@pytest.mark.parametrize(
    "text",
    [
        "year,qty\n2018,2000\n2018,3000\n2018 Total,5000\nGrand Total,5000\n",
        "date,qty\n2018-05-01,2000\n2018-06-01,3000\nTotal 2018,5000\n",
        "year,lake,qty\n2018,Total Lake,2000\n2018,SD,3000\n2018,Total,5000\n",
        "id,year,qty\nN,2018,2000\nb,2018,3000\nSD,0,707\nMean,2018,2500\nn,2,2\n",
        "year,Number (thousands)\n2018,2\n2018,3\n",
        "year,Stocked (x1000)\n2018,2\n2018,3\n",
        "year,Number ('000s)\n2018,2\n2018,3\n",
        "year,number\n,millions\n2018,0.002\n2018,0.003\n",
    ],
)
def test_subtotals_and_multiples_do_not_change_the_count(read, text):
    assert read(text, STOCKING).values.values.tolist() == [[2018, 2000], [2018, 3000]]


@pytest.mark.parametrize(
    ("header", "role"),
    [
        ("Stocked (kg)", "number"),
        ("Number (x100)", "number"),
        ("Price (EUR/100 g)", "price"),
        ("Price (cents/kg)", "price"),
        ("Price ($/ton)", "price"),
        ("Value ($/fish)", "price"),
        ("Weight (0.1 g)", "weight"),
    ],
)
def test_a_unit_that_is_not_understood_is_refused(read, header, role):
    with pytest.raises(ff.InputError, match="not understood"):
        read(f"year,{header}\n2018,2\n", {"year": None, role: None})


@pytest.mark.parametrize("cell", ["50", "50%"])
def test_percentages_are_scaled_once(read, cell):
    table = read(f"length,Selectivity (%)\n20,{cell}\n", {"length": None, "selectivity": None})
    assert table.values["selectivity"].item() == 0.5


def test_a_stray_quote_is_refused_but_a_note_of_two_lines_is_not(read):
    with pytest.raises(ff.InputError, match="stray quotation mark"):
        read('age,length,note\n1,20,"big one\n2,30,\n3,40,hook 2"\n')
    assert len(read('age,length,note\n1,20,"big,\nold"\n2,30,\n').values) == 2


def test_two_digit_years_are_refused(read):
    with pytest.raises(ff.InputError, match="four-digit year"):
        read("date,qty\n01/02/03,5\n", {"year": None, "number": None})


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "t.xlsx"
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Fish")
    day = datetime.datetime(2021, 3, 4)
    for row in (["Survey"], [], ["Age", "Length", "Date"], *([*r, day] for r in EXPECTED)):
        sheet.append(row)
    book.save(path)
    assert read_table(path, ROLES).values.values.tolist() == EXPECTED
    assert set(read_table(path, {"year": None, "age": None}).values["year"]) == {2021}
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(ff.InputError, match="Choose one with --sheet"):
        read_table(path, ROLES)
    assert len(read_table(path, ROLES, sheet="fish").values) == 3
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(ff.InputError, match="not a readable xlsx"):
        read_table(path, ROLES)


def test_dataframes():
    frame = pd.DataFrame([*EXPECTED, [4, np.nan]], columns=["Age", "tl"])
    assert read_table(frame, ROLES).values.values.tolist() == EXPECTED


def test_tables_past_the_limits_are_refused(read, tmp_path):
    with pytest.raises(ff.InputError, match="limit of 1,048,576 rows"):
        read("age,length\n" + "1,2\n" * (sheets.MAX_ROWS + 1))
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(sheets.MAX_BYTES + 1)
    with pytest.raises(ff.InputError, match="limit of 50 MB"):
        read_table(tmp_path / "huge.csv", ROLES)
