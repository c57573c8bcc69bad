"""Draws quality against time, one panel for each instance. Usage: plot.py CURVES.json OUT.svg"""

import json
import math
import sys
from pathlib import Path

import matplotlib.pyplot as pyplot  # type: ignore[import]

STYLES: dict[str, dict[str, object]] = {
    "Takt": {"color": "#0b5cad", "marker": "o", "markersize": 4},
    "CP-SAT": {"color": "#c2570c", "linestyle": "--"},
}
COLUMNS = 4


def main() -> None:
    panels = json.loads(Path(sys.argv[1]).read_text())
    pyplot.rcParams.update({"font.size": 8, "svg.fonttype": "none", "svg.hashsalt": "takt"})
    rows = math.ceil(len(panels) / COLUMNS)
    figure, grid = pyplot.subplots(rows, COLUMNS, figsize=(10, 2.2 * rows + 0.4), layout="constrained", squeeze=False)
    for axes in grid.flat[len(panels) :]:
        axes.remove()
    for axes, panel in zip(grid.flat, panels):
        for name, points in panel["curves"].items():
            axes.step([p[0] for p in points], [p[1] for p in points], where="post", label=name, **STYLES[name])
        if not panel["curves"]["CP-SAT"]:
            axes.text(
                0.95, 0.9, "CP-SAT: no plan", ha="right", color=STYLES["CP-SAT"]["color"], transform=axes.transAxes
            )
        axes.set(title=panel["title"], xscale="log", xlim=(0.1, 1.2 * panel["seconds"]))
        axes.set_yscale("symlog", linthresh=1)
        axes.set_ylim(bottom=-0.1, top=max(3, axes.get_ylim()[1]))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.spines[["top", "right"]].set_visible(False)
    grid.flat[0].legend(frameon=False)
    figure.supxlabel("seconds")
    figure.supylabel("percent above the best")
    figure.savefig(sys.argv[2], metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
