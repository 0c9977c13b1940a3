"""The explorer's guard, and its reading of cases and levers."""

import asyncio
import importlib.util
import io
import socket

import openpyxl
import pytest

import fipy_fishery as ff
from fipy_fishery._app.guard import Guard
from fipy_fishery._app.levers import every_lever, rule_text
from fipy_fishery._app.stock import Stock, replaced_rate
from fipy_fishery._app.stock_fields import groups_of, keys_from, text_of
from fipy_fishery._case.load import BUNDLED
from fipy_fishery._case.rule import parse_rule
from fipy_fishery._laws.completion import complete
from fipy_fishery._results.workbook import to_workbook
from tests.stocks import ROOT, cod

HERE = {"host": "127.0.0.1:8000"}


@pytest.mark.parametrize("kind", ["http", "websocket"])
@pytest.mark.parametrize(
    ("headers", "is_let_in"),
    [
        (HERE, True),
        ({"host": "localhost:8000", "origin": "http://localhost:8000"}, True),
        ({}, False),
        ({"host": "example.invalid:8000"}, False),
        (HERE | {"origin": "http://example.invalid"}, False),
        (HERE | {"origin": "http://127.0.0.1:8001"}, False),
        (HERE | {"origin": "null"}, False),
        (HERE | {"content-length": "50000001"}, False),
    ],
)
def test_only_its_own_page_is_answered(kind, headers, is_let_in):
    reached, sent = [], []

    async def app(scope, receive, send):
        reached.append(scope)

    async def send(message):
        sent.append(message)

    scope = {"type": kind, "headers": [(n.encode(), v.encode()) for n, v in headers.items()]}
    asyncio.run(Guard(app, 8000)(scope, None, send))
    assert (bool(reached), bool(sent)) == (is_let_in, not is_let_in)


def test_the_command_names_what_stops_it(command, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, said = command(f"app --no-browser --port {taken.getsockname()[1]}")
    assert (status, "Choose another" in said) == (2, True)
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    status, _, said = command("app")
    assert (status, 'pip install ".[app]"' in said) == (2, True)


@pytest.mark.parametrize("source", [*BUNDLED, ROOT / "cases" / "examples" / "put-and-take.toml"])
def test_untouched_levers_are_todays_rule_and_the_case_is_unchanged(source):
    stock = Stock.from_this_machine(str(source))
    levers = every_lever(stock.case)
    rule = parse_rule(rule_text(levers, {name: lever.today for name, lever in levers.items()}))
    for case in stock.cases.values():
        assert complete(case, rule) == complete(case)
    size = {"harvest.threshold": rule.threshold} if rule.threshold else {}
    assert stock.case == ff.load_case(source, size)
    fields = [field for group in groups_of(stock) for field in group.fields]
    assert keys_from(stock, fields, {field.name: text_of(stock, field) for field in fields}) == {}


def test_emptied_levers_lift_todays_limits():
    case = cod(harvest__threshold=40, harvest__upper=90, harvest__protected=[60, 70])
    levers = every_lever(case)
    settings = {name: lever.today for name, lever in levers.items()}
    settings |= {"upper": "", "protected_from": " "}
    with pytest.raises(ff.InputError, match="both ends"):
        rule_text(levers, settings)
    lifted = complete(case, parse_rule(rule_text(levers, settings | {"protected_to": ""})))
    assert (lifted.lead.upper, lifted.lead.protected) == (None, ())


@pytest.mark.parametrize(
    "text",
    [
        '[species]\na = "cod.toml"',
        '[species]\na = { case = "cod", gear.table = "gear.csv" }',
        '[species]\na = "cod"\n[gear]\ntable = "gear.csv"',
    ],
)
def test_an_uploaded_mixed_fishery_cannot_name_a_file(text):
    with pytest.raises(ff.InputError, match="names a file"):
        Stock.from_text(text)


def test_users_text_stays_text_in_a_spreadsheet():
    compared = ff.compare_rules(cod(harvest__threshold=40, economics__horizon=2), {"=1+1": 50})
    sheet = openpyxl.load_workbook(io.BytesIO(to_workbook([compared])))["Rules"]
    assert (sheet["A3"].value, sheet["A3"].data_type) == ("=1+1", "s")


def test_the_spreadsheet_of_a_stock_without_prices_has_no_money():
    compared = ff.compare_rules(ROOT / "tests/inputs/cases/walleye.toml", [42], cells=20)
    sheet = openpyxl.load_workbook(io.BytesIO(to_workbook([compared])))["Rules"]
    headings = " ".join(cell.value for cell in sheet[1]).lower()
    assert "spawning potential" in headings
    assert not [word for word in ("revenue", "profit", "mesh") if word in headings]


def test_units_cannot_change_under_an_accepted_fit():
    fit = {"keys": ["growth.k"], "covariance": [[1e-4]]}
    stock = Stock.from_this_machine("cod").with_keys({"uncertainty.fits.growth": fit})
    fields = [field for group in groups_of(stock) for field in group.fields]
    texts = {field.name: text_of(stock, field) for field in fields} | {"units-length": "in"}
    with pytest.raises(ff.InputError, match="cannot change once a fit is accepted"):
        keys_from(stock, fields, texts)


def test_a_fit_says_which_fishing_rate_it_replaced():
    before = Stock.from_this_machine("cod")
    (remark,) = replaced_rate(before, before.with_keys({"harvest.max_rate": 0.1}))
    assert "of 0.5 (39% caught a year) with 0.1 (10%)" in remark
    assert replaced_rate(before, before) == []
