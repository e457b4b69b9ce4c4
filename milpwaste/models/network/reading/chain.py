"""The chain of technologies as the tables give it. It can be read even where some cells are bad."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from milpwaste.core.dataset import Dataset
from milpwaste.models.network.records import rows_of
from milpwaste.models.network.tables import EACH_SITE, SOURCES


class ChainStep(NamedTuple):
    """A material that may pass from the sources or a technology to another technology, bans aside."""

    sender: str
    material: str
    receiver: str


class TechnologyChain:
    def __init__(self, data: Dataset) -> None:
        self.data = data

    @cached_property
    def accepts(self) -> dict[str, list[str]]:
        """The materials of each technology."""
        accepts: dict[str, list[str]] = {}
        for technology, material in dict.fromkeys(rows_of(self.data["processes"], "technology", "material")):
            if technology and material:
                accepts.setdefault(technology, []).append(material)
        return accepts

    @cached_property
    def takers(self) -> dict[str, list[str]]:
        """The technologies that accept each material."""
        takers: dict[str, list[str]] = {}
        for technology, materials in self.accepts.items():
            for material in materials:
                takers.setdefault(material, []).append(technology)
        return takers

    @cached_property
    def sites(self) -> dict[str, frozenset[str]]:
        """Of each technology that has plants."""
        named: dict[str, set[str]] = {}
        for site, technology in rows_of(self.data["plants"], "site", "technology"):
            named.setdefault(technology, set()).add(site)
        everywhere = frozenset(self.data["sites"].texts("id"))
        return {name: everywhere if EACH_SITE in sites else frozenset(sites) for name, sites in named.items()}

    @cached_property
    def arising(self) -> dict[str, str]:
        """Each material that some source gives, with the first cell that says so."""
        sources, amounts, arising = self.data["sources"], self.data["amounts"], dict[str, str]()
        for row in [row for row, amount in enumerate(sources.values("amount")) if amount][:1]:
            arising["waste"] = sources.where(row, "amount")
        for row, (material, amount) in enumerate(rows_of(amounts, "material", "amount")):
            if material and amount and material not in arising:
                arising[material] = amounts.where(row, "material")
        return arising

    @cached_property
    def made(self) -> dict[tuple[str, str], str]:
        """By a technology that has plants and a material that it makes: the first cell that says so."""
        outputs, made = self.data["outputs"], dict[tuple[str, str], str]()
        for row, (technology, output, share) in enumerate(rows_of(outputs, "technology", "output", "share")):
            if technology in self.sites and output and share:
                made.setdefault((technology, output), outputs.where(row, "output"))
        return made

    @cached_property
    def links(self) -> list[ChainStep]:
        sent = [*((SOURCES, material) for material in self.arising), *self.made]
        return [ChainStep(*each, receiver) for each in sent for receiver in self.receivers(*each)]

    def receivers(self, sender: str, material: str) -> Iterator[str]:
        return (name for name in self.takers.get(material, ()) if name != sender and name in self.sites)

    def haul_count(self, link: ChainStep) -> int:
        senders = len(self.data["sources"]) if link.sender == SOURCES else len(self.sites[link.sender])
        return senders * len(self.sites[link.receiver])
