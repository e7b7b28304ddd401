"""What an executor's worker does: one shard, from bytes to bytes, so that it needs no shared disk."""
import io
import os
import re
import tempfile
import zipfile
from collections.abc import Collection, Sequence
from pathlib import Path

from ._messages import Messages
from ._process import call

# A merge makes these afresh, so they need not travel.
_REMADE = ("figures", "tables", "report.html", "measurements.json")


def archive(folder: Path, leaving_out: Collection[str] = ()) -> bytes:
    """Return a folder's files as one archive, which is the same whenever the files are."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as zipped:
        for path in sorted(folder.rglob("*")):
            name = path.relative_to(folder)
            if path.is_file() and name.parts[0] not in leaving_out:
                zipped.writestr(zipfile.ZipInfo(name.as_posix()), path.read_bytes())
    return content.getvalue()


def extract(content: bytes, folder: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as zipped:
        zipped.extractall(folder)


def run_shard(packed: bytes, scenario: str, arguments: Sequence[str], attempt: int) -> bytes:
    """Run a command on a packed scenario, and return its directory. `attempt` keeps Dask from reusing a failure."""
    with tempfile.TemporaryDirectory(prefix="diffnet-") as temporary:
        inputs, shard = Path(temporary, "scenario"), Path(temporary, "shard")
        extract(packed, inputs)
        unseen = re.compile(re.escape(str(inputs) + os.sep) + f"({re.escape(scenario)}[:\\d]*: )?")
        messages = Messages(warnings=False, tidy=lambda message: unseen.sub("", message))
        call([*arguments, f"--out={shard}", "--", str(inputs / scenario)], messages)
        return archive(shard, _REMADE)
