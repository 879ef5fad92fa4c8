"""The two pictures that hold no data: a map of the sea, and who eats whom."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from helpers.chapters.ecosystem.figures import CAPELIN_TEXT
from helpers.plots import maps, style

_LANDS = {
    "Norway": (21.5, 69.0),
    "Russia": (36, 68.3),
    "Svalbard": (16.5, 78.9),
    "Franz Josef\nLand": (54, 80.9),
    "Novaya\nZemlya": (59.5, 74.2),
}
_FJORDS = {  # the place, and that of its name
    "Kvænangen": ((21.7, 69.95), (16.6, 70.45)),
    "Porsanger": ((25.6, 70.6), (23.6, 71.75)),
    "Tana": ((28.5, 70.7), (28.3, 69.7)),
}

# Each name's place and colour.
_WEB = {
    "Zooplankton": (2.0, 0.0, style.PLANKTON),
    "Capelin": (1.0, 1.1, style.CAPELIN),
    "Herring": (3.0, 1.1, style.GREY),
    "Shrimp": (5.0, 1.1, style.SHRIMP),
    "Cod": (3.0, 2.3, style.COD),
    "Sea mammals\nand birds": (0.0, 2.6, style.GREY),
    "Fishery": (3.0, 3.9, style.INK),
}
_MODELLED = {
    ("Zooplankton", "Capelin"): ("the delay\nmodel", (0.85, 0.42)),
    ("Capelin", "Cod"): ("most\nchapters", (2.47, 1.52)),
    ("Shrimp", "Cod"): ("the fjords", (3.62, 1.55)),
    ("Capelin", "Fishery"): ("catch\nadvice", (1.95, 3.05)),
}
_LEFT_OUT = [
    ("Zooplankton", "Herring"),
    ("Capelin", "Herring"),
    ("Herring", "Cod"),
    ("Capelin", "Sea mammals\nand birds"),
    ("Cod", "Fishery"),
    ("Shrimp", "Fishery"),
]


def barents_sea() -> Figure:
    """The sea, with the places that the book names. The arrows are sketches."""
    figure, axes = style.single(4.9)
    globe = maps.Crs("+proj=laea +lat_0=75 +lon_0=35")

    def at(lon: float, lat: float) -> tuple[float, float]:
        x, y = globe.to_km(lon, lat)
        return x[0], y[0]

    def name(text: str, lon: float, lat: float, **options: Any) -> None:
        halo = [withStroke(linewidth=2.5, foreground="white")]
        axes.text(*at(lon, lat), text, ha="center", va="center", path_effects=halo, **options)

    def arrow(
        start: tuple[float, float], end: tuple[float, float], colour: str, bend: float
    ) -> None:
        look = {"arrowstyle": "simple", "color": colour, "connectionstyle": f"arc3,rad={bend}"}
        axes.annotate("", at(*end), at(*start), arrowprops=look | {"mutation_scale": 20})

    axes.set_facecolor("#EEF6FB")
    for land, place in _LANDS.items():
        name(land, *place, size=11)
    name("Barents Sea", 42, 77.9, size=14, style="italic", color=style.COD)
    name("Bear Island", 19, 74.85, size=10)
    arrow((12, 71.2), (27, 73.2), style.WARM, -0.25)
    name("Atlantic\nwater", 14.5, 73.05, color=style.WARM, size=11)
    arrow((33, 76.6), (30.5, 71.3), style.CAPELIN, 0.08)
    name("Capelin go\nto spawn", 39.5, 75.2, color=CAPELIN_TEXT, size=11)
    axes.plot(*globe.to_km([33.5, 33.5], [70.5, 72.5]), color=style.INK, linewidth=3)
    name("Kola\nsection", 36.9, 71.5, size=11)
    for fjord, (place, label) in _FJORDS.items():
        axes.plot(*zip(at(*place), at(*label), strict=True), color=style.INK, linewidth=0.6)
        axes.plot(*at(*place), "o", color=style.SHRIMP, markersize=8, markeredgecolor=style.INK)
        name(fjord, *label, size=10, color="#9C3F73")
    maps.frame(axes, [-830, 830], [-640, 830], pad=0.01, projection=globe)
    maps.graticule(axes, globe, lon=[20, 30, 40, 50], lat=[70, 75, 80])
    return figure


def food_web() -> Figure:
    """Arrows from the eaten to the eater, dark for those that a chapter models."""
    figure, axes = style.single(3.3)
    boxes = {}
    for name, (x, y, colour) in _WEB.items():
        box = {"boxstyle": "round,pad=0.45", "fc": f"{colour}26", "ec": colour, "linewidth": 1.5}
        weight = "normal" if colour == style.GREY else "bold"
        text = axes.text(x, y, name, ha="center", va="center", size=12, weight=weight, bbox=box)
        boxes[name] = text.get_bbox_patch()
    for eaten, eater in [*_MODELLED, *_LEFT_OUT]:
        dark = (eaten, eater) in _MODELLED
        look = {"arrowstyle": "-|>", "mutation_scale": 16, "linewidth": 2.4 if dark else 1.1}
        look |= {"color": style.INK if dark else "#999999", "shrinkA": 3, "shrinkB": 3}
        look |= {"patchA": boxes[eaten], "patchB": boxes[eater]}
        axes.annotate("", _WEB[eater][:2], _WEB[eaten][:2], arrowprops=look, zorder=4)
    for label, place in _MODELLED.values():
        axes.text(*place, label, ha="center", va="center", size=10, style="italic")
    axes.text(2, 0.93, "larvae", ha="center", va="center", size=10, color="#666666")
    axes.set(xlim=(-0.9, 5.6), ylim=(-0.3, 4.2))
    axes.set_axis_off()
    return figure
