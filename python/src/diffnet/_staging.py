"""The temporary files that carry arrays and graphs to the program, which copies them into the run directory."""
import io
import json
import os
import re
import zlib
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ._arrays import AnyArray, floats, is_sparse


class Staging:
    """A folder of files. A scenario calls each by a short alias, and its key `files` says where that is.

    So figures of a sweep show graph-2, and no path that is gone once the call returns.
    """

    def __init__(self, folder: Path, *, beside_a_scenario: bool) -> None:
        self.folder = folder
        self.paths: dict[str, str] = {}
        self._beside_a_scenario = beside_a_scenario

    def add(self, stem: str, suffix: str, content: bytes) -> str:
        """Store a file, and return its alias. That has no dot, since it becomes part of a dotted key."""
        # The user's scenario may be that of an earlier call, with aliases of its own.
        mark = f"-{zlib.crc32(content):08x}" if self._beside_a_scenario else ""
        number = 1
        while f"{stem}-{number}{mark}" in self.paths or os.path.exists(f"{stem}-{number}{mark}"):
            number += 1
        alias = f"{stem}-{number}{mark}"
        path = self.folder / (alias + suffix)
        path.write_bytes(content)
        self.paths[alias] = str(path)
        return alias

    def add_array(self, stem: str, array: AnyArray) -> str:
        content = io.BytesIO()
        # Version 3 allows any text as the name of a column.
        np.lib.format.write_array(content, array, version=(3, 0), allow_pickle=False)  # type: ignore[no-untyped-call]
        return self.add(stem, ".npy", content.getvalue())

    def add_matrix(self, stem: str, matrix: object, where: str) -> str:
        if not is_sparse(matrix):
            return self.add_array(stem, floats(matrix, where))
        listed = matrix.tocoo()
        content = io.BytesIO()
        np.savez(content, format=b"coo", shape=listed.shape, row=listed.row, col=listed.col,
                 data=floats(listed.data, where))
        return self.add(stem, ".npz", content.getvalue())

    def write_scenario(self, name: str, keys: Mapping[str, object]) -> str:
        path = self.folder / f"{name}.json"
        path.write_text(json.dumps(keys), encoding="ascii")
        return str(path)

    def tidy(self, message: str) -> str:
        """Take the folder out of a message, and the line numbers of a scenario that the user never saw."""
        return re.sub(re.escape(str(self.folder) + os.sep) + r"(\w+\.json[:\d]*: )?", "", message)
