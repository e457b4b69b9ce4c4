import re

import pytest

import milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.diagnosis import remedies as module
from milpwaste.models.network.diagnosis.merging import with_merged_sources
from tests.models.network.diagnosis.studies import PERIODS, SCENARIOS, chain, has_plan, random_study
from tests.support import tables_of

CHANGE = re.compile(
    r"(?:max_emissions|the (\w+) (?:of (\w+)(?: \((\w+)\))? at (\w+)|for [^(]+\(targets, row (\d+)\))) "
    r"is (?:raised|lowered) from \S+(?: t)? to (-?[\d,]*\d(?:\.\d+)?)"
)


def advice(instance):
    return list(module.remedies(Run(instance, Options(time_limit=120))))


def following(instance, sentence):
    """The study with the cells changed as the sentence says."""
    tables = tables_of(instance)
    for column, technology, size, site, row, typed in CHANGE.findall(sentence):
        value = float(typed.replace(",", ""))
        if row:
            tables["targets"][int(row) - 1][column] = value
        elif column:
            plant = instance.plant_at[site, technology, size]
            tables["plants"][plant.row][column] = value
        else:
            tables["settings"]["max_emissions"] = value
    return mw.from_tables(tables)


def test_a_target_that_can_be_met_is_named_and_so_is_the_capacity_that_it_would_take(solver):
    instance = chain(
        plants="site,technology,capacity / S,burner,200 / T,landfill,",
        targets="measure,technology,material,period,maximum / share,landfill,waste,2035,0.1",
        periods=PERIODS,
        scenarios=SCENARIOS,
    )
    messages = mw.solve(instance, solver=solver).messages
    assert messages[1:] == (
        "There is a plan if the maximum for the share of waste that goes to landfill in 2035 (targets, row 1) is "
        "raised from 0.1 to 0.3334. That is the least change that does it.",
        "There is a plan if the capacity of burner at S is raised from 200 t to 270 t (70 t more a year, for waste in "
        "2035, in the scenario high). That is the least extra capacity that does it.",
    )
    assert [mw.solve(following(instance, each), solver=solver).status for each in messages[1:]] == ["optimal"] * 2


def test_a_landfill_that_only_the_solver_sees_filling():
    """The burner takes 70 t of 100 t and then of 150 t, so the landfill gets 44 t a year and then 94 t."""
    plants = "site,technology,capacity,total_capacity / S,burner,70, / T,landfill,,600"
    assert (
        "There is a plan if the total_capacity of landfill at T is raised from 600 t to 690 t (as it is, it would be "
        "full before the period 2035 ends). That is the least extra total_capacity that does it."
    ) in advice(chain(plants=plants, periods=PERIODS))


def test_either_of_two_aims_that_pull_against_each_other_may_give_way():
    instance = chain({"max_emissions": 60}, targets="measure,technology,maximum / amount,burner,50")
    found = " ".join(advice(instance))
    assert "max_emissions is raised from 60 to 75." in found
    assert "is raised from 50 to 80." in found


def test_settings_are_lifted_and_an_existing_plant_stays_existing():
    """Only because the burner exists does it fit the budget."""
    tables = {
        "plants": "site,technology,capacity,build_cost,status / S,burner,55,9,existing / "
        "T,landfill,58,, / S,landfill,,,closed",
        "targets": "measure,maximum / investment,0",
        "hauls": "from,site,to,allowed / sources,S,landfill,no",
    }
    messages = mw.solve(chain({"single_source": "yes"}, **tables)).messages
    assert "There is a plan with single_source=no." in messages
    tables["plants"] = tables["plants"].replace("58", "50")
    assert "There is a plan if no facility is forced open or closed." in mw.solve(chain(**tables)).messages
    assert "There is a plan if the limit max_emissions is removed." in mw.solve(chain({"max_emissions": 1})).messages


def test_what_no_number_mends():
    plants = "site,technology,size,extends,status / T,landfill,a,,closed / T,landfill,b,a, / S,burner,,,"
    assert advice(chain(plants=plants))[0].startswith("No change of capacities, minimums or targets would help.")


@pytest.mark.parametrize("as_if_large", [False, True])
def test_all_advice_works_as_it_is_read(as_if_large, monkeypatch):
    if as_if_large:
        monkeypatch.setattr(module, "FEW_ROUTES", 0)
        monkeypatch.setattr(module, "FEW_COLUMNS", 0)
    columns = set()
    for seed in range(25 * as_if_large, 25 * as_if_large + 25):
        instance = random_study(seed)
        for sentence in advice(instance) if not has_plan(instance) else ():
            if sentence.startswith("There is a plan"):
                assert has_plan(following(instance, sentence)), (seed, sentence)
                columns.update(found[0] for found in CHANGE.findall(sentence))
    assert columns >= {"capacity", "total_capacity", "minimum", "maximum"}


def test_merged_sources_lie_as_far_as_the_furthest():
    merged = with_merged_sources(chain())
    assert (merged.source_lengths.tolist(), merged.amounts["waste"].tolist()) == ([[10, 30]], [[[100]]])
    assert with_merged_sources(chain({"single_source": "yes"})).source_ids == ("A", "B")
