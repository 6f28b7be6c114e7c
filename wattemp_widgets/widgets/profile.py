"""The temperature of each mass along the chain."""

from typing import Any

import numpy as np

from ..core.state import SteadyState
from . import theme
from .layers import Dots, Line, Scale, Text, ghosts
from .plot import Plot
from .text import digits_between, number
from .view import View


class ProfileView(View):
    """The temperature of each mass, between those of the two baths and beside ``T_e``.

    Parameters
    ----------
    source : Chain or SteadyState, optional
        What to show first; later, set the ``state`` trait.

    Examples
    --------
    >>> import wattemp_widgets as ww
    >>> ww.ProfileView(ww.Chain.wu_wang())
    ProfileView(N=3, first=1.81299, last=1.18701, T_e=1.4)
    """

    _title = "Temperature profile"

    def _build(self) -> list[Plot]:
        self._plot = Plot(self._title, height=180)
        return [self._plot]

    def _paint(self, state: SteadyState) -> None:
        chain, temperatures = state.chain, state.temperatures
        shown = [state, *self._kept]
        x = Scale.counting(max(each.chain.N for each in shown), "mass")
        baths = [T for each in shown for T in (each.chain.T_L, each.chain.T_R)]
        # The room above and below holds the baths' labels.
        room = 0.18 * (max(baths) - min(baths) if np.ptp(baths) > 1e-9 * max(baths) else max(baths) or 1)
        y = Scale(min(baths) - room, max(baths) + room, "temperature")
        sites, across = np.arange(1, chain.N + 1), [x.low, x.high]
        left, right = theme.bath_colors(chain.T_L, chain.T_R)
        left_text, right_text = theme.bath_colors(chain.T_L, chain.T_R, text=True)
        outward = 9 if chain.T_L >= chain.T_R else -9
        digits = digits_between(chain.T_L, chain.T_R, 3)
        self._plot.show(
            x,
            y,
            [
                Line([across] * 2, [[chain.T_L] * 2, [chain.T_R] * 2], [left, right]),
                ghosts([(np.arange(1, kept.chain.N + 1), kept.temperatures) for kept in self._kept]),
                Line(across, [state.T_e] * 2, theme.ACCENT, dash="dashed", label="T_e"),
                Line(sites, temperatures, width=1.5),
                Dots(sites, temperatures, size=8 if chain.N <= 25 else 3, label="each mass"),
                Text(x.low, chain.T_L, "T_L", left_text, "left", (5, outward)),
                Text(x.high, chain.T_R, "T_R", right_text, "right", (-5, -outward)),
            ],
            description=f"From {number(temperatures[0], digits)} at mass 1 "
            f"to {number(temperatures[-1], digits)} at mass {chain.N}.",
        )

    def _numbers(self, state: SteadyState) -> dict[str, Any]:
        first, last = state.temperatures[[0, -1]]
        return {"N": state.chain.N, "first": first, "last": last, "T_e": state.T_e}
