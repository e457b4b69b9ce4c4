"""Numbers as people write them: with either decimal mark, grouped, with a unit, or as degrees and minutes."""

import re
import unicodedata
from typing import NamedTuple

POINT, COMMA = ".", ","
OTHER = {POINT: COMMA, COMMA: POINT}
MASSES = {"t": "t", "kg": "kg", "kt": "kt", "lb": "lb", "lbs": "lb"} | dict.fromkeys(
    ("ton", "tons", "tonne", "tonnes"), "t"
)

MONEY = r"[€£¥₹₩]|[A-Z]{0,2}\$|EUR|USD|GBP|BRL|CHF|CNY|JPY|INR|AUD|CAD"
# Nothing that multiplies, such as k or M: to drop that would change the number.
_UNIT = rf"(?:{MONEY}|(?i:tonnes?|tons?|t|kg|lbs?|km|mi|miles)|m3?)(?: ?/ ?[A-Za-z. ]{{1,12}})*|%"
_WITH_UNIT = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<before>{MONEY})? ?(?P<digits>.*?\d[.,]?) ?(?P<after>{_UNIT})?(?P<minus>-?)"
)
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}(?:[ '’]\d{3})+(?!\d)")
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{other}]\d{{3}})+|[1-9]\d?([{other}]\d\d)+[{other}]\d{{3}})"
        rf"([{mark}]\d*)?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in OTHER.items()
}
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([+-]?){_PART}(?: ?[°od:]| |(?=[NSEW]?$)) ?(?:{_PART}(?: ?['m:]| |(?=[NSEW]?$)) ?)?"
    rf"(?:{_PART} ?(?:\"|''|s)? ?)?([NSEW]?)",
    re.ASCII,
)
_TYPOGRAPHY = str.maketrans("−–′’´″”", "--'''\"\"")


class NumberText(NamedTuple):
    digits: str
    """With its sign and its marks."""
    unit: str


def _normal(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:100].translate(_TYPOGRAPHY)).strip()


def split_unit(text: str) -> NumberText:
    """`(€ 1 200,5)` is -1200,5 in euros."""
    if len(text) > 100 or re.search(r"\d[²³¹⁰-⁹¼-¾]", text):
        return NumberText(text, "")
    text = re.sub(r"(?<=\d)([.,])--?$", r"\g<1>00", _normal(text))  # 1.200,-
    text = re.sub(rf"^({MONEY}) *-$", r"\g<1>0", text)  # an accountant's zero
    if is_bracketed := text.startswith("(") and text.endswith(")"):
        text = text[1:-1].strip()
    if not (parts := _WITH_UNIT.fullmatch(text)):
        return NumberText(text, "")
    if parts["before"] and parts["after"]:  # €1.5m
        return NumberText(text, "")
    digits = parts["digits"]
    if spaced := _SPACED.match(digits):
        digits = re.sub("[ ']", "", spaced[0]) + digits[spaced.end() :]
    sign = "-" * is_bracketed + parts["sign"] + parts["minus"]
    return NumberText(sign + digits, parts["before"] or parts["after"] or "")


def value_of(digits: str, mark: str) -> float | None:
    """None if it is no number with that decimal mark."""
    if not _NUMBER[mark].fullmatch(digits):
        return None
    return float(digits.replace(OTHER[mark], "").replace(mark, "."))


def degrees(text: str, hemispheres: str) -> float | None:
    """`19°32'10"N` and its kin. `hemispheres` is NS or EW. None if it is no such angle."""
    if not (parts := _ANGLE.fullmatch(_normal(text))):
        return None
    before, sign, *numbers, after = parts.groups()
    given, side = [float(number.replace(",", ".")) for number in numbers if number], before + after
    is_valid = all(part < 60 for part in given[1:]) and all(part.is_integer() for part in given[:-1])
    if not is_valid or len(side) > 1 or side not in hemispheres or (sign == "-" and side == hemispheres[0]):
        return None
    angle = sum(part / 60**place for place, part in enumerate(given))
    return float(-angle if sign == "-" or side == hemispheres[1] else angle)


def rescaled(value: float, factor: float) -> float:
    """Without the product's last, wrong digit: 305220 kg are 305.22 t."""
    return value if factor == 1 else float(f"{value * factor:.15g}")
