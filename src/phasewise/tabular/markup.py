"""Sheets as HTML. Every piece of text passes through `escaped`."""

import re
from collections.abc import Iterable, Sequence
from html import escape

from phasewise.errors import Problem
from phasewise.tabular.sheet import Column, Sheet
from phasewise.tabular.text import printable

_MOST_ROWS, _LAST_ROWS = 30, 5
_MOST_COLUMNS, _LAST_COLUMNS = 20, 6
_OPEN_NOTICES = 10
_SHORT = 24  # characters

# MathJax and KaTeX look for their delimiters within one run of text, so these get a run each.
_APART = str.maketrans({"$": "<span>$</span>", "\\": "<span>\\</span>"})

# Words in these scripts would turn round the figures and signs beside them, unless set apart.
_LEFTWARD = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff]+"
_LEFTWARD_WORDS = re.compile(f"{_LEFTWARD}(?: {_LEFTWARD})*")
_EXPONENT = re.compile(r"\de-\d+")  # a line would break at its minus sign

_STYLE = (
    "<style>"
    ".phasewise table{margin:0 0 .8em;table-layout:auto;font-variant-numeric:tabular-nums}"
    ".phasewise table th,.phasewise table td{text-align:right;white-space:pre}"
    ".phasewise table .words{text-align:left}"
    ".phasewise table .long,.phasewise .totals th,.phasewise .totals td,.phasewise li"
    "{text-align:left;white-space:pre-wrap}"
    ".phasewise table .cut{text-align:center;font-style:italic}"
    ".phasewise .whole{white-space:nowrap}"
    "</style>"
)


def escaped(text: str) -> str:
    """HTML that shows this text as it is, with its figures in the order written.

    >>> escaped("<b>$x$")
    '&lt;b&gt;<span>$</span>x<span>$</span>'
    """
    safe = escape(printable(text)).translate(_APART)
    if " " in safe:
        safe = _EXPONENT.sub(r'<span class="whole">\g<0></span>', safe)
    return safe if safe.isascii() else _LEFTWARD_WORDS.sub(r"<bdi>\g<0></bdi>", safe)


def table(columns: Sequence[Column], *parts: Iterable[int] | str) -> str:
    """A table of these parts: each is the numbers of some rows, or a remark across the table."""
    body: list[str | list[str]] = []
    for part in parts:
        body += [part] if isinstance(part, str) else [[c.text(r) for c in columns] for r in part]
    rows = [row for row in body if not isinstance(row, str)]
    kinds = [_kind(column, (row[i] for row in rows)) for i, column in enumerate(columns)]

    def line(tag: str, texts: Iterable[str]) -> str:
        cells = (f"<{tag}{k}>{escaped(t)}</{tag}>" for k, t in zip(kinds, texts, strict=True))
        return f"<tr>{''.join(cells)}</tr>\n"

    lines = (_remark(row, len(kinds)) if isinstance(row, str) else line("td", row) for row in body)
    head = line("th", (column.title for column in columns))
    return f"<table>\n<thead>{head}</thead>\n<tbody>\n{''.join(lines)}</tbody>\n</table>"


def _kind(column: Column, texts: Iterable[str]) -> str:
    """The class of a column's cells: none for numbers, and "long" for words that may wrap."""
    if not column.is_words:
        return ""
    return ' class="long"' if any(len(text) > _SHORT for text in texts) else ' class="words"'


def totals(lines: Sequence[tuple[str, str]], headline: bool = False, remark: str = "") -> str:
    rows = []
    for index, (label, text) in enumerate(lines):
        shown = f"<strong>{escaped(text)}</strong>" if headline and not index else escaped(text)
        rows.append(f'<tr><th scope="row">{escaped(label)}</th><td>{shown}</td></tr>\n')
    rows += [_remark(remark, 2)] if remark else []
    return f'<table class="totals">\n<tbody>\n{"".join(rows)}</tbody>\n</table>'


def _remark(text: str, width: int) -> str:
    return f'<tr><td class="cut" colspan="{width}">{escaped(text)}</td></tr>\n'


def for_notebook(sheets: Sequence[Sheet]) -> str:
    """The totals first, since they say how far the table can be trusted; then what fits of it."""
    parts = []
    for sheet in sheets:
        if len(sheets) > 1 and sheet.name and sheet.length:
            parts.append(f"<p><strong>{escaped(sheet.name)}</strong></p>")
        if sheet.totals:
            more = len(sheet.totals) - _MOST_ROWS
            remark = f"{more:,} more lines are not shown" if more > 0 else ""
            parts.append(totals(sheet.totals[:_MOST_ROWS], sheet.headline, remark))
        if sheet.length:
            parts.append(_what_fits(sheet))
        if sheet.note:
            parts.append(f"<p>{escaped(sheet.note)}</p>")
    parts += _notices(list(dict.fromkeys(n for sheet in sheets for n in sheet.notices)))
    body = "\n".join(parts)
    return f'<div class="phasewise tex2jax_ignore mathjax_ignore">{_STYLE}\n{body}\n</div>'


def _what_fits(sheet: Sheet) -> str:
    columns, count = list(sheet.columns), sheet.length
    if len(columns) > _MOST_COLUMNS:
        gap = Column(f"{len(columns) - _MOST_COLUMNS:,} more columns", range(count), lambda _: "…")
        columns[_MOST_COLUMNS - _LAST_COLUMNS : -_LAST_COLUMNS] = [gap]
    if count <= _MOST_ROWS:
        return table(columns, range(count))
    remark = f"{count - _MOST_ROWS:,} of {count:,} rows are not shown; to_pandas() has them all"
    return table(columns, range(_MOST_ROWS - _LAST_ROWS), remark, range(count - _LAST_ROWS, count))


def _notices(notices: Sequence[Problem]) -> list[str]:
    items = [f"<li>{escaped(str(Problem(f'notice: {m}', at)))}</li>" for m, at in notices]
    first, rest = items[:_OPEN_NOTICES], items[_OPEN_NOTICES:]
    parts = [f"<ul>{''.join(first)}</ul>"] if first else []
    if rest:
        summary = f"<summary>{len(rest):,} more notices</summary>"
        parts.append(f"<details>{summary}<ul>{''.join(rest)}</ul></details>")
    return parts
