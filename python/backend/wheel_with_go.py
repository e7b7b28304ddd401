"""The build backend (PEP 517 and 660). It compiles the Go program, and packs it with the Python source.

It uses only the standard library, so pip needs to download no build tool, with or without build isolation.
"""
import base64
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

_HERE = Path(__file__).resolve().parents[1]
_CHECKOUT = _HERE.parent
_SOURCE = _HERE / "src"
_PROJECT = tomllib.loads((_HERE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
_STEM = f"{_PROJECT['name']}-{_PROJECT['version']}"
_GO_SECONDS = 3600
# The oldest macOS is the one that Go supports.
_PLATFORMS = {
    "linux/amd64": "linux_x86_64",
    "linux/arm64": "linux_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
}


class UnsupportedOperation(Exception):
    """The name by which PEP 517 lets a backend decline to build a source distribution."""


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    platform = _platform()
    sources = sorted(path for ending in ("py", "txt", "typed") for path in _SOURCE.glob(f"diffnet/*.{ending}"))
    files = {f"diffnet/{path.name}": path.read_bytes() for path in sources}
    with tempfile.TemporaryDirectory() as folder:
        program = _compile(Path(folder), platform)
        files[f"diffnet/bin/{program.name}"] = program.read_bytes()
    return _pack(Path(wheel_directory), platform, files)


def build_editable(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    platform = _platform()
    _compile(_SOURCE / "diffnet/bin", platform)
    return _pack(Path(wheel_directory), platform, {"diffnet.pth": os.fsencode(_SOURCE) + b"\n"})


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: object = None) -> str:
    folder = Path(metadata_directory, f"{_STEM}.dist-info")
    folder.mkdir()
    (folder / "METADATA").write_text(_metadata(), encoding="utf-8")
    return folder.name


prepare_metadata_for_build_editable = prepare_metadata_for_build_wheel


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("the source of diffnet is its whole repository; build a wheel with: pip wheel ./python")


def _go(*arguments: str) -> str:
    go = shutil.which("go")
    if go is None:
        raise SystemExit("error: building diffnet needs Go, and there is no `go` on the PATH; "
                         "install it from https://go.dev/dl, or install a wheel that was built elsewhere")
    if not (_CHECKOUT / "go.mod").is_file():
        raise SystemExit(f"error: {_CHECKOUT} has no go.mod; build the package inside a whole checkout of diffnet")
    done = subprocess.run([go, *arguments], cwd=_CHECKOUT, env={**os.environ, "CGO_ENABLED": "0"},
                          stdout=subprocess.PIPE, text=True, timeout=_GO_SECONDS)
    if done.returncode != 0:
        raise SystemExit(f"error: `go {arguments[0]}` failed; its message is above")
    return done.stdout


def _platform() -> str:
    """Return the wheel's tag for the system that Go compiles for, which GOOS and GOARCH may choose."""
    target = "/".join(_go("env", "GOOS", "GOARCH").split())
    if target not in _PLATFORMS:
        raise SystemExit(f"error: Go compiles for {target}, and a wheel can be built only for {', '.join(_PLATFORMS)}")
    return _PLATFORMS[target]


def _compile(folder: Path, platform: str) -> Path:
    program = folder / ("diffnet.exe" if platform.startswith("win") else "diffnet")
    # There is no -trimpath, since with it Go could not reuse the packages that it has already compiled.
    _go("build", "-ldflags=-s -w", "-o", str(program), "./cmd/diffnet-python")
    return program


def _metadata() -> str:
    lines = [
        "Metadata-Version: 2.1",
        f"Name: {_PROJECT['name']}",
        f"Version: {_PROJECT['version']}",
        f"Summary: {_PROJECT['description']}",
        f"License: {_PROJECT['license']['text']}",
        f"Requires-Python: {_PROJECT['requires-python']}",
    ]
    lines += [f"Requires-Dist: {needed}" for needed in _PROJECT["dependencies"]]
    for extra, requirements in _PROJECT["optional-dependencies"].items():
        lines.append(f"Provides-Extra: {extra}")
        lines += [f'Requires-Dist: {needed}; extra == "{extra}"' for needed in requirements]
    return "\n".join(lines) + "\n"


def _pack(folder: Path, platform: str, contents: dict[str, bytes]) -> str:
    tag = f"py3-none-{platform}"
    info = f"{_STEM}.dist-info"
    scripts = "".join(f"{name} = {function}\n" for name, function in _PROJECT["scripts"].items())
    files = {
        **contents,
        f"{info}/LICENSE": (_CHECKOUT / "LICENSE").read_bytes(),
        f"{info}/METADATA": _metadata().encode(),
        f"{info}/WHEEL": f"Wheel-Version: 1.0\nGenerator: diffnet\nRoot-Is-Purelib: false\nTag: {tag}\n".encode(),
        f"{info}/entry_points.txt": f"[console_scripts]\n{scripts}".encode(),
    }
    record = "".join(f"{name},sha256={_digest(data)},{len(data)}\n" for name, data in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    wheel = folder / f"{_STEM}-{tag}.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 3  # Unix, so that installers heed the mode
            entry.external_attr = (0o100755 if name.startswith("diffnet/bin/") else 0o100644) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return wheel.name


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
