"""What the network model refuses, and what it warns of."""

import pytest

import milpwaste as mw
from milpwaste.io.warnings.implausible import implausible
from tests.support import SHARED, folder_of, instance_of, needs_shared

TABLES = {
    "settings": "setting,value / model,network",
    "sources": "id,x,y / A,0,0 / B,10,0",
    "sites": "id,x,y / North,0,5 / South,10,-5",
    "periods": "id / 2030 / 2035",
    "scenarios": "id,probability / low,0.5 / high,0.5",
    "amounts": "source,material,amount / A,residual,10 / B,residual,20",
    "processes": "technology,material / incinerator,residual / landfill,residual / landfill,ash",
    "outputs": "technology,material,output,share / incinerator,residual,ash,0.2",
    "plants": "site,technology / *,incinerator / South,landfill",
}
SIZED = "site,technology,size,{} / South,landfill,, / "
CIRCLE = {
    "processes": TABLES["processes"] + " / transfer,residual / sorting,residual",
    "outputs": "technology,material,output,share / transfer,residual,residual,1 / sorting,residual,residual,0.5",
    "plants": TABLES["plants"] + " / North,transfer / *,sorting",
}


def read(tmp_path, **tables):
    given = {name: text for name, text in (TABLES | tables).items() if text}
    return mw.read(folder_of(tmp_path, **given))


def faults(tmp_path, **tables):
    with pytest.raises(mw.InputError) as error:
        read(tmp_path, **tables)
    return [fault[fault.rfind("/", 0, fault.find(".csv")) + 1 :] for fault in error.value.faults]


@pytest.mark.parametrize(
    ("table", "text", "cell", "words"),
    [
        ("plants", "site,technology / *,incinerater / South,landfill", "2, column technology", "mean 'incinerator'?"),
        ("plants", "site,technology / *,incinerator / Soutth,landfill", "3, column site", "mean 'South'?"),
        ("plants", "site,technology / *,landfill / *,landfill", "3, column site", "duplicate of row 2"),
        ("plants", "site,technology,minimum,capacity / *,landfill,9,8", "2, column minimum", "above the capacity, 8"),
        ("plants", "site,technology,first_period,last_period / *,landfill,2035,2030", "2, column first", "after"),
        ("plants", "site,technology,first_period / *,landfill,2040", "2, column first_period", "not an id of periods"),
        ("plants", SIZED.format("status") + "*,incinerator,a,open / North,incinerator,b,open", "4, ", "both open"),
        ("plants", SIZED.format("extends") + "*,incinerator,small, / *,incinerator,b,smal", "4, ", "mean 'small'?"),
        ("plants", SIZED.format("extends") + "*,incinerator,a,b / *,incinerator,b,a", "3, column extends", "circle"),
        ("plants", SIZED.format("extends") + "*,incinerator,a,a", "3, column extends", "circle"),
        ("amounts", "source,material,amount / A,residuel,1", "2, column material", "accepts 'residuel'. Did you mean"),
        ("amounts", "source,residual,glass / A,1, / B,1,2", "3, column glass", "no technology accepts 'glass'"),
        ("amounts", "source,residual / A,1 / B,lots", "3, column residual", "lots"),
        ("amounts", "source,residual / A,1 / A,2", "3, column source", "duplicate of row 2"),
        ("amounts", "source,period,scenario,residual / A,2030,,1 / A,,low,2", "3, column residual", "tie"),
        ("outputs", "technology,material,output,share / incinerator,residual,slag,1", "2, column output", "'slag'"),
        ("outputs", "technology,material,output,share / incinerator,ash,ash,1", "2, column material", "not accept"),
        ("outputs", "technology,material,output,share / landfill,residual,ash,1", "2, column output", "no other"),
        ("outputs", TABLES["outputs"] + " / incinerator,residual,residual,0.9", "3, column share", "total 1.1"),
        ("scenarios", "id,probability / low,0.5 / high,0.4", "3, column probability", "total 0.9"),
        ("processes", TABLES["processes"] + " / sources,ash", "5, column technology", "cannot be used"),
        ("sites", TABLES["sites"] + " / *,1,1", "4, column id", "cannot be used"),
        ("hauls", "from,allowed / source,no", "2, column from", "mean 'sources'?"),
        ("hauls", "to,allowed / sources,no", "2, column to", "not a technology"),
        ("hauls", "material,allowed / ashe,no", "2, column material", "mean 'ash'?"),
        ("hauls", "from,source,allowed / incinerator,A,no", "2, column source", "takes no source"),
        ("targets", "measure,technology,maximum / plants,landfill+incinerater,1", "2, column tech", "'incinerator'?"),
        ("targets", "measure,site,maximum / plants,Nort,1", "2, column site", "mean 'North'?"),
        ("targets", "measure,technology,maximum / emissions,landfill,1", "2, column technology", "takes no"),
        ("targets", "measure,material,maximum / investment,ash,1", "2, column material", "takes no"),
        ("targets", "measure,maximum / amount,1", "2, column technology", "needs a technology"),
        ("targets", "measure,technology / share,landfill", "2, column maximum", "no limit"),
        ("targets", "measure,minimum,maximum / plants,3,2", "2, column minimum", "above the maximum"),
        ("targets", "measure,technology,maximum / share,landfill,10", "2, column maximum", "type 0.1"),
    ],
)
def test_a_fault_is_told_once_at_its_cell(table, text, cell, words, tmp_path):
    (fault,) = faults(tmp_path, **{table: text})
    assert fault.startswith(f"{table}.csv, row {cell}")
    assert words in fault


def test_faults_of_every_kind_come_in_one_go(tmp_path):
    found = faults(
        tmp_path,
        sources="id,x,y / A,0,0 / B,far,0",
        amounts="source,material,amount / C,residual,10",
        plants="site,technology,minimum,capacity / *,oven,, / South,landfill,2,1",
        scenarios="id,probability / low,0.2",
    )
    tables = sorted(fault.split(".")[0] for fault in found)
    assert tables == ["amounts", "plants", "plants", "scenarios", "sources"]


@pytest.mark.parametrize("table", [name for name in TABLES if name != "settings"])
def test_a_missing_column_or_a_blank_cell_is_the_only_kind_of_error(table, tmp_path):
    header, first, *rest = TABLES[table].split(" / ")
    for at, name in enumerate(header.split(",")):
        blanked = ",".join("" if position == at else cell for position, cell in enumerate(first.split(",")))
        assert faults(tmp_path, **{table: TABLES[table].replace(name, "note", 1)})
        if blanked:
            assert faults(tmp_path, **{table: " / ".join([header, blanked, *rest])})


def test_waste_given_twice_or_not_at_all(tmp_path):
    tables = {"processes": "technology,material / landfill,waste", "plants": "site,technology / *,landfill"}
    assert "no waste is given" in faults(tmp_path, amounts=None, outputs=None, **tables)[0]
    tables |= {"sources": "id,x,y,amount / A,0,0,5", "outputs": None}
    assert "duplicate of" in faults(tmp_path, amounts="source,waste / A,6", **tables)[0]
    later = read(tmp_path, amounts="source,period,waste / A,2035,6", **tables)
    assert later.amounts["waste"][:, 0, 0].tolist() == [5, 6]


def test_a_row_with_fewer_blanks_settles_a_tie(tmp_path):
    instance = read(tmp_path, amounts="source,period,scenario,residual / A,2030,,1 / A,,low,2 / A,2030,low,3")
    assert instance.amounts["residual"][:, :, 0].tolist() == [[3, 1], [2, 0]]


def test_a_material_whose_technology_has_no_plant_is_named(tmp_path):
    (fault,) = faults(tmp_path, amounts="source,ash / A,1", plants="site,technology / *,incinerator")
    assert "no plant accepts 'ash'. Add a row to plants for landfill" in fault


def test_the_row_that_a_circle_suggests_breaks_it(tmp_path):
    (fault,) = faults(tmp_path, **CIRCLE)
    assert "transfer may send residual to sorting" in fault
    assert "sorting may send residual to transfer" in fault
    row = dict(word.rstrip(",.").split("=") for word in fault.split() if "=" in word)
    assert read(tmp_path, **CIRCLE, hauls=f"{','.join(row)} / {','.join(row.values())}").warnings == ()


@pytest.mark.parametrize(
    ("hauls", "is_circle"),
    [
        ("sorting,transfer,North,no,", True),
        ("sorting,transfer,,,0", True),
        ("sorting,transfer,,no, / ,,North,yes,", True),
        (",,North,yes, / sorting,transfer,,no,", False),
        ("sorting,transfer,,no, / ,,North,yes, / ,transfer,North,no,", False),
        ("sorting,transfer,,no, / ,,South,yes,", False),
    ],
)
def test_a_sites_ban_breaks_no_circle_but_its_permission_makes_one(hauls, is_circle, tmp_path):
    tables = CIRCLE | {"hauls": f"from,to,site,allowed,max_distance / {hauls}"}
    assert "circle" in faults(tmp_path, **tables)[0] if is_circle else read(tmp_path, **tables)


def test_a_technology_with_no_plant_is_in_no_circle(tmp_path):
    (warning,) = read(tmp_path, **CIRCLE | {"plants": TABLES["plants"] + " / North,transfer"}).warnings
    assert "row 6, column technology: sorting is not used" in warning


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("hauls", "from,to,allowed / landfill,incinerator,no", "row 2: it has no effect"),
        ("hauls", "to,site,allowed / landfill,North,no", "row 2: it has no effect"),
        ("hauls", "from,to / sources,landfill", "gives no rate"),
        (
            "plants",
            "site,technology,size,total_capacity,extends / *,incinerator,,, / *,landfill,a,5, / *,landfill,b,,a",
            "no limit",
        ),
        ("targets", "measure,technology,material,maximum / amount,incinerator,ash,1", "always 0"),
        ("periods", "id,growth / 2030,1 / 2035,5%", "type 1.05"),
        ("settings", "setting,value / model,network / discount_rate,4", "discount_rate=0.04"),
        ("settings", "setting,value / model,network / carbon_price,4", "nothing emits"),
        ("distances", "from,to,distance / A,North,1 / B,South,1", "no distance from one site to another"),
        ("distances", "from,to,distance / A,North,1 / B,South,1 / South,North,4", "'North' to 'South', so ash"),
    ],
)
def test_what_is_left_unused_gets_one_warning(table, text, words, tmp_path):
    (warning,) = read(tmp_path, **{table: text}).warnings
    assert words in warning


def test_too_many_hauls_are_refused_before_they_are_made():
    with pytest.raises(mw.InputError, match="64,000,000 hauls over all periods and scenarios"):
        instance_of(
            {"model": "network"},
            sources="id,x,y,amount" + "".join(f" / T{n},{n},0,1" for n in range(400)),
            sites="id,x,y" + "".join(f" / S{n},{n},1" for n in range(400)),
            periods="id" + "".join(f" / {2030 + n}" for n in range(20)),
            scenarios="id,probability" + "".join(f" / case{n},0.05" for n in range(20)),
            processes="technology,material / landfill,waste",
            plants="site,technology / *,landfill",
        )


def assert_clean(instance):
    assert [*instance.warnings, *implausible(instance.data), *instance.obstacles()] == []


def test_our_own_instances_get_no_warning(tmp_path):
    for instance in (read(tmp_path), mw.example("network"), mw.example("network-region"), mw.generate("network")):
        assert_clean(instance)


@needs_shared
def test_the_references_get_no_warning():
    for path in (SHARED / "reference").glob("network-*"):
        assert_clean(mw.read(path))
