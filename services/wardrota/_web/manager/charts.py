"""Small bar charts of each nurse's balance, nights and weekends, period by period."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from wardrota_domain import Outturn


class Bar(NamedTuple):
    """`top` and `height` are shares of the chart's height."""

    place: int
    start: date
    value: float
    top: float
    height: float


class Chart(NamedTuple):
    """One figure of all nurses, on one scale."""

    periods: int
    zero: float
    bars: dict[str, list[Bar]]


def _chart(outturns: Mapping[date, Mapping[str, Outturn]], figure: str) -> Chart:
    values = [getattr(one, figure) for its in outturns.values() for one in its.values()]
    highest, lowest = max([1, *values]), min([0, *values])
    scale, bars = highest - lowest, dict[str, list[Bar]]()
    for place, (start, by_nurse) in enumerate(outturns.items()):
        for nurse, outturn in by_nurse.items():
            value = getattr(outturn, figure)
            top, height = (highest - max(0, value)) / scale, abs(value) / scale
            bars.setdefault(nurse, []).append(Bar(place, start, value, round(top, 3), round(height, 3)))
    return Chart(len(outturns), round(highest / scale, 3), bars)


def charts_of(outturns: Mapping[date, Mapping[str, Outturn]]) -> dict[str, Chart]:
    return {figure: _chart(outturns, figure) for figure in Outturn._fields}
