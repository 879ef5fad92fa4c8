"""The HTML that a chapter shows. Every piece of text is escaped here, so a label stays text."""

import io
import json
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont, ImageOps

from helpers.plots import style
from helpers.plots.slider import Slider

STATIC = Path(__file__).with_name("static")
DOTS_PER_INCH = 160


class Link(str):
    """Text in a table that links to a place in the book."""

    target: str

    def __new__(cls, content: str, target: str = "") -> "Link":
        link = super().__new__(cls, content)
        link.target = target  # relative to a chapter's page
        return link


def block(html: str, kind: str) -> str:
    """Wrap an output, and keep MathJax out of it."""
    return f'<div class="barents barents-{kind} tex2jax_ignore mathjax_ignore">{html}</div>'


def text(content: object) -> str:
    """Escaped text. JupyterLab looks for dollar signs in HTML, so they become entities."""
    shown = escape(str(content)).replace("$", "&#36;").replace(" %", "&nbsp;%")
    if isinstance(content, Link):
        return f'<a href="{escape(content.target)}">{shown}</a>'
    return shown


def paragraphs(texts: Iterable[str], lead: str = "") -> str:
    """Paragraphs, the first behind a bold ``lead``."""
    bodies = [text(content) for content in texts if content]
    if lead and bodies:
        bodies[0] = f"<strong>{text(lead)}</strong> {bodies[0]}"
    return "".join(f"<p>{body}</p>" for body in bodies)


def caption(lead: str, content: str, alt: str = "") -> str:
    """A caption. The Sphinx extension moves ``alt`` to the image before it."""
    carried = f' data-alt="{text(alt)}"' if alt else ""
    return f'<p class="barents-caption"{carried}><strong>{text(lead)}</strong> {text(content)}</p>'


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[bool]) -> str:
    """A table that scrolls sideways on its own where the page is narrow."""

    def line(cells: Sequence[str], tag: str) -> str:
        kinds = (
            "number" if right else "prose" if len(cell) > 30 else "label"
            for cell, right in zip(cells, numeric, strict=True)
        )
        parts = (
            f'<{tag} class="{kind}">{text(cell)}</{tag}>'
            for cell, kind in zip(cells, kinds, strict=True)
        )
        return f"<tr>{''.join(parts)}</tr>\n"

    body = "".join(line(row, "td") for row in rows)
    return (
        '<div class="barents-scroll" tabindex="0">'
        f"<table><thead>{line(headers, 'th')}</thead><tbody>{body}</tbody></table></div>"
    )


def _drawn(figure: Figure) -> Image.Image:
    """The figure, cut to what it shows. ``savefig`` would draw it twice for that."""
    figure.set_dpi(DOTS_PER_INCH)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    shown = figure.get_tightbbox(canvas.get_renderer())
    if all(figure.bbox_inches.padded(0.005).contains(x, y) for x, y in shown.corners()):
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    else:  # a long label sticks out
        figure.savefig(wider := io.BytesIO(), format="png", dpi="figure", bbox_inches="tight")
        image = Image.open(wider).convert("RGB")
    return ImageOps.expand(image.crop(ImageOps.invert(image).getbbox()), 12, "white")


def png(figure: Figure, stamp: str) -> bytes:
    """A figure as a small PNG, with ``stamp`` above it."""
    image, packed = _drawn(figure), io.BytesIO()
    if stamp:
        image = ImageOps.expand(image, (0, 36, 0, 0), "white")
        font = ImageFont.truetype(findfont(FontProperties(weight="bold")), 22)
        ImageDraw.Draw(image).text((12, 8), stamp, style.WARM, font)
    image.quantize(256, dither=Image.Dither.NONE).save(packed, format="png")
    return packed.getvalue()


def slider(content: Slider) -> str:
    """A slider with its curves and its script, which need neither a server nor a network."""

    def rounded(values: ArrayLike) -> object:
        if np.ndim(values):
            return [rounded(value) for value in np.asarray(values)]
        value = float(np.asarray(values))
        return float(f"{value:.4g}") if np.isfinite(value) else None

    colours = content.colours or [style.colour(index) for index in range(len(content.curves))]
    data: Mapping[str, object] = {
        "values": rounded(content.values),
        "x": rounded(content.x),
        "curves": [
            {"name": name, "colour": colour, "y": rounded(curves)}
            for (name, curves), colour in zip(content.curves.items(), colours, strict=True)
        ],
        "xLabel": content.x_label,
        "yLabel": content.y_label,
        "notes": list(content.notes),
    }
    return (
        f'<div class="barents-slider" data-curves="{text(json.dumps(data, separators=(",", ":")))}">'
        f'<svg role="img" aria-label="{text(content.y_label)} against {text(content.x_label)}"></svg>'
        f"<label>{text(content.label)}: <output></output>"
        f'<input type="range" min="0" max="{len(content.values) - 1}" value="{content.start}">'
        '</label><p aria-live="polite"></p></div>'
        f"<script>{(STATIC / 'slider.js').read_text(encoding='utf-8')}</script>"
    )
