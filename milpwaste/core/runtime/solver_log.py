"""The file that gets the solver's own log."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class SolverLog:
    path: Path
    """Absolute, since the worker has a working folder of its own."""

    def write(self, text: str) -> None:
        """Straight to the disk, as the worker may be ended at any moment. A full disk must not cost the plan."""
        with suppress(OSError), self.path.open("a", encoding="utf-8", errors="replace") as file:
            file.write(text)
