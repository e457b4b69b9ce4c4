"""Technologies and materials that are named, but that `processes` does not have."""

from collections.abc import Collection, Iterable, Iterator

from milpwaste.core.dataset import Table
from milpwaste.core.wording import listing
from milpwaste.errors import did_you_mean
from milpwaste.models.network.reading.chain import TechnologyChain
from milpwaste.models.network.records import rows_of, technologies_in
from milpwaste.models.network.tables import EACH_SITE, SOURCES


def name_faults(chain: TechnologyChain) -> Iterator[str]:
    data = chain.data
    yield from _reserved(data["sites"], "id", EACH_SITE, "in plants and targets it stands for each site")
    yield from _reserved(data["processes"], "technology", SOURCES, "in hauls it stands for the sources")
    if not chain.accepts or any(None in row for row in rows_of(data["processes"], "technology", "material")):
        return  # the list of names is itself at fault
    for table, column in (("plants", "technology"), ("outputs", "technology"), ("hauls", "to")):
        yield from _unknown(data[table], column, "technology", chain.accepts)
    yield from _unknown(data["hauls"], "from", "technology", [*chain.accepts, SOURCES])
    joined = (technologies_in(cell, data) for cell in data["targets"].texts("technology"))
    yield from _unknown(data["targets"], "technology", "technology", chain.accepts, joined)
    materials = dict.fromkeys([*chain.takers, *data["amounts"].texts("material"), *data["outputs"].texts("output")])
    for table in ("hauls", "targets"):
        yield from _unknown(data[table], "material", "material", list(filter(None, materials)))
    yield from _outputs_of_nothing(chain)
    yield from _not_accepted(chain)


def _reserved(table: Table, column: str, name: str, why: str) -> Iterator[str]:
    if name in (cells := table.texts(column)):
        yield f"{table.where(cells.index(name), column)}: the name '{name}' cannot be used, as {why}. Choose another."


def _unknown(
    table: Table, column: str, kind: str, known: Collection[str], names: Iterable[Iterable[str]] | None = None
) -> Iterator[str]:
    """Each unknown name once, at its first row. `names` has those of each row, if a cell may hold several."""
    reported = set()
    for row, cell in enumerate(names or ([name] if name else [] for name in table.texts(column))):
        for name in cell:
            if name not in known and name not in reported:
                reported.add(name)
                yield f"{table.where(row, column)}: '{name}' is not a {kind} of processes.{_hint(name, known)}"


def _hint(name: str, known: Collection[str], verb: str = "There are") -> str:
    return did_you_mean(name, known) or f" {verb}: {listing(known)}."


def _outputs_of_nothing(chain: TechnologyChain) -> Iterator[str]:
    outputs = chain.data["outputs"]
    for row, (technology, material) in enumerate(rows_of(outputs, "technology", "material")):
        if material and material not in (accepted := chain.accepts.get(technology, [material])):
            yield (
                f"{outputs.where(row, 'material')}: {technology} does not accept '{material}', as processes has no "
                f"such row.{_hint(material, accepted, 'It accepts')}"
            )


def _not_accepted(chain: TechnologyChain) -> Iterator[str]:
    advice = "Add a row to processes for a technology that takes it, such as a landfill or a market."
    has_known_plants = bool(chain.sites) and set(chain.sites) <= set(chain.accepts)
    for material, where in chain.arising.items():
        if material not in chain.takers:
            is_short = where.startswith(f"{chain.data['sources'].origin}, ") and material == "waste"
            name = f"'{material}'" + ", which is the material of this column" * is_short
            yield f"{where}: no technology accepts {name}.{did_you_mean(material, chain.takers)} {advice}"
        elif has_known_plants and not any(chain.receivers(SOURCES, material)):
            yield f"{where}: no plant accepts '{material}'. Add a row to plants for {listing(chain.takers[material])}."
    for (technology, material), where in chain.made.items():
        if material not in chain.takers:
            hint = did_you_mean(material, chain.takers)
            yield f"{where}: {technology} makes '{material}', which no technology accepts.{hint} {advice}"
        elif chain.takers[material] == [technology]:
            yield (
                f"{where}: {technology} makes '{material}', which no other technology accepts, and a plant cannot "
                f"send to its own technology. {advice}"
            )
