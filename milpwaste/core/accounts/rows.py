"""A plan's accounts, as a result keeps them. Amounts are for all years, and means over the scenarios."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from milpwaste.core.plan import Opening
from milpwaste.core.records import RecordField, read_rows


class SourceShare(NamedTuple):
    id: str
    amount: float
    distance: float | None
    """The mean first haul, by amount. None if it sends nothing, or if the hauls have no distances."""
    cost: float


class SiteCost(NamedTuple):
    """What is paid at a facility: for building it, keeping it open and treating what it receives. No hauls."""

    table: str
    id: str
    option: str | None
    size: str | None
    amount: float
    cost: float

    @property
    def facility(self) -> Opening:
        return Opening(self.table, self.id, self.option, size=self.size)


class PlanTotals(NamedTuple):
    years: float
    discounted_years: float
    """What 1 paid in each of those years is worth at the start. A cost over this is the same cost as a yearly sum."""
    haulage: float | None
    """Amount times distance, over all legs."""
    idle_cost: float
    """What no source's waste causes, so that all share it."""


class Accounts(NamedTuple):
    """Its fields are keys of the result."""

    by_source: tuple[SourceShare, ...]
    by_site: tuple[SiteCost, ...]
    totals: PlanTotals

    def to_dict(self) -> dict[str, Any]:
        tables = {key: [row._asdict() for row in getattr(self, key)] for key in ("by_source", "by_site")}
        return {"totals": self.totals._asdict(), **tables}


def accounts_in(saved: Mapping[str, Any]) -> Accounts | None:
    """None for a result with no plan, and for one that was saved before results had accounts."""
    if not saved.get("totals"):
        return None

    def rows(key: str, table: Any, kind: Any) -> tuple[Any, ...]:
        texts, may_be_blank = ("table", "id", "option", "size"), ("option", "size", "distance", "haulage")
        cells = [RecordField(name, name not in texts, name not in may_be_blank) for name in kind._fields]
        return tuple(kind(*row) for row in read_rows(key, table, cells))

    by_source, by_site = rows("by_source", saved["by_source"], SourceShare), rows("by_site", saved["by_site"], SiteCost)
    return Accounts(by_source, by_site, *rows("totals", [saved["totals"]], PlanTotals))
