"""Draws the library's description of a figure with matplotlib."""

import itertools
import json
import math
from types import SimpleNamespace
from typing import Any, cast

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize, TwoSlopeNorm
from matplotlib.figure import Figure

Part = SimpleNamespace  # of a figure, as in include/brink/figure.hpp

# Okabe and Ito's palette, for colour-blind readers. Index -1 is black.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#F0E442", "#000000")
# Paul Tol's light colours, for regions.
TINTS = ("#77AADD", "#EEDD88", "#EE8866", "#99DDFF", "#44BB99", "#FFAABB", "#AAAA00", "#BBCC33")
STYLES: dict[str, dict[str, Any]] = {
    "solid": {"linewidth": 1.8},
    "thin": {"linewidth": 0.7},
    "dashed": {"linewidth": 1.5},
    "markers": {"linestyle": "none", "marker": "o", "markersize": 5},
}
# Each dashed curve has a pattern of its own, so that those which coincide all show.
DASHES = ((4.5, 2.5), (1, 2), (7, 1.5, 1, 1.5), (2, 5))


def _colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def _draw_map(axes: Axes, heat: Part) -> None:
    z = np.ma.masked_invalid(np.reshape(heat.z, (len(heat.x), len(heat.y))).T)
    norm = Normalize(0, 1) if heat.scale == "share" else Normalize()
    diverges = heat.scale == "diverging"
    if diverges:
        known = z.filled(0)
        least = float(np.abs(known).max()) / 5 or 1
        norm = TwoSlopeNorm(0, min(float(known.min()), -least), max(float(known.max()), least))
    mesh = axes.pcolormesh(heat.x, heat.y, z, norm=norm, cmap="RdBu" if diverges else "viridis", shading="nearest")
    axes.figure.colorbar(mesh, ax=axes, label=heat.label).ax.set_yscale("linear")
    axes.autoscale_view()
    axes.autoscale(False)


def _draw_region(axes: Axes, region: Part) -> None:
    corners = np.column_stack([region.x, region.y])
    polygons = [part[:-1] for part in np.split(corners, np.flatnonzero(np.isnan(region.x)) + 1) if len(part) > 1]
    tint = "#F0F0F0" if region.colour < 0 else TINTS[region.colour % len(TINTS)]
    if polygons:
        axes.add_collection(PolyCollection(polygons, color=tint, linewidth=0.5, label=region.label))


def _draw_panel(axes: Axes, panel: Part) -> None:
    axes.set(title=panel.title, xlabel=panel.x.label, ylabel=panel.y.label)
    axes.set(xscale="log" if panel.x.logarithmic else "linear", yscale="log" if panel.y.logarithmic else "linear")
    if panel.map is not None:
        _draw_map(axes, panel.map)
    for region in panel.regions:
        _draw_region(axes, region)
    for note in panel.notes:
        axes.text(note.x, note.y, note.text, ha="center", va="center")
    axes.xaxis.set_visible(not panel.x.is_hidden)
    axes.yaxis.set_visible(not panel.y.is_hidden)
    for stripes in panel.stripes:
        spans = [(start, end - start) for start, end in zip(stripes.start, stripes.to, strict=True)]
        shade = "0.5" if stripes.shade == 0 else _colour(stripes.shade)
        axes.broken_barh(
            spans, (0, 1), transform=axes.get_xaxis_transform(), facecolor=shade, alpha=0.15, label=stripes.label
        )
    for band in panel.bands:
        axes.fill_between(
            band.x, band.low, band.high, color=_colour(band.colour), alpha=0.25, linewidth=0, label=band.label
        )
    dashes = itertools.cycle(DASHES)
    for curve in panel.curves:
        style: dict[str, Any] = STYLES[curve.style] | ({"dashes": next(dashes)} if curve.style == "dashed" else {})
        axes.plot(curve.x, curve.y, color=_colour(curve.colour), label=curve.label, **style)
    axes.set_xlim(panel.x.start, panel.x.to)
    axes.set_ylim(panel.y.start, panel.y.to)


def _draw_on(given: list[Axes], panels: list[Part]) -> Figure:
    with plt.rc_context({"text.parse_math": False}):
        for axes, panel in zip(given, panels, strict=False):
            _draw_panel(axes, panel)
            if axes.get_legend_handles_labels()[1]:
                axes.legend(fontsize="small")
    return cast(Figure, given[0].figure)


def _part(members: dict[str, Any]) -> Part:
    """Lists of numbers become arrays, with NaN for null. `from` is a keyword, so it is called `start`."""
    members["start"] = members.pop("from", None)
    for key in members.keys() & {"x", "y", "z", "low", "high"}:
        if isinstance(members[key], list):
            members[key] = np.array(members[key], dtype=float)
    return Part(**members)


def draw(text: str, ax: Any = None) -> Figure:
    description = json.loads(text, object_hook=_part)
    panels = description.panels
    if ax is not None:
        return _draw_on(list(np.ravel(ax)), panels)
    columns = min(description.columns, len(panels))
    rows = math.ceil(len(panels) / columns)
    figure = plt.figure(figsize=(1 + 5.5 * columns, 1.5 + 4 * rows), layout="constrained")
    # Labels are users' text, in which $ is a dollar.
    with plt.rc_context({"text.parse_math": False}):
        figure.suptitle(description.title)
        legend: dict[str, Any] = {}
        for place, panel in enumerate(panels, 1):
            axes = figure.add_subplot(rows, columns, place)
            _draw_panel(axes, panel)
            handles, labels = axes.get_legend_handles_labels()
            if panel.map is not None:
                legend.update(zip(labels, handles, strict=True))
            elif labels:
                axes.legend(loc="upper left", bbox_to_anchor=(0, -0.15), frameon=False, fontsize="small")
        if legend:
            figure.legend(legend.values(), legend.keys(), loc="outside lower left", frameon=False, fontsize="small")
    return figure
