"""A picture of a result or of a study."""

from hllx import _native
from hllx._listener import Listener
from hllx._settings import Path


class Picture:
    """What `plot()` returns. It shows in a notebook, and `save` writes it."""

    __module__ = "hllx"

    def __init__(self, figure: _native.Figure) -> None:
        self._figure = figure

    def save(self, path: Path) -> None:
        """Write the picture as `.png` or `.svg`."""
        self._figure.save(path, Listener())

    def _repr_png_(self) -> bytes:
        return self._figure.png()

    def __repr__(self) -> str:
        return '<hllx.Picture: .save("name.png") writes it>'


def drawn(figure: _native.Figure, path: Path | None) -> Picture:
    """Wrap a figure, and save it if there is a path."""
    picture = Picture(figure)
    if path is not None:
        picture.save(path)
    return picture
