"""Draws a figure's JSON into a picture, for the program where there is no gnuplot."""

import sys
from pathlib import Path

import matplotlib

PRINT_DPI = 200
SHRINKING_FOR_PRINT = 0.55  # a single panel is then as wide as a journal's column


def main(description: Path, picture: Path) -> None:
    matplotlib.use("Agg")
    from ._plotting import draw

    is_for_print = picture.suffix != ".png"
    with matplotlib.rc_context({"font.size": 8} if is_for_print else {}):
        figure = draw(description.read_text(encoding="utf-8"))
        figure.set_size_inches(figure.get_size_inches() * (SHRINKING_FOR_PRINT if is_for_print else 1))
        figure.savefig(picture, dpi=PRINT_DPI)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
