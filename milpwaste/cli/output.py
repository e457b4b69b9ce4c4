"""Printing. Results go to standard output; progress and messages to standard error."""

import codecs
import io
import json
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich import progress as bars
from rich.console import Console, RenderableType
from rich.live import Live

import milpwaste as mw
from milpwaste.core.result import Progress, Result
from milpwaste.errors import InputError
from milpwaste.io.saving import ProtectedFileError, free_name, json_text
from milpwaste.reports.periods.choices import Shown
from milpwaste.reports.sheets import Report
from milpwaste.reports.terminal import plain, show_progress


def show(content: RenderableType) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A letter that the code page lacks is shown by its number. As a question mark, two names could read the same.
        sys.stdout.reconfigure(errors="backslashreplace")
    Console(width=page_width()).print(content)


def page_width() -> int:
    console = Console()
    return console.width if console.is_terminal else 1000  # a pipe has no edge to fold at


def show_json(content: dict[str, Any]) -> None:
    """In a legacy code page it is plain ASCII with escapes, which every reader decodes alike."""
    text = json_text(content)
    if codecs.lookup(sys.stdout.encoding or "utf-8").name != "utf-8":
        text = re.sub(r"[^\x00-\x7f]+", lambda letters: json.dumps(letters[0])[1:-1], text)
    sys.stdout.write(text)


def write_all(content: "Result | Report", outputs: Sequence[Path], shown: Shown | None = None) -> None:
    """If one file cannot be written, the others still are."""
    faults: list[str] = []
    for output in outputs:
        choices = (shown or Shown()).heeded_by(output)
        try:
            _export(content, output, choices)
        except ProtectedFileError as error:
            faults.append(f"{error} {_write_beside(content, output, choices)}")
        except (InputError, OSError) as error:
            faults.append(str(error))
    if faults:  # even if all is saved: a script must not go on to read the old file
        raise InputError(*faults)


def _export(content: "Result | Report", output: Path, shown: Shown) -> None:
    mw.export(content, output, period=shown.period, chart=shown.charts, basemap=shown.basemap)


def _write_beside(content: "Result | Report", output: Path, shown: Shown) -> str:
    """Saves it under another name, and returns a sentence that says so."""
    other = free_name(output)
    try:
        if output.is_dir():
            other.mkdir()
        _export(content, other, shown)
    except (InputError, OSError) as error:
        return f"Saving under another name failed too: {error}"
    return f"It is saved as {other} instead."


def show_message(message: str, style: str = "") -> None:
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
                show_message(f"{done} of {known} runs done.")

        yield count


@contextmanager
def stepped_progress() -> Iterator[Callable[[str, int, int | None], None]]:
    """A bar for the step in hand; in a log, a line as it starts and for each quarter of it."""
    console = Console(stderr=True)
    columns = (*bars.Progress.get_default_columns()[:3], bars.TimeElapsedColumn())
    logged: set[str] = set()
    with bars.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=None)

        def report(step: str, done: int, total: int | None) -> None:
            bar.update(task, description=step, completed=done, total=total)
            line = f"{step}: {25 * (4 * done // total)}%" if total else f"{step}..."
            if not console.is_terminal and line not in logged:
                logged.add(line)
                show_message(line)

        yield report
