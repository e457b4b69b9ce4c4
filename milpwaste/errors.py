"""What the library raises, and the hints that go into its messages."""

from collections.abc import Iterable
from difflib import get_close_matches

MOST_FAULTS_SHOWN = 50
FAULT = "A fault in milpwaste"
"""How a message starts when the cause is in our code."""


class InputError(ValueError):
    """Something that the user supplied cannot be used. `faults` has one sentence for each reason."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        shown = list(self.faults[:MOST_FAULTS_SHOWN])
        if hidden := len(self.faults) - len(shown):
            shown.append(f"... and {hidden:,} more.")
        return "\n".join(shown)


class SolveError(RuntimeError):
    """The solve broke down for a reason that is not in the input, such as running out of memory."""


class LicenceError(SolveError):
    """The solver's licence does not allow this solve."""


def near_miss(word: str, known: Iterable[str]) -> str | None:
    """The known name that `word` is probably a slip for."""
    by_folded = {name.casefold(): name for name in known}
    matches = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.8)
    return by_folded[matches[0]] if matches else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing."""
    guess = near_miss(word, known)
    return f" Did you mean '{guess}'?" if guess else ""


def unknown(kind: str, word: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among a few choices."""
    choices = list(known)
    listed = f" Choose from: {', '.join(choices)}." if choices else " There is none to choose."
    return InputError(f"Unknown {kind} '{word}'.{did_you_mean(word, choices)}{listed}")
