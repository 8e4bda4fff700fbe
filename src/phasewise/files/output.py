"""Puts files on disk whole or not at all, and never over an input."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from phasewise.errors import ModelError

SIGNATURE = "Written by phasewise"


def refuse_to_replace(path: Path, content: bytes) -> None:
    """Guards a file that is someone's work: leave out OUT, and the last input is taken for it."""
    with suppress(OSError), path.open("rb") as file:
        start = file.read(len(content) + 200)
        if start not in (b"", content) and SIGNATURE.encode() not in start[:200]:
            raise ModelError(
                f"{str(path)!r} exists; choose another name, or give --force "
                "(in Python, force=True)"
            )


def put(
    files: Mapping[Path, bytes],
    inputs: Iterable[str | Path],
    guard: Callable[[Path, bytes], None] | None = None,
) -> None:
    """Write each file beside its place, and move them all there, in order, once all are whole."""
    read = {_identity(path) for path in set(inputs)} - {None}
    for path in files:
        if _identity(path) in read:
            raise ModelError(f"{str(path)!r} is one of the input files; choose another name")
        if _identity(path) and not path.is_file():
            raise ModelError(f"cannot write {str(path)!r}: it is not an ordinary file")
        if guard and _identity(path):
            guard(path, files[path])
    waiting: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            target = Path(os.path.realpath(path))
            temporary = target.with_name(f".phasewise-{os.urandom(6).hex()}.tmp")
            with temporary.open("xb") as file:
                waiting[temporary] = target
                file.write(content)
            if target.exists():
                temporary.chmod(target.stat().st_mode)
        for temporary, path in waiting.items():
            temporary.replace(path)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise ModelError(f"cannot write {str(path)!r}: {reason}") from None
    finally:
        for temporary in waiting:
            with suppress(OSError):
                temporary.unlink()


def _identity(path: str | Path) -> tuple[int, int] | None:
    """The same for all the names of one file; None if there is no such file."""
    try:
        status = Path(path).stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino
