"""Plants, periods and targets, as they stand in a sentence or a cell."""

from collections import Counter

from milpwaste.core.checking.timeline import PlantRun, TargetValue, Timeline
from milpwaste.core.wording import counted, figure, listing

COST_NOTE = "Costs are discounted to the start, and a plant's building cost counts in the period in which it is built."
HAUL_NOTE = "A haul counts for the technology that receives it."
MOST_PLANTS_LISTED = 4


def sentence_case(words: str) -> str:
    return words[:1].upper() + words[1:]


def plant_name(site: str, technology: str, size: str | None = None) -> str:
    return f"{technology}{f' ({size})' if size else ''} at {site}"


def span_words(first: str | None, last: str | None) -> str | None:
    return first if first == last else f"{first} to {last}"


def building_words(timeline: Timeline) -> str:
    """What is built and what is kept: by name, or by number where they are many."""

    def named(run: PlantRun) -> str:
        return plant_name(*run[:3]) + f" in {run.first_period}" * timeline.has_several_periods

    built = [run for run in timeline.schedule if run.origin != "existing"]
    built.sort(key=lambda run: timeline.periods.index(run.first_period))
    what = listing(map(named, built)) or "nothing"
    if len(built) > MOST_PLANTS_LISTED:
        by_period = (f"{count:,} in {period}" for period, count in Counter(run.first_period for run in built).items())
        by_kind = (f"{count:,} {name}" for name, count in Counter(run.technology for run in built).items())
        what = f"{counted(len(built), 'plant')} ({listing(by_period if timeline.has_several_periods else by_kind)})"
    kept = len(timeline.schedule) - len(built)
    return f"Build {what}" + f", and use {counted(kept, 'existing plant')}" * bool(kept)


def limit_words(target: TargetValue) -> str:
    least, most = (None if each is None else _measure(target, each) for each in (target.minimum, target.maximum))
    if least and most:
        return least if least == most else f"{least} to {most}"
    return f"at least {least}" if least else f"at most {most}" if most else "anything"


def value_words(target: TargetValue) -> str:
    if target.value is None or target.least is None or target.most is None:
        return "nothing arises"
    value, least, most = (_measure(target, each) for each in (target.value, target.least, target.most))
    return value if least == most else f"{value} ({least} to {most})"


def _measure(target: TargetValue, value: float) -> str:
    if target.measure == "share":
        return f"{figure(round(100 * value, 2) + 0.0)}%"
    return figure(round(value, 0 if abs(value) >= 1000 else 6) + 0.0)
