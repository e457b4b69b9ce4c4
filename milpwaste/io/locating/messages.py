"""What `--locate` tells of the names that it looked up."""

from collections.abc import Iterator, Mapping, Sequence

from milpwaste.core.dataset import Table
from milpwaste.core.wording import counted, listing
from milpwaste.io.locating.choosing import Choice, km_between
from milpwaste.io.locating.gazetteer import Town

HOW_TO_PLACE = (
    'give --at "NAME=LAT,LON", or --at "NAME=TOWN" with a town that it lies in or near; or type its coordinates in '
    "columns lat and lon of your file"
)


def choice_warnings(table: Table, choices: Mapping[int, Choice]) -> Iterator[str]:
    """`choices` is by row. Each doubt has a line of its own."""
    ids = table.texts("id")
    if settled := [ids[row] for row, choice in choices.items() if choice.rival and not choice.doubt]:
        yield (
            f"{table.origin}: for {counted(len(settled), 'name')} that several towns have, the one is taken that "
            f"clearly fits the region and the other places best: {listing(settled, len(settled))}."
        )
    for row, choice in choices.items():
        if choice.doubt:
            yield (
                f"{table.origin}, row {table.row_numbers[row]}: in doubt, '{ids[row]}' is placed at "
                f"{_described(choice.town)}. {_reason(choice)}"
            )


def not_found(table: Table, rows: Sequence[int], country: str) -> str:
    names = [f"'{table.cells['id'][row]}' (row {table.row_numbers[row]})" for row in rows]
    return (
        f"{table.origin}: {len(rows):,} of {len(table):,} {table.spec.name} {'is' if len(rows) == 1 else 'are'} not "
        f"found in {country}: {listing(names, 200)}."
    )


def _described(town: Town) -> str:
    people = f"; {town.population:,} people" if town.population else ""
    return f"{town.name} ({town.lat:.4f},{town.lon:.4f}{people})"


def _reason(choice: Choice) -> str:
    if choice.doubt == "inexact":
        return "The name is not the same."
    if choice.doubt == "other region":
        return f"That is in another region, {choice.town.region}."
    if choice.doubt == "far":
        return f"That is {choice.km_from_others:,.0f} km from its neighbours in the list."
    assert choice.rival
    rival = f"It could also be {_described(choice.rival)}, {km_between(choice.town, choice.rival):,.0f} km from there."
    return f"No other row shows that its region is there. {rival}" if choice.doubt == "unknown region" else rival
