"""A label that is typed differently in one row is pointed out."""

import pytest

import milpwaste as mw
from tests.support import collection, tables_of


def warnings_with(model, table, column, *labels):
    """Of the example, with these labels in the first rows of a column."""
    tables = tables_of(mw.example(model))
    for row, label in zip(tables[table], labels):
        row[column] = label(row[column]) if callable(label) else label
    return [warning for warning in mw.from_tables(tables).warnings if "almost the same" in warning]


@pytest.mark.parametrize("typed", ["FURNITURE", "furniture.", "furni ture", "\uff46urniture", "furniture\u200b"])
def test_both_cells_are_named(typed):
    (warning,) = warnings_with("bulky", "options", "procedure", typed)
    assert warning.startswith(
        f"options, row 3, column procedure: 'furniture' is almost the same as '{typed}' "
        "(options, row 1, column procedure)"
    )


@pytest.mark.parametrize(
    ("model", "table", "column"),
    [
        ("bulky", "yields", "procedure"),
        ("bulky", "outlets", "product"),
        ("bulky", "scenarios", "scenario"),
    ],
)
def test_in_any_column_of_labels(model, table, column):
    (warning,) = warnings_with(model, table, column, str.swapcase)
    assert f"{table}, row 1, column {column}" in warning


@pytest.mark.parametrize(("table", "column"), [("treatment_options", "technology"), ("treatments", "waste_type")])
def test_a_pair_that_the_model_points_out_is_told_once(table, column):
    tables = tables_of(mw.example("municipal"))
    meant = tables[table][0][column]
    tables[table][0][column] = meant.swapcase()
    (warning,) = (each for each in mw.from_tables(tables).warnings if f"{table}, row 1, column {column}" in each)
    assert f"Did you mean '{meant}'?" in warning


@pytest.mark.parametrize("labels", [("1.1", "11"), ("growth -10%", "growth 10%"), ("A+", "A"), ("का", "की")])
def test_labels_that_really_differ_pass(labels):
    assert warnings_with("bulky", "scenarios", "scenario", *labels) == []


def test_ids_of_places_pass():
    assert not collection("id,x,y,amount / A-1,0,0,1 / a 1,1,0,1", "id,x,y,fixed_cost / A_1,0,1,1").warnings


def test_a_message_uses_the_heading_in_the_file():
    with pytest.raises(mw.InputError, match="row 2, column ID: 'A' is a duplicate"):
        collection("ID,x,y,amount / A,0,0,1 / A,1,0,1", "id,x,y,fixed_cost / B,0,1,1")
