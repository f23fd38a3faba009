"""A document as one HTML file that needs nothing else, and asks the network for nothing."""

import base64
import gzip
import json
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2

from gdyn.report.document.blocks import Block, Document, Links, Notes
from gdyn.report.document.table import Table, column_groups
from gdyn.report.drawing.colors import TONES
from gdyn.report.drawing.model import Chart, Drawing
from gdyn.report.render.interactive import PIXELS, to_plotly
from gdyn.version import __version__


@cache
def templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("gdyn.report.render", "page"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _packed(content: bytes) -> str:
    """Compressed, for e-mail. In base64 no text of the user's can be taken for markup, either."""
    return base64.b64encode(gzip.compress(content, 6, mtime=0)).decode()


@cache
def plotly_script() -> bytes:
    return (files("plotly") / "package_data" / "plotly.min.js").read_bytes()


@cache
def _plotly() -> str:
    return _packed(plotly_script())


def _prepared(block: Block) -> dict[str, Any]:
    if isinstance(block, Chart):
        plot = to_plotly(block)
        packed = _packed(json.dumps(plot, separators=(",", ":"), allow_nan=False).encode())
        size = {key: round(plot["layout"][key]) for key in ("width", "height")}
        return {"kind": "chart", "title": block.title, "packed": packed, **size}
    if isinstance(block, Drawing):
        from gdyn.report.render.static import MARGIN, to_image

        svg = base64.b64encode(to_image(block, "svg", titled=False)).decode()
        width = round((block.width + 2 * MARGIN) * PIXELS)
        return {"kind": "drawing", "title": block.title, "svg": svg, "width": width}
    if isinstance(block, Table):
        grouped = any(column.group for column in block.columns)
        groups = column_groups(block.columns) if grouped else []
        return {"kind": "table", "groups": groups, **block._asdict()}
    if isinstance(block, Links):
        return {"kind": "links", "links": block.items}
    if isinstance(block, Notes):
        return {"kind": "notes", "notes": block.items}
    return {"kind": "paragraph", "text": block}


def to_html(document: Document) -> str:
    sections = [(s, [_prepared(block) for block in s.blocks]) for s in document.sections]
    charts = any(block["kind"] == "chart" for _, blocks in sections for block in blocks)
    page = templates().get_template("page.html")
    return page.render(
        document=document,
        sections=sections,
        plotly=charts and _plotly(),
        tones=TONES,
        version=__version__,
    )


def to_fragment(document: Document) -> str:
    """Its texts and tables without a page around them, for a notebook."""
    blocks = [_prepared(block) for section in document.sections for block in section.blocks]
    return templates().get_template("fragment.html").render(document=document, blocks=blocks)


def blocks_html(*blocks: Block) -> str:
    template = templates().get_template("block.html")
    return "".join(template.render(block=_prepared(block)) for block in blocks)
