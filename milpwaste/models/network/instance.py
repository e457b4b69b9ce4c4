"""A network study, typed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from milpwaste.core.arrays import Floats
from milpwaste.core.dataset import Dataset
from milpwaste.core.instance import Distances, FacilityKey, Instance, Runs
from milpwaste.core.schema import Value
from milpwaste.core.sheets import Sheet
from milpwaste.models.network import records
from milpwaste.models.network.reading import faults, summary, unused
from milpwaste.models.network.records import HaulRule, Period, Plant, Scenario, Target, rows_of
from milpwaste.models.network.tables import BETWEEN_SITES, FROM_SOURCES, SCHEMA
from milpwaste.models.network.what_if import holding

SMALL_ROUTES = 500


class Process(NamedTuple):
    """For each unit received."""

    cost: float
    emissions: float


@dataclass(frozen=True, eq=False, repr=False)
class Network(Instance):
    schema = SCHEMA
    source_ids: tuple[str, ...]
    site_ids: tuple[str, ...]
    periods: tuple[Period, ...]
    futures: tuple[Scenario, ...]
    """The scenarios; one, if the study has none."""
    amounts: Mapping[str, Floats]
    """By material: a year's amount by period, scenario and source."""
    processes: Mapping[tuple[str, str, str], Process]
    """By technology, material and period. What is not here is not accepted."""
    outputs: Mapping[tuple[str, str], Mapping[str, float]]
    """By technology and material: the share of each output."""
    plants: tuple[Plant, ...]
    haul_rules: tuple[HaulRule, ...]
    targets: tuple[Target, ...]

    @classmethod
    def assemble(cls, data: Dataset, distances: Distances) -> Self:
        periods, futures = records.periods_of(data), records.scenarios_of(data)
        return cls(
            data,
            distances,
            source_ids=data["sources"].texts("id"),
            site_ids=data["sites"].texts("id"),
            periods=periods,
            futures=futures,
            amounts=_amounts(data, periods, futures),
            processes=_processes(data, periods),
            outputs=_outputs(data),
            plants=records.plants_of(data),
            haul_rules=records.haul_rules_of(data),
            targets=records.targets_of(data),
        )

    def obstacles(self) -> Iterator[str]:
        from milpwaste.models.network.diagnosis.obstacles import obstacles  # it builds on this module

        return obstacles(self)

    @classmethod
    def faults(cls, data: Dataset) -> Iterator[str]:
        return faults.faults(data)

    @classmethod
    def sure_faults(cls, data: Dataset) -> Iterator[str]:
        return faults.sure_faults(data)

    @classmethod
    def doubts(cls, data: Dataset) -> Iterator[str]:
        return unused.doubts(data)

    @classmethod
    def longest_route(cls, data: Dataset) -> float:
        """A row of `hauls` may allow more than the setting does."""
        return float(np.nanmax([data.number("max_distance"), *data["hauls"].numbers("max_distance")]))

    def summary(self) -> list[Sheet]:
        return summary.summary(self)

    def scenarios(self) -> tuple[str, ...]:
        return self.data["scenarios"].texts("id")

    @cached_property
    def spelt_out(self) -> Dataset:
        return holding.with_a_row_each(self.data, self.plants)

    def whole_run(self, facility: FacilityKey) -> tuple[str | None, ...]:
        site, technology, size, *_ = (*(part or "" for part in facility[1:]), "")
        return tuple(self.periods[at].id or None for at in self.plant_at[site, technology, size].periods)

    def are_one_plant(self, facilities: Sequence[FacilityKey]) -> bool:
        sizes = self.sizes[facilities[0][1], facilities[0][2] or ""]
        return any(plant.extends for plant in sizes) and set(facilities) == set(map(holding.facility_key, sizes))

    def kept_in_use(self, data: Dataset, sizes: Sequence[FacilityKey]) -> Dataset:
        return holding.kept_in_use(data, sizes)

    def holding_cells(self, runs: Runs) -> dict[FacilityKey, dict[str, Value]]:
        return holding.holding_cells(self.plants, [period.id for period in self.periods], runs)

    @property
    def single_source(self) -> bool:
        return bool(self.data.setting("single_source"))

    @cached_property
    def plant_at(self) -> dict[tuple[str, str, str], Plant]:
        """By site, technology and size."""
        return {plant.key: plant for plant in self.plants}

    @cached_property
    def sizes(self) -> dict[tuple[str, str], list[Plant]]:
        """By site and technology."""
        sizes: dict[tuple[str, str], list[Plant]] = {}
        for plant in self.plants:
            sizes.setdefault(plant.key[:2], []).append(plant)
        return sizes

    def extension_chain(self, plant: Plant) -> list[Plant]:
        """A plant, the size that it extends, and so on."""
        if plant.extends is None:
            return [plant]
        return [plant, *self.extension_chain(self.plant_at[plant.site, plant.technology, plant.extends])]

    @cached_property
    def source_lengths(self) -> Floats:
        """By source and site, whatever the setting `max_distance`: a row of `hauls` may overrule that."""
        return self.data.lengths[FROM_SOURCES]

    @cached_property
    def site_lengths(self) -> Floats:
        """Likewise, by site and site. Within a site it is 0."""
        return np.where(np.eye(len(self.site_ids), dtype=np.bool_), 0.0, self.data.lengths[BETWEEN_SITES])

    def total_amount(self, period: int, scenario: int) -> float:
        """What all sources give in a year, of all materials."""
        return float(sum(amount[period, scenario].sum() for amount in self.amounts.values()))

    @property
    def is_small(self) -> bool:
        """Then the solver alone is as quick as our own methods, and nothing needs compiling."""
        return self.route_count <= SMALL_ROUTES

    @property
    def route_count(self) -> int:
        senders = len(self.source_ids) + len(self.site_ids)
        return senders * len(self.sizes) * len(self.periods) * len(self.futures)


def _amounts(data: Dataset, periods: tuple[Period, ...], futures: tuple[Scenario, ...]) -> dict[str, Floats]:
    sources = {name: at for at, name in enumerate(data["sources"].texts("id"))}
    amounts: dict[str, Floats] = defaultdict(lambda: np.zeros((len(periods), len(futures), len(sources))))
    for source, material, amount, period, scenario in sorted(amount_rows(data), key=lambda row: -row[3:].count(None)):
        for at, each in enumerate(periods):
            for case, future in enumerate(futures):
                if period in (None, each.id) and scenario in (None, future.id):  # the fewest blanks come last, and hold
                    factor = (1.0 if period else each.growth) * (1.0 if scenario else future.factor)
                    amounts[material][at, case, sources[source]] = amount * factor
    return dict(amounts)


def amount_rows(data: Dataset) -> Iterator[tuple[str, str, float, str | None, str | None]]:
    """Source, material, amount, period and scenario; from `sources` too."""
    short = rows_of(data["sources"], "id", "amount")
    yield from ((source, "waste", amount, None, None) for source, amount in short if amount is not None)
    yield from rows_of(data["amounts"], "source", "material", "amount", "period", "scenario")


def _processes(data: Dataset, periods: tuple[Period, ...]) -> dict[tuple[str, str, str], Process]:
    rows = rows_of(data["processes"], "technology", "material", "period", "unit_cost", "emissions")
    return {
        (technology, material, name): Process(cost, emissions)
        for technology, material, period, cost, emissions in sorted(rows, key=lambda row: row[2] is not None)
        for name in ((period,) if period else (each.id for each in periods))
    }


def _outputs(data: Dataset) -> dict[tuple[str, str], dict[str, float]]:
    outputs: dict[tuple[str, str], dict[str, float]] = {}
    for technology, material, output, share in rows_of(data["outputs"], "technology", "material", "output", "share"):
        if share:
            outputs.setdefault((technology, material), {})[output] = share
    return outputs
