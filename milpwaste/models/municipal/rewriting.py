"""A municipal study as the tables of a network study, with the same optimum."""

from collections.abc import Mapping, Sequence

from milpwaste.core.catalogue import Rewritten
from milpwaste.modelling.rewriting import Rewriting, unused_name
from milpwaste.models.municipal.instance import Municipal

Shares = Mapping[str, float]
"""What is made of a unit received, by material."""

SITE_TABLES = ("transfer_stations", "treatment_sites", "recycling_centres", "landfills", "hazardous_landfills")
OUR_MATERIALS = ("waste", "recyclables", "garbage", "residue", "hazardous_residue")


def as_network(instance: Municipal) -> Rewritten:
    chain = _NewChain(instance)
    chain.add_stations()
    chain.add_treatment()
    chain.add_tier("recycling_centres", "recycling", ["recyclables"], [{"residue": s} for s in instance.residue_share])
    chain.add_tier("landfills", "landfill", ["garbage", "residue"], [{}] * len(instance.landfills))
    chain.add_tier(
        "hazardous_landfills", "hazardous_landfill", ["hazardous_residue"], [{}] * len(instance.hazardous_landfills)
    )
    chain.add_missing_outlets()
    chain.price_hazardous_hauls()
    return chain.new.finished()


class _NewChain:
    """The technologies, upstream first. A name of the user's that clashes with another gets a `_` at its end."""

    def __init__(self, instance: Municipal) -> None:
        self._instance, self._data = instance, instance.data
        self.new = Rewriting(instance.data, "network", SITE_TABLES)
        self.new.tables |= {"processes": [], "outputs": []}
        self._names = ["sources"]  # which means the sources, in `hauls`
        self._hazards: dict[str, str] = {}
        for name in instance.waste_types:
            self._hazards[name] = unused_name(name, (*OUR_MATERIALS, *self._hazards.values()))

    def add_stations(self) -> None:
        instance = self._instance
        shares = [
            {"recyclables": recyclable, "garbage": garbage, **dict(zip(self._hazards.values(), hazardous))}
            for recyclable, garbage, hazardous in zip(
                instance.recyclable_share, instance.garbage_share, instance.hazardous_share.T
            )
        ]
        self.add_tier("transfer_stations", "transfer_station", ["waste"], shares)

    def add_treatment(self) -> None:
        instance, options = self._instance, self._data["treatment_options"]
        technologies, names = options.texts("technology"), {}
        for technology in dict.fromkeys(technologies):
            at = technologies.index(technology)
            treated = {
                hazard: {
                    "recyclables": instance.recovered_share[kind, at],
                    "hazardous_residue": instance.hazardous_residue_share[kind, at],
                }
                for kind, hazard in enumerate(self._hazards.values())
                if instance.compatible[kind, at]
            }
            # A technology must accept something, even one that can treat none of this study's waste.
            idle: dict[str, Shares] = {unused_name("nothing", self._hazards.values()): {}}
            names[technology] = self._add_technology(technology, treated or idle)
        self.new.add_plants(options, [names[technology] for technology in technologies])

    def add_tier(self, table: str, name: str, accepted: Sequence[str], shares: Sequence[Shares]) -> None:
        """Facilities with the same shares have one technology. Several are numbered."""
        kinds = [each for at, each in enumerate(shares) if each not in shares[:at]]
        names = [
            self._add_technology(f"{name}_{number}" if len(kinds) > 1 else name, dict.fromkeys(accepted, kind))
            for number, kind in enumerate(kinds, 1)
        ]
        self.new.add_plants(self._data[table], [names[kinds.index(each)] for each in shares])

    def add_missing_outlets(self) -> None:
        """In municipal, a facility whose output nothing takes just cannot be used. Network wants a technology named."""
        accepted = {row["material"] for row in self.new.tables["processes"]}
        for material in dict.fromkeys(row["output"] for row in self.new.tables["outputs"]):
            if material not in accepted:
                name = self._add_technology(f"{material}_outlet", {material: {}})
                self.new.notes.append(f"No facility takes {material}. It gets the technology {name}, with no plants.")

    def price_hazardous_hauls(self) -> None:
        rate = _tidy(self._data.number("transport_cost") * self._data.number("hazard_factor"))
        made = {row["output"] for row in self.new.tables["outputs"]}
        hazards = (*self._hazards.values(), "hazardous_residue")
        self.new.tables["hauls"] = [{"material": name, "transport_cost": rate} for name in hazards if name in made]

    def _add_technology(self, wanted: str, accepted: Mapping[str, Shares]) -> str:
        self._names.append(name := unused_name(wanted, self._names))
        for material, shares in accepted.items():
            process = {"technology": name, "material": material}
            self.new.tables["processes"].append(process)
            made = (process | {"output": output, "share": _tidy(share)} for output, share in shares.items() if share)
            self.new.tables["outputs"].extend(made)
        return name


def _tidy(number: float) -> float:
    """0.05, where the arithmetic gives 0.050000000000000044."""
    return float(f"{number:.13g}")
