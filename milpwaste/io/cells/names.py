"""The names of tables, columns and settings, as people write them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from milpwaste.errors import near_miss

_UNIT = re.compile(r"(?<=\S)\s*[(\[]([^()\[\]]*)[)\]]\s*$")
_ALIASES = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon"}
_HINTS = {
    "id": "name town city municipality municipio comune commune gemeinde cidade ciudad nome nom nombre site code",
    "amount": "waste trash tonnes tonnage tons quantity lixo residuos rifiuti dechets abfall menge weight totale total",
    "fixed_cost": "fixed opening investment cost custo costo cout kosten",
    "from": "origin start source origem origen von",
    "to": "destination end target destino nach",
    "distance": "km length miles distancia distanza entfernung",
}
"""Words that suggest a column, the likeliest first. They serve guesses in messages, and never a reading."""


def plain_name(name: str) -> str:
    """A name as we spell it: `Fixed cost (EUR)` and `FixedCost` are `fixed_cost`."""
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", _UNIT.sub("", name[:200]))
    plain = "_".join(re.split(r"[\s_-]+", words.strip(" \t\n\xa0\ufeff:*").casefold()))
    return _ALIASES.get(plain, plain)


def unit_in(heading: str) -> str:
    """What stands in brackets at its end."""
    found = _UNIT.search(heading[:200])
    return found[1].strip() if found else ""


def normalised(text: str) -> str:
    """An id with the differences removed that no eye can see: accents stored apart, and no-break spaces."""
    if text.isascii():
        return text
    text = text.replace("\xa0", " ")
    return unicodedata.normalize("NFC", text) if any(map(unicodedata.combining, text)) else text


def likeliest(candidates: Sequence[str]) -> list[int]:
    """Of names that mean the same, the positions of those with no brackets: `sites` goes before `sites (old)`."""
    bare = [position for position, name in enumerate(candidates) if not unit_in(name)]
    return bare or list(range(len(candidates)))


def misspelling_of(name: str, headings: Sequence[str]) -> str | None:
    """A misspelling of it, or a longer form such as `capacity_t`."""
    longer = (heading for heading in headings if len(name) > 2 and name in plain_name(heading).split("_"))
    starting = (heading for heading in headings if len(name) > 3 and plain_name(heading).startswith(name))
    return near_miss(name, headings) or next(starting, None) or next(longer, None)


def best_guess(name: str, headings: Sequence[str]) -> str | None:
    """The heading that most likely stands for a column."""
    hinted = (heading for hint in _HINTS.get(name, "").split() for heading in headings if hint in _words(heading))
    return misspelling_of(name, headings) or next(hinted, None)


def _words(heading: str) -> Iterable[str]:
    return re.findall("[a-z]+", unicodedata.normalize("NFKD", heading.casefold()).encode("ascii", "ignore").decode())
