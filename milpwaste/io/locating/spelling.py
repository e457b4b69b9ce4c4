"""What stays the same in the many ways to write a town's name."""

import re
import unicodedata
from collections.abc import Sequence

_PLAIN_LETTERS = str.maketrans(
    {"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ı": "i", "ħ": "h", "æ": "ae", "œ": "oe", "þ": "th", "ª": "a", "º": "o"}
)
_TWO_LETTERS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
"""As they are typed on a keyboard that lacks them."""
_ACCENTS = re.compile("[\u0300-\u036f]")
_WORD = re.compile(r"[^\W_]+")

_SHORT_FORMS = {
    "s": "saint sainte saints saintes st ste san sant santa santo santi santos sta sto sao sankt sint sveti sveta sv "
    "svaty svata sw swiety swieta swiete sf sfantu sfantul szent ag agios agia",
    "mt": "mount mont monte mte",
    "ft": "fort",
    "pt": "port point porto puerto pto",
    "gr": "gross grosse grossen great gt grand grande gde",
    "n": "north",
    "e": "east",
    "w": "west",
    "hts": "heights",
    "spgs": "springs",
    "cd": "ciudad",
}
_SHORT = {word: short for short, words in _SHORT_FORMS.items() for word in words.split()}
_LINKS = (
    "a ad al all alla am an and auf aux au b bei by d da dal das de degli dei del dell della delle dello dels dem den "
    "der des di do dos du e ed el els en et i il im in l la las le les lez lo los na nad ne nei nel nell nella nelle "
    "o ob of on op os pod s ss sous su sui sul sull sulla sur the u und upon v vor y"
)
LINKS = frozenset(_LINKS.split()) - {"s", "e"}
"""Articles and prepositions, which people shorten, change or leave out. A first `S.` or `E.` is a word of the name."""
_LINKS_WITHIN = frozenset(_LINKS.split())
_TITLE = (
    "city|town|village|township|twp|borough|cdp|municipality|comune|citta|commune|ville|municipio|concello|"
    "ayuntamiento|prefeitura|gemeinde|markt|flecken|(?:kreisfreie |grosse )?[a-z]*stadt|gemeente|gmina|gm|miasto|"
    r"m\W+st|obec|mesto|kommune?|kunta|kaupunki|comuna|orasul|municipiul"
)
_TITLED = (re.compile(rf"^(?:{_TITLE})\W+(?:(?:of|di|de)\s+)?(.+)"), re.compile(rf"(.+?)[\s,(]+(?:{_TITLE})\W*$"))
_QUALIFIED = re.compile(r"(.+?)\s*(?:[(,/]|\s[-–]\s|-(?=[A-Z]{2}$))\s*(.+?)\)?$")


def folded(text: str) -> str:
    """In lower case, without accents."""
    lower = text.casefold()
    return (
        lower if lower.isascii() else _ACCENTS.sub("", unicodedata.normalize("NFKD", lower.translate(_PLAIN_LETTERS)))
    )


def words_of(text: str) -> list[str]:
    return _WORD.findall(folded(text))


def letters_of(text: str) -> str:
    """`Sant'Arcangelo` and `SANTARCANGELO` have the same."""
    return "".join(words_of(text))


def spellings(name: str) -> set[str]:
    """The name, and `Muenchen` for `München`."""
    return {name} if name.isascii() else {name, unicodedata.normalize("NFC", name).lower().translate(_TWO_LETTERS)}


def main_words(name: str) -> tuple[str, ...]:
    """Shortened, and without links: `S. Giovanni Persiceto` has the same as `San Giovanni in Persiceto`."""
    words = words_of(name)
    kept = [word for at, word in enumerate(words) if word not in (_LINKS_WITHIN if at else LINKS)]
    short = [_SHORT.get(word, word) for word in kept]
    # After the first word, `s` may be a saint or `sur`, so neither counts.
    return tuple(word for at, word in enumerate(short) if not at or word != "s") or tuple(words)


def abbreviates(typed: str, full: str) -> bool:
    """Whether each word with a full stop is short for the word in its place, and the others are the same."""
    short = [(word, bool(stop)) for word, stop in re.findall(r"([^\W_]+)(\.?)", folded(typed))]
    return _fits(short, words_of(full))


def _fits(short: Sequence[tuple[str, bool]], full: Sequence[str]) -> bool:
    if not short or not full:
        return not short and not full
    (word, has_stop), whole = short[0], full[0]
    letters = iter(whole)
    is_short = has_stop and word[0] == whole[0] and all(letter in letters for letter in word)  # Wlkp., Wielkopolski
    return (
        ((is_short or _SHORT.get(word, word) == _SHORT.get(whole, whole)) and _fits(short[1:], full[1:]))
        or (whole in LINKS and _fits(short, full[1:]))
        or (word in LINKS and _fits(short[1:], full))
    )


def without_title(name: str) -> list[str]:
    """`Ulm` for `Stadt Ulm` or `Ulm, Universitätsstadt`."""
    return [found[1] for pattern in _TITLED if (found := pattern.fullmatch(folded(name)))]


def split_qualifier(name: str) -> tuple[str, str]:
    """`Cento (FE)`, `Salem, OR` and `Luz - MG` in their two parts. The second is empty if there is just a name."""
    found = _QUALIFIED.fullmatch(name)
    return (found[1], found[2]) if found else (name, "")
