"""The findings of a study or of a check."""

import json
from collections.abc import Iterable
from typing import Any

from hllx import _native
from hllx._listener import Listener
from hllx._picture import Picture, drawn
from hllx._settings import Path


class Report(dict[str, Any]):
    """The dict that the command prints with `--json`. It shows as the command's table."""

    __module__ = "hllx"

    def __init__(self, findings: "_native.Findings", listener: Listener) -> None:
        super().__init__(json.loads(findings["report"]))
        self._text = with_notes(findings["text"], [*listener.notes, *self.get("notes", [])])
        self._figure = findings["figure"]
        for fault in findings["faults"]:
            listener.warn(fault)

    def plot(self, path: Path | None = None) -> Picture:
        """Draw error against cost for `compare`, and against cells for `converge`.

        Args:
            path: A `.png` or `.svg` file to write the picture to.
        """
        if self._figure is None:
            raise ValueError("this report has no errors to draw")
        return drawn(self._figure, path)

    def __reduce__(self) -> tuple[type[dict[str, Any]], tuple[dict[str, Any]]]:
        """Pickle and copy as a plain dict, since a picture cannot be pickled."""
        return dict, (dict(self),)

    def __repr__(self) -> str:
        return self._text


def with_notes(text: str, notes: Iterable[str]) -> str:
    """Put notes under a text, as the command does."""
    return "\n".join([text.rstrip(), *(f"note: {note}" for note in notes)])
