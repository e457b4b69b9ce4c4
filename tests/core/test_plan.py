import copy
import pickle

import pandas as pd
import pytest

from milpwaste.core.plan import Flow, Opening, Plan

SITE = ("sites", "N", None, 15, 30)
HAUL = ("sources", "A", "sites", "N", "waste", 10, None, None)
PLANT = Opening("plants", "P", "burn", 15, 30, "small", "2030", 20)
ASH = Flow("sites", "P", "sites", "Q", "ash", 3, None, "tip", "2030", "burn")


@pytest.mark.parametrize(("kind", "cells"), [(Opening, SITE), (Flow, HAUL)])
def test_a_row_without_periods_is_a_plain_named_tuple(kind, cells):
    row = kind(*cells)
    assert (row, len(row), row[-1], hash(row)) == (cells, len(cells), cells[-1], hash(cells))
    assert row == kind._make(cells) == pickle.loads(pickle.dumps(row))
    assert row._asdict() == dict(zip(kind._fields, cells, strict=True))
    assert tuple(pd.DataFrame([row])) == kind._fields
    assert row.period is None


@pytest.mark.parametrize("row", [PLANT, ASH])
def test_a_period_is_part_of_a_row(row):
    later = row._replace(period="2035")
    assert (row.period, later.period, row._replace(option="other").period) == ("2030", "2035", "2030")
    assert row != later
    assert len({row, later, later._replace(period="2030")}) == 2
    assert row == pickle.loads(pickle.dumps(row)) == copy.deepcopy(row) == type(row)(**row._asdict())
    assert "period='2030'" in repr(row)
    with pytest.raises(AttributeError):
        row.period = "2035"


def test_the_tables_of_a_plan_hold_the_further_fields():
    plan = Plan.of([PLANT], [Flow(*HAUL), ASH])
    assert plan.opened.loc[0, ["size", "period", "peak_load"]].tolist() == ["small", "2030", 20]
    assert plan.flows.loc[1, ["from", "period", "from_option"]].tolist() == ["P", "2030", "burn"]
    assert Plan.from_tables(plan.opened, plan.flows) == plan
