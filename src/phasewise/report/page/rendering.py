"""Sections as one HTML page that needs nothing but itself."""

from base64 import b64encode
from collections.abc import Sequence
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from phasewise.files.output import SIGNATURE
from phasewise.report.page.blocks import Section
from phasewise.tabular import markup, printable
from phasewise.version import __version__

_OPEN_ROWS = 20
_ROWS_WORTH_FOLDING = 10
_MOST_ROWS = 30_000


def _resource(name: str) -> str:
    return files("phasewise.report.page").joinpath(name).read_text(encoding="utf-8")


def _base64(content: bytes) -> str:
    return b64encode(content).decode()


def page(title: str, subtitle: str, sections: Sequence[Section]) -> bytes:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "base64": _base64,
        "kind": lambda block: type(block).__name__,
        "printable": printable,
        "text": lambda text: Markup(markup.escaped(text)),
        "table": lambda columns, *parts: Markup(markup.table(columns, *parts)),
        "totals": lambda sheet: Markup(markup.totals(sheet.totals, sheet.headline)),
    }
    style = _resource("page.css")
    text = environment.from_string(_resource("page.html.j2")).render(
        signature=f"{SIGNATURE} {__version__}",
        title=title,
        subtitle=subtitle,
        sections=sections,
        style=Markup(style),
        style_hash=_base64(sha256(style.encode()).digest()),
        open_rows=_OPEN_ROWS,
        fold_from=_OPEN_ROWS + _ROWS_WORTH_FOLDING,
        most_rows=_MOST_ROWS,
    )
    return f"{text}\n".encode()
