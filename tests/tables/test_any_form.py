"""A clean table, saved in a random mix of forms, gives the same numbers or an InputError."""

import random

import numpy as np
import pytest

import fipy_fishery as ff
from fipy_fishery._fitting.samples import measured_fish
from fipy_fishery._tables.reader import read_table
from fipy_fishery._tables.request import Request
from fipy_fishery._tables.units import factor
from tests.tables.books import KINDS, write_book

# Headers, each with what its numbers are in years or in cm. The last of each is not understood.
AGES = {"age": 1, "Edad (años)": 1, "Alter_Monate": 12, "age.wk": 365.25 / 7, "Age (kk)": 12}
LENGTHS = {"length": 1, "Lengde [mm]": 10, "TL.in": 1 / 2.54, "Taille (cm)": 1, "len_q": 7}


def saved(chance, ages, lengths, path):
    (age, per_year), (length, per_cm) = (chance.choice(list(h.items())) for h in (AGES, LENGTHS))
    rows = [
        [round(a * per_year, 6), round(x * per_cm, 6)] for a, x in zip(ages, lengths, strict=True)
    ]
    header = [age, length]
    for name, values in (("No", range(1, 99)), ("sex", "MF" * 50), ("lake", ["Big Lake"] * 99)):
        if chance.random() < 0.3:
            header, rows = [*header, name], [[*r, v] for r, v in zip(rows, values, strict=False)]
    order = chance.sample(range(len(header)), len(header))
    header, *rows = ([row[i] for i in order] for row in [header, *rows])
    lines = laid_out(chance, header, rows)
    if chance.random() < 0.25:
        return write_book(path.with_suffix(f".{chance.choice(KINDS)}"), lines)
    return as_text(chance, lines, header, path)


def laid_out(chance, header, rows):
    lines, cut = [header, *rows], chance.randrange(2, len(rows))
    forms = {
        "stacked": lambda: [*lines[:cut], [], ["Second haul"], header, *lines[cut:]],
        "reversed block": lambda: [*lines[:cut], [], *(r[::-1] for r in [header, *lines[cut:]])],
        "other table": lambda: [["haul", "depth"], [1, 50], [], *lines],
        "across": lambda: [list(column) for column in zip(*lines, strict=True)],
        "total": lambda: [*lines, ["Total", *[999] * (len(header) - 1)]],
        "no header": lambda: rows,
        "plain": lambda: lines,
    }
    title = [["Perch survey, 2024"], []] * (chance.random() < 0.3)
    return title + forms[chance.choice([*forms, "plain", "plain"])]()


def as_text(chance, lines, header, path):
    delimiter, mark = chance.choice(",;\t| "), chance.choice("..,")
    quoting, row_names = chance.random() < 0.7, chance.random() < 0.2

    def cell(value):
        text = value if isinstance(value, str) else f"{value:.12g}".replace(".", mark)
        return f'"{text}"' if quoting and (isinstance(value, str) or delimiter in text) else text

    texts = [
        delimiter.join(map(cell, [str(i)] * (row_names and len(row) > 1 and row != header) + row))
        for i, row in enumerate(lines)
    ]
    encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    path.write_bytes(chance.choice(["\n", "\r\n", "\r"]).join(texts).encode(encoding))
    return path


@pytest.mark.parametrize("seed", range(4))
def test_the_same_numbers_or_a_refusal(seed, tmp_path):
    chance, read = random.Random(seed), 0
    for _ in range(100):
        ages = [chance.randint(1, 15) for _ in range(chance.randint(5, 20))]
        lengths = [round(chance.uniform(5, 150), chance.choice([0, 1, 3])) for _ in ages]
        path = saved(chance, ages, lengths, tmp_path / "table.txt")
        try:
            table = measured_fish(read_table(path, Request({"age": None, "length": None})))
        except ff.InputError:
            continue
        scales = [
            factor("time", table.unit("age") or "year", "year"),
            factor("length", table.unit("length") or "cm", "cm"),
        ]
        found = table.values.to_numpy()
        assert found.shape == (len(ages), 2), path.read_bytes()
        assert np.allclose(found * scales, np.transpose([ages, lengths]), 1e-5), path.read_bytes()
        read += 1
    assert read > 30
