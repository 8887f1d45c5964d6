"""Templates as pages with nothing outside them."""

import base64
import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from PIL import Image

from rmm_workflow.report import symbols
from rmm_workflow.report.formats import Table

# The size in which a figure's 9 pt are as large as the captions.
_REM_PER_INCH = 7.0


def render(template: str, figures: Path, tables: Mapping[str, Table], **context: Any) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"base64": _base64, "headings": _headings}
    environment.globals |= {"tables": tables, "image": lambda name: _image(figures / f"{name}.png")} | context
    return symbols.html(environment.get_template(template).render())


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _image(path: Path) -> tuple[str, float]:
    """Its content, and the width in rem that gives every figure's text one size."""
    with Image.open(io.BytesIO(content := path.read_bytes())) as image:
        return _base64(content), round(_REM_PER_INCH * image.width / image.info["dpi"][0], 1)


def _headings(body: Markup) -> list[tuple[str, str, Markup]]:
    """The level, anchor and text of each heading that has an anchor."""
    found = re.findall(r'<(h[23]) id="([\w-]+)">(.*?)</h[23]>', str(body), re.DOTALL)
    return [(level, anchor, Markup(text)) for level, anchor, text in found]
