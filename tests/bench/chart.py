"""Draws the speed ratios."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

OURS = "#2563c9"
BEHIND = "#9aa3b2"


def draw(groups: dict[str, list[tuple[str, float]]], path: Path) -> None:
    matplotlib.rcParams.update({"font.size": 10, "svg.fonttype": "none", "svg.hashsalt": "lzwd"})
    heights = [len(rows) + 1 for rows in groups.values()]
    figure = Figure(figsize=(8.5, 0.3 * sum(heights) + 0.8), layout="constrained")
    panels = figure.subplots(len(groups), 1, sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    for panel, (title, rows) in zip(panels, groups.items()):
        labels, ratios = zip(*rows)
        bars = panel.barh(labels, ratios, color=[OURS if ratio >= 1 else BEHIND for ratio in ratios], height=0.65)
        panel.bar_label(bars, [f"{ratio:.2f}x" for ratio in ratios], padding=4, backgroundcolor="white", zorder=2)
        panel.axvline(1, color="#333333", linewidth=0.8, zorder=0)
        panel.invert_yaxis()
        panel.margins(x=0.1)
        panel.set_title(title, loc="left", fontweight="bold")
        panel.spines[["top", "right"]].set_visible(False)
    panels[-1].set_xlabel("lzwd's speed as a multiple of the peer's (the line is the peer)")
    figure.savefig(path, metadata={"Date": None, "Creator": None})
