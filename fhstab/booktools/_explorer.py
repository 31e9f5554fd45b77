"""A picture with sliders, in a notebook or in a window of Matplotlib."""

import base64
import html
import io
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import ipywidgets
import matplotlib.pyplot as plt
from IPython import get_ipython
from IPython.display import display
from matplotlib import widgets
from matplotlib.figure import Figure

from ._snapshot import Snapshot


class Slider(NamedTuple):
    """A control: its values under a kernel, and the fewer that the website draws ahead."""

    label: str
    values: Sequence[int]
    start: int
    online: Sequence[int] | None = None


def explore(draw: Callable[..., None], alt: str, **sliders: Slider) -> None:
    """Show draw(ax, **values) with a slider for each value. `alt` describes the picture.

    The picture keeps the variables as they are now. In a script, `plt.show()` opens it.
    """
    draw = Snapshot().of(draw)
    if hasattr(get_ipython(), "kernel"):
        _in_notebook(draw, alt, sliders)
    else:
        _in_window(draw, sliders)


def describe(alt: str, sliders: dict[str, Slider], values: dict[str, int], ax: Any) -> str:
    """The alt text of one picture: what it shows, the sliders' values, and its title."""
    settings = ", ".join(f"{sliders[name].label} = {value}" for name, value in values.items())
    title = re.sub(r"[\s$\\{}]+", " ", ax.get_title()).strip()
    return f"{alt} Here {settings}." + (f" Its title is “{title}”." if title else "")


def _draw_or_explain(draw: Callable[..., None], ax: Any, values: dict[str, int]) -> None:
    """A slider's callback has no place for a traceback, so the picture says what went wrong."""
    try:
        draw(ax, **values)
    except Exception as error:
        ax.clear()
        ax.set_axis_off()
        text = f"This setting cannot be drawn: {error}"
        ax.text(0.5, 0.5, text, ha="center", wrap=True, parse_math=False)


def _in_notebook(draw: Callable[..., None], alt: str, sliders: dict[str, Slider]) -> None:
    controls = {
        name: ipywidgets.SelectionSlider(
            options=list(slider.values),
            value=slider.start,
            description=slider.label,
            continuous_update=False,
            style={"description_width": "11em"},
            layout={"width": "32em"},
        )
        for name, slider in sliders.items()
    }
    picture = ipywidgets.HTML()

    def redraw(change: Any = None) -> str:
        figure, file = Figure(), io.BytesIO()
        ax, values = figure.subplots(), {name: control.value for name, control in controls.items()}
        if change:
            _draw_or_explain(draw, ax, values)
        else:
            draw(ax, **values)
        figure.savefig(file, format="png")
        png = base64.b64encode(file.getvalue()).decode()
        text = html.escape(describe(alt, sliders, values, ax))
        picture.value = f'<img src="data:image/png;base64,{png}" alt="{text}" width="100%">'
        return png

    for control in controls.values():
        control.observe(redraw, "value")
    # A viewer that has no live sliders shows the first picture, or else these words.
    stand_ins = {"image/png": redraw(), "text/plain": "Run all cells to see these sliders."}
    box = ipywidgets.VBox([*controls.values(), picture], layout={"max_width": "800px"})
    # Versions 7 and 8 of ipywidgets both send this, but they share no method that returns it.
    view = {"version_major": 2, "version_minor": 0, "model_id": box.model_id}
    display({"application/vnd.jupyter.widget-view+json": view} | stand_ins, raw=True)


def _in_window(draw: Callable[..., None], sliders: dict[str, Slider]) -> None:
    figure = plt.figure(figsize=(6.6, 3.5 + 0.3 * len(sliders)))
    heights = [1] * len(sliders) + [12]
    *rows, panel = figure.subfigures(len(heights), squeeze=False, height_ratios=heights).flat
    controls = {}
    for row, (name, slider) in zip(rows, sliders.items(), strict=True):
        steps = sorted(slider.values)
        controls[name] = widgets.Slider(
            row.subplots(), slider.label, steps[0], steps[-1], valinit=slider.start, valstep=steps
        )

    def redraw(_: float) -> None:
        panel.clear()
        values = {name: int(control.val) for name, control in controls.items()}
        _draw_or_explain(draw, panel.subplots(), values)

    for control in controls.values():
        control.on_changed(redraw)
    draw(panel.subplots(), **{name: slider.start for name, slider in sliders.items()})
    vars(figure)["sliders"] = controls  # Matplotlib keeps no widget alive by itself.
