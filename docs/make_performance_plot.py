"""Writes docs/images/error-and-time.png from the tables of docs/performance.md. It needs python3-matplotlib."""

from pathlib import Path

from matplotlib.figure import Figure

DOCS = Path(__file__).resolve().parent
POINTS = [("sheer: exact", "*", "#d62728", 16), ("Mesa, 4x MSAA", "s", "#1f77b4", 8)]
LINES = [("16x supersampling in exact order", ":"), ("256x supersampling in exact order", "--")]


def rows_under(heading: str) -> list[list[str]]:
    """The cells of the table whose header starts with `heading`."""
    table = (DOCS / "performance.md").read_text("utf-8").split(heading)[1].split("\n\n")[0]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()[2:]]


def main() -> None:
    timed, errors = rows_under("| Scene | What it holds |"), rows_under("| Scene | Error of `exact` |")
    figure = Figure(figsize=(11, 3.6))
    plots = figure.subplots(1, len(timed), sharex=True, sharey=True)
    for plot, row, error_row in zip(plots, timed, errors, strict=True):
        for milliseconds, error, (label, marker, color, size) in zip(row[5:], error_row[1:], POINTS):
            plot.loglog(float(milliseconds), float(error), marker, color=color, markersize=size, label=label)
        for cell, (label, style) in zip(error_row[3:], LINES):
            plot.axhline(float(cell), color="#2ca02c", linestyle=style, linewidth=1.2, label=label)
        plot.set(title=row[0], xlabel="ms a frame", xlim=(20, 2000), ylim=(7e-4, 50))
        plot.set_xticks([30, 100, 300, 1000], ["30", "100", "300", "1000"])
    plots[0].set_ylabel("error, in 255ths")
    plots[0].set_yticks([0.001, 0.01, 0.1, 1, 10], ["0.001", "0.01", "0.1", "1", "10"])
    figure.legend(*plots[0].get_legend_handles_labels(), loc="lower center", ncol=4, frameon=False)
    figure.tight_layout(rect=(0, 0.08, 1, 1))
    figure.savefig(DOCS / "images/error-and-time.png", dpi=90)


if __name__ == "__main__":
    main()
