"""What every result that lies in a directory has: its tables and its figures."""
import re
from pathlib import Path

from ._errors import InputError
from ._records import Record

_FIRST_FIGURES = ("mismatch", "mismatch-size", "bias", "msd", "seconds")


class Stored(Record):
    """The whole of a result.json."""

    # It is None for a prediction that was not stored.
    directory: Path | None

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes, as a list. A prediction has none."""
        return [path.stem for path in self._files("tables/*.csv")]

    @property
    def figures(self) -> list[Path]:
        """The paths of the figures, as a list: each as SVG, and in any format that the option `figures` named."""
        return self._files("figures/*")

    def _table_file(self, name: str) -> Path:
        name = name.removesuffix(".csv")
        if self.directory is None or name not in self.tables:
            raise InputError(f"there is no table {name!r}; choose from {', '.join(self.tables)}")
        return self.directory / "tables" / f"{name}.csv"

    def _files(self, pattern: str) -> list[Path]:
        def place(path: Path) -> list[str]:
            kind = re.sub(r"-\d+$", "", path.stem)
            rank = _FIRST_FIGURES.index(kind) if kind in _FIRST_FIGURES else len(_FIRST_FIGURES)
            return [str(rank), kind, path.stem.removeprefix(kind).lstrip("-").zfill(9), path.suffix]

        found = self.directory.glob(pattern) if self.directory else []
        return sorted((path for path in found if not path.name.startswith(".")), key=place)
