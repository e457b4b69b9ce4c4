"""The layouts of the published sets, on files small enough to work out by hand."""

import pytest

import milpwaste as mw

FILES = {
    "holmberg": "2 4\n10 100\n20 200\n1 2 3 4\n11 21 31 41\n12 22 32 42\n",
    "orlib": "2 4\n10 100\n20 200\n1 11 12\n2 21 22\n3 31 32\n4 41 42\n",
    "avella-boccia": "2 3\n1 2 3\n10 20\n100 200\n1.5 2 3\n4 5 6\n",
    "pmed": "4 6 1\n1 2 1\n2 3 4\n3 4 2\n1 4 20\n2 1 5\n1 3 30\n",
    "cpmp": "3 2\n0 0 9 1\n3 4 9 2\n-1 1 9 7\n",
    "fernandes": "1 2 3\n4\n5\n6\n99 50\n1 2\n10 10\n10 20\n1 2 9\n9 8 3\n",
}


@pytest.fixture
def read(tmp_path):
    def read(layout, text=None, name="p", **settings):
        (tmp_path / name).write_text(FILES[layout] if text is None else text)
        return mw.read(tmp_path / name, format=layout, settings=settings)

    return read


def test_avella_and_boccias_costs_are_for_a_unit(read):
    instance = read("avella-boccia")
    assert instance.haul_cost.tolist() == [[1.5, 4], [4, 10], [9, 18]]
    assert (instance.sites.capacity.tolist(), instance.sites.fixed_cost.tolist()) == ([10, 20], [100, 200])
    assert instance.single_source


def test_a_graph_gives_shortest_paths_and_its_last_edge_holds(read):
    instance = read("pmed")
    assert instance.haul_cost.tolist() == [[0, 5, 9, 11], [5, 0, 4, 6], [9, 4, 0, 2], [11, 6, 2, 0]]
    assert (instance.max_sites, read("pmed", max_sites=2).max_sites) == (1, 2)


def test_a_capacitated_median_costs_its_distance_whatever_the_amount(read):
    instance = read("cpmp")
    assert instance.haul_cost[0].tolist() == pytest.approx([0, 5, 2**0.5])
    assert (instance.amount.tolist(), instance.max_sites) == ([1, 2, 7], 2)


@pytest.mark.parametrize(
    ("name", "place", "settings", "distance", "said"),
    [
        ("p", "1 1 120", {}, 1, "are cut"),
        ("p", "1 1 120", {"capacity": 7}, 1, "are cut"),
        ("cpmp01.txt", "1 1 50", {}, 1, "are cut"),
        ("cpmp01.txt", "-1 1 120", {}, 2**0.5, "keep their fractions"),
        ("p", "1 1 50", {}, 2**0.5, None),
        ("cpmp01.txt", "1 1 120", {"whole_distances": "no"}, 2**0.5, None),
        ("p", "-1 1 50", {"whole_distances": "yes"}, 1, None),
    ],
)
def test_whose_distances_are_cut(name, place, settings, distance, said, read):
    instance = read("cpmp", f"2 1\n0 0 120 1\n{place} 2", name, **settings)
    assert instance.haul_cost[0, 1] == pytest.approx(distance)
    assert [said in each for each in instance.warnings] == [True] * bool(said)


def test_a_place_without_waste_pays_its_distance_even_to_a_full_site(read):
    instance = read("cpmp", "3 1\n0 0 9 4\n-3 0 9 5\n0 4 9 0")
    assert "row 4, column 4: the amount is 0" in instance.warnings[0]
    assert mw.solve(instance, method="milp", gap=0).objective == pytest.approx(3 + 4)


def test_two_stages(read):
    result = mw.solve(read("fernandes"), method="milp", gap=0)
    assert result.objective == pytest.approx(50 + 10 + 20 + 4 * (1 + 1) + 5 * (2 + 1) + 6 * (3 + 2))


@pytest.mark.parametrize("layout", FILES)
def test_an_export_reads_back_the_same(layout, read, tmp_path):
    instance = read(layout)
    mw.export(instance, tmp_path / "study")
    copy = mw.read(tmp_path / "study")
    assert instance.warnings == copy.warnings == ()
    assert all(table.equals(copy.tables[name]) for name, table in instance.tables.items() if name != "settings")


@pytest.mark.parametrize(
    ("layout", "old", "new", "message"),
    [
        ("avella-boccia", "4 5", "4 five", "row 6, column 2: 'five' is not a number"),
        ("avella-boccia", "4 5", "4 1_0", "row 6, column 2: '1_0' is not a number"),
        ("avella-boccia", "4 5", "nan 5", "row 6, column 1: 'nan' is not"),
        ("fernandes", "9 8", "9 -8", "row 10, column 2: -8 is negative"),
        ("pmed", "3 4 2", "3 7 2", "row 4, column 2: there is no node 7"),
        ("pmed", "3 4 2", "0 4 2", "row 4, column 1: 0 is below 1"),
        ("pmed", "3 4 2", "3 2.5 2", "row 4, column 2: 2.5 is not a whole number"),
        ("pmed", "4 6 1", "5 6 1", "not connected. No path leads from node 1 to 1 node, such as node 5"),
        ("pmed", "4 6 1", "4 6 6", "row 1, column 3: 6 medians cannot be chosen from 4"),
        ("pmed", "4 6 1", "4000000 6 1", "too large"),
        ("pmed", "4 6 1", "4 7 1", "4 nodes, 7 edges and 1 medians need 24 numbers, not 21"),
        ("cpmp", "3 4 9 2", "3 4 2", "Row 3, or one just before it, seems to have 1 number too few"),
        ("cpmp", "3 4 9 2", "3 4 9 2 2", "Row 3, or one just before it, seems to have 1 number too many"),
        ("cpmp", FILES["cpmp"], "", "must start with the numbers of places and medians"),
    ],
)
def test_bad_files(layout, old, new, message, read):
    with pytest.raises(mw.InputError, match=message):
        read(layout, FILES[layout].replace(old, new))


@pytest.mark.parametrize(("real", "given"), [(real, given) for real in FILES for given in FILES if real != given])
def test_the_wrong_format_is_told(real, given, read):
    try:
        said = " ".join(read(given, FILES[real]).warnings)
    except mw.InputError as error:
        said = str(error)
    assert f"fits --format {real}." in said


@pytest.mark.parametrize("space", [" ", "\n"])
@pytest.mark.parametrize("layout", FILES)
def test_line_breaks_do_not_matter(layout, space, read):
    instance = read(layout, space.join(FILES[layout].split()))
    assert (instance.warnings, instance.data.fingerprint) == ((), read(layout).data.fingerprint)
