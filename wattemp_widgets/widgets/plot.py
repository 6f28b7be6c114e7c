"""A live plot: a bqplot figure, under an overlay that adds labels, accessibility and input.

The bqplot scales run from 0 to 1 for good, and data is mapped onto them here. A new range therefore
sets off no cascade of redraws in the browser, and any magnitude or a log axis works alike. Each layer
is one SVG path, and only the layers that changed are sent. Ticks are written by the overlay, with the
other labels: bqplot's axes have no subscripts, and keep stale labels when ticks change quickly.
"""

import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import anywidget
import bqplot
import ipywidgets
import numpy as np
import traitlets
from numpy.typing import NDArray
from PIL import Image

from . import picture, theme
from .layers import Dots, Layer, Line, Scale, Scene, Shading, Text, colors_of, joined, main_color
from .text import as_html, as_speech


class _Overlay(anywidget.AnyWidget):
    """The HTML around and over a figure. Input arrives as traits, which the browser coalesces."""

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    content = traitlets.Dict().tag(sync=True)
    interactive = traitlets.Bool(False).tag(sync=True)
    pointer = traitlets.Dict().tag(sync=True, echo_update=False)
    steps = traitlets.List([0, 0]).tag(sync=True, echo_update=False)


def _curves(layer: Line | Dots, scene: Scene) -> NDArray[np.float32]:
    """Return the x and y of a layer's bqplot mark. A dot is a path of one point, with round ends."""
    points = np.array(np.broadcast_arrays(scene.x.fraction(layer.x), scene.y.fraction(layer.y)))
    if points.size == 0:
        return np.empty((2, 0), dtype=np.float32)
    points = np.where(np.isnan(points).any(axis=0), np.nan, np.clip(points, -1e3, 1e3))
    if isinstance(layer, Dots) or points.size == 2:
        points = np.stack([points, np.full_like(points, np.nan)], axis=-1)
        points = points.reshape((2, -1) if isinstance(layer.color, str) else (2, -1, 2))
    # bqplot leaves a gap where y is NaN, but needs every x, and each curve's last y, to be a number.
    for curve in points.reshape(2, -1, points.shape[-1]).swapaxes(0, 1):
        drawn = np.flatnonzero(~np.isnan(curve[1]))
        if drawn.size:
            curve[:, drawn[-1] :] = curve[:, drawn[-1], None]
        else:
            curve[:] = -1
    points[0] = np.nan_to_num(points[0])
    return np.round(points, 5).astype(np.float32)


def _grid_lines(scene: Scene) -> Line:
    across, up = [scene.x.low, scene.x.high], [scene.y.low, scene.y.high]
    lines = [([scene.x.value(place)] * 2, up) for place in scene.x.marks]
    lines += [(across, [scene.y.value(place)] * 2) for place in scene.y.marks]
    return Line(*joined(lines), theme.GRID, width=1)


def _style(layer: Line | Dots, rows: int) -> dict[str, Any]:
    line = layer if isinstance(layer, Line) else Line(width=layer.size)
    return {
        "colors": colors_of(layer) or [theme.INK],
        "opacities": [layer.opacity] * rows,
        "stroke_width": line.width,
        "line_style": line.dash,
        "fill": "inside" if line.fill else "none",
        "fill_colors": [main_color(layer)] * rows,
        "fill_opacities": [line.fill] * rows,
    }


def _legend(scene: Scene) -> str:
    entries = []
    for layer in scene.legend:
        kind = "dot" if isinstance(layer, Dots) else layer.dash
        entries.append(
            f'<i class="ww-key-{kind}" style="color:{main_color(layer)}"></i>{as_html(layer.label)}'
        )
    if scene.key:
        low, high = map(as_html, scene.key)
        entries.append(f'{low}<i class="ww-key-ramp"></i>{high}')
    return "".join(f"<span>{entry}</span>" for entry in entries)


def _paragraphs(text: str) -> str:
    return "".join(f"<p>{as_html(line)}</p>" for line in text.splitlines())


def _labels(scene: Scene) -> str:
    labels = [
        f'<span class="ww-x-label">{as_html(scene.x.label)}</span>',
        f'<span class="ww-y-label">{as_html(scene.y.label)}</span>',
        *(
            f'<span class="ww-x-tick" style="left:{at:.2%}">{as_html(text)}</span>'
            for at, text in scene.x.marks.items()
        ),
        *(
            f'<span class="ww-y-tick" style="bottom:{at:.2%}">{as_html(text)}</span>'
            for at, text in scene.y.marks.items()
        ),
    ]
    for text in scene.layers:
        if isinstance(text, Text):
            across, up = scene.x.fraction(text.x), scene.y.fraction(text.y)
            if np.isfinite(across + up):
                labels.append(
                    f'<span class="ww-label ww-{text.align}" style="color:{text.color};'
                    f"font-size:{text.size}px;left:calc({across:.2%} + {text.shift[0]}px);"
                    f'top:calc({1 - up:.2%} - {text.shift[1]}px)">{as_html(text.text)}</span>'
                )
    return "".join(labels)


class Plot(ipywidgets.Box):
    """A plot that is told, on each repaint, all that it should show.

    Parameters
    ----------
    name : str
        The accessible name.
    height : int
        Pixels, axes included; the legend and the caption come on top of it.
    square : bool
        Keep the plotting area square, with the legend and the caption beside it.
    grid : bool
        Draw grid lines.
    picture_width : int
        Pixels across in a still picture, for a plot that is not square.
    on_point : callable, optional
        Called as ``on_point(x, y, held)``, in the scales' units, for a click or a drag. ``held`` is
        false on the last call of a gesture.
    on_step : callable, optional
        Called as ``on_step(right, up)`` with the steps taken by the arrow keys (five with Shift).
        Give both callbacks or neither, so that the keyboard can do all that the pointer can.
    """

    def __init__(
        self,
        name: str,
        height: int = 220,
        *,
        square: bool = False,
        grid: bool = True,
        picture_width: int = 380,
        on_point: Callable[[float, float, bool], None] | None = None,
        on_step: Callable[[int, int], None] | None = None,
    ) -> None:
        self.scene: Scene | None = None
        self._name, self._height, self._square, self._grid = name, height, square, grid
        self._picture_width, self._own_height = picture_width, height
        self._on_point, self._on_step = on_point, on_step
        self._scales = {side: bqplot.LinearScale(min=0, max=1, allow_padding=False) for side in "xy"}
        self._lines: list[bqplot.Lines] = []
        self._image: bqplot.Image | None = None
        self._spare_image: ipywidgets.Image | None = None
        self._sent: dict[object, object] = {}
        self.figure = bqplot.Figure(
            scale_x=self._scales["x"],
            scale_y=self._scales["y"],
            padding_y=0,
            display_toolbar=False,
            # The margins are CSS: bqplot would take its own from the zero size of a hidden tab.
            fig_margin=dict.fromkeys(("top", "right", "bottom", "left"), 0),
        )
        self._overlay = _Overlay(interactive=on_point is not None)
        self._overlay.observe(self._pointed, "pointer")
        self._overlay.observe(self._stepped, "steps")
        classes = ["ww-plot", "ww-square"] if square else ["ww-plot"]
        super().__init__([self.figure, self._overlay], _dom_classes=classes)

    def show(
        self,
        x: Scale,
        y: Scale,
        layers: Sequence[Layer],
        *,
        caption: str = "",
        hint: str = "",
        description: str = "",
    ) -> None:
        """Show these layers, the last on top, and nothing else.

        Pass the same kinds of layer in the same order each time, empty when there is nothing to draw:
        each then keeps its mark. ``hint`` says how to use the plot, and is left out of pictures.
        ``description`` tells a screen reader what the plot shows.
        """
        scene = self.scene = Scene(x, y, layers, caption)
        strokes = [layer for layer in layers if isinstance(layer, Line | Dots)]
        if self._grid:
            strokes.insert(0, _grid_lines(scene))
        while len(self._lines) < len(strokes):
            self._lines.append(bqplot.Lines(scales=self._scales, enable_hover=False, interactions={}))
        for index, mark in enumerate(self._lines):
            self._show_stroke(mark, strokes[index] if index < len(strokes) else Line(), scene)
        self._show_shading(scene.shading)
        self.figure.marks = [self._image, *self._lines] if self._image else list(self._lines)
        margin = " ".join(f"{pixels}px" for pixels in scene.margins)
        side = f"{self._height - scene.margins[0] - scene.margins[2]}px"
        with self.figure.layout.hold_sync():
            self.figure.layout.margin, self.figure.layout.height = margin, side
            self.figure.layout.width = side if self._square else "auto"
        self._overlay.content = {
            "name": as_speech(f"{self._name}. {description}".strip()),
            "margin": margin,
            "side": side if self._square else None,
            "legend": _legend(scene),
            "labels": _labels(scene),
            "caption": _paragraphs(caption) + (f'<p class="ww-hint">{as_html(hint)}</p>' if hint else ""),
        }

    def resize(self, height: int | None) -> None:
        """Take another height, or the first one again; `show` must follow."""
        self._height = height or self._own_height

    def panel(self) -> picture.Panel:
        """Return the plot as a panel of a still picture."""
        scene = self.scene or Scene(Scale(0, 1), Scale(0, 1), [])
        return picture.scene_panel(
            scene, self._width(scene), self._height, grid=self._grid, beside=self._square
        )

    def close(self) -> None:
        """Close the plot, with the one widget of it that no other refers to."""
        if getattr(self, "_spare_image", None) is not None:
            self._spare_image.layout.close()  # type: ignore[union-attr]
            self._spare_image.close()  # type: ignore[union-attr]
        super().close()

    def _width(self, scene: Scene) -> int:
        top, right, bottom, left = scene.margins
        return self._height - top - bottom + left + right if self._square else self._picture_width

    def _is_new(self, key: object, value: object) -> bool:
        new = self._sent.get(key) != value
        self._sent[key] = value
        return new

    def _show_stroke(self, mark: bqplot.Lines, layer: Line | Dots, scene: Scene) -> None:
        points = _curves(layer, scene)
        style = _style(layer, points.shape[1] if points.ndim == 3 else 1)
        changes = style if self._is_new((mark, "style"), style) else {}
        for name, values in zip("xy", points, strict=True):
            if self._is_new((mark, name), (values.shape, values.tobytes())):
                changes = {**changes, name: values}
        if changes:
            with mark.hold_sync():
                for name, value in changes.items():
                    setattr(mark, name, value)

    def _show_shading(self, shading: Shading | None) -> None:
        if shading is None and self._image is None:
            return
        shading = shading or Shading([[0]])
        pixels = theme.signed_pixels(shading.values)
        if not self._is_new("shading", (pixels.shape, pixels.tobytes(), shading.smooth)):
            return
        png = io.BytesIO()
        Image.fromarray(pixels).save(png, "png", compress_level=1)
        # bqplot repaints only when the mark gets another image widget, so two take turns.
        image = self._spare_image or ipywidgets.Image()
        image.value = png.getvalue()
        if self._image is None:
            unit = np.array([0.0, 1.0])
            self._image = bqplot.Image(
                image=image, x=unit, y=unit, scales=self._scales, pixelated=not shading.smooth
            )
            self._spare_image = ipywidgets.Image()
        else:
            self._spare_image = self._image.image
            with self._image.hold_sync():
                self._image.image, self._image.pixelated = image, not shading.smooth

    def _pointed(self, change: traitlets.Bunch) -> None:
        if self._on_point and self.scene:
            at = change.new
            self._on_point(self.scene.x.value(at["x"]), self.scene.y.value(at["y"]), at["held"])

    def _stepped(self, change: traitlets.Bunch) -> None:
        if self._on_step and self.scene:
            self._on_step(change.new[0] - change.old[0], change.new[1] - change.old[1])


class Note(ipywidgets.HTML):
    """A few lines of text beside a plot, which appear in the view's picture too."""

    def __init__(self, text: str = "") -> None:
        super().__init__(_dom_classes=["ww-note"])
        self.say(text)

    def say(self, text: str) -> None:
        """Show this text, one paragraph a line, in the markup of :mod:`.text`."""
        self.text = text
        self.value = _paragraphs(text)

    def panel(self) -> picture.Panel:
        """Return the note as a panel of a still picture."""
        return picture.text_panel(self.text)
