"""Printing. Answers go to standard output; progress and messages to standard error."""

import io
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich import progress as bars
from rich.console import Console, RenderableType
from rich.live import Live

import milpwaste as mw
from milpwaste.errors import InputError
from milpwaste.problems.result import Progress, Result
from milpwaste.reports.sheets import Report
from milpwaste.reports.terminal import plain, show_progress
from milpwaste.saving import json_text


def show(answer: RenderableType) -> None:
    _reconfigure(errors="replace")  # a terminal that cannot show a name is no reason to lose the answer
    Console(width=page_width()).print(answer)


def page_width() -> int:
    console = Console()
    return console.width if console.is_terminal else 1000  # a pipe has no edge to fold at


def show_json(content: dict[str, Any]) -> None:
    _reconfigure(encoding="utf-8")
    sys.stdout.write(json_text(content))


def write_all(answer: "Result | Report", outputs: Sequence[Path]) -> None:
    """One that cannot be written does not cost the others."""
    faults: list[str] = []
    for output in outputs:
        try:
            mw.export(answer, output)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)


def tell(message: str, style: str = "") -> None:
    Console(stderr=True, soft_wrap=True).print(plain(message, style))


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None] | None]:
    """A line that keeps up with the solve, if a person is watching."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield None
        return
    with Live(console=console, transient=True, redirect_stdout=False, refresh_per_second=8) as live:
        yield lambda progress: live.update(show_progress(progress))


@contextmanager
def counted_progress() -> Iterator[Callable[[int, int], None]]:
    """A bar of the runs done; in a log, a line for each tenth of them."""
    console = Console(stderr=True)
    columns = (*bars.Progress.get_default_columns()[:2], bars.MofNCompleteColumn(), bars.TimeElapsedColumn())
    with bars.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Runs")

        def count(done: int, known: int) -> None:
            bar.update(task, completed=done, total=known)
            if not console.is_terminal and done and done % max(1, known // 10) == 0:
                tell(f"{done} of {known} runs done.")

        yield count


def _reconfigure(**settings: Any) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(**settings)
