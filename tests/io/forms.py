"""CSV tables, saved again as people save them. A form takes a grid of text, and returns a file's bytes."""

import csv
import io
import re

TEXT_COLUMNS = {"id", "period", "from", "to", "scenario"}
SHARES = ("share", "probability", "reduction")


def is_number(cell):
    return bool(re.fullmatch(r"-?\d+(\.\d+)?", cell))


def saved(grid, separator=",", encoding="utf-8", opening="", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **dialect).writerows(grid)
    return (opening + text.getvalue()).encode(encoding)


def with_numbers(grid, rewrite):
    """`rewrite` takes a number's text and its heading."""
    header, *rows = grid
    return [header] + [
        [
            rewrite(cell, name) if is_number(cell) and name not in TEXT_COLUMNS else cell
            for cell, name in zip(row, header)
        ]
        for row in rows
    ]


def grouped(thousands, decimal):
    def rewrite(cell, _):
        whole, point, rest = cell.removeprefix("-").partition(".")
        return "-" * cell.startswith("-") + f"{int(whole):,}".replace(",", thousands) + decimal * bool(point) + rest

    return rewrite


def as_angle(cell, name):
    if name not in ("lat", "lon"):
        return cell
    minutes, seconds = divmod(round(abs(float(cell)) * 3600, 6), 60)
    side = ("NS" if name == "lat" else "EW")[cell.startswith("-")]
    return f"{minutes // 60:.0f}°{minutes % 60:.0f}'{seconds:.6f}\"{side}"


def as_percent(cell, name):
    return f"{100 * float(cell):g}%" if name.endswith(SHARES) else cell


def with_header(grid, rewrite):
    return [[rewrite(name) for name in grid[0]], *grid[1:]]


def with_totals(grid):
    if grid[0][0] == "setting":
        return grid
    columns = list(zip(*grid[1:]))[1:]
    sums = [f"{sum(map(float, cells)):.6f}" if all(map(is_number, cells)) else "" for cells in columns]
    return [*grid, ["Total", *sums]]


def with_margins(grid):
    return [
        [],
        *(["", row[0], "", *row[1:], ""] for row in grid[:2]),
        [],
        *(["", row[0], "", *row[1:]] for row in grid[2:]),
    ]


LONG_NAMES = {"lat": "Latitude", "lon": "LNG", "amount": "Amount (t)", "capacity": "Capacity [t/year]"}
FORMS = {
    "bom": lambda grid: saved(grid, encoding="utf-8-sig"),
    "utf-16 with tabs": lambda grid: saved(grid, "\t", "utf-16"),
    "utf-16 with no mark": lambda grid: saved(grid, encoding="utf-16-be"),
    "sep line": lambda grid: saved(grid, "|", opening="sep=|\r\n"),
    "quoted": lambda grid: saved(grid, quoting=csv.QUOTE_ALL, lineterminator="\r"),
    "semicolons": lambda grid: saved(grid, ";"),
    "decimal commas": lambda grid: saved(with_numbers(grid, grouped("", ",")), ";"),
    "quoted decimal commas": lambda grid: saved(with_numbers(grid, grouped("", ","))),
    "thousands commas": lambda grid: saved(with_numbers(grid, grouped(",", "."))),
    "thousands points": lambda grid: saved(with_numbers(grid, grouped(".", ",")), ";"),
    "thousands spaces": lambda grid: saved(with_numbers(grid, grouped("\xa0", ",")), ";", "cp1252"),
    "title": lambda grid: saved([["Waste plan, 2024; draft"], ["Exported", "1 May"], [], *grid]),
    "margins": lambda grid: saved(with_margins(grid)),
    "totals and a note": lambda grid: saved([*with_totals(grid), [], ["Source: the council"]]),
    "capitals": lambda grid: saved(with_header(grid, lambda name: f" {name.upper().replace('_', ' ')} ")),
    "long names": lambda grid: saved(with_header(grid, lambda name: LONG_NAMES.get(name, name))),
    "degrees": lambda grid: saved(with_numbers(grid, as_angle), encoding="cp1252"),
    "percentages": lambda grid: saved(with_numbers(grid, as_percent)),
}
