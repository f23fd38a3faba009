"""Who may write an output, and where a result goes that must not take a good one's place."""

import errno
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count, takewhile
from pathlib import Path
from typing import Any

from gdyn.errors import OutputError, ResultError, refusal
from gdyn.results import store
from gdyn.results.files import is_among, is_read_only, refuse_overwriting, try_writing


def checked_output(path: Path, inputs: Iterable[Path] = (), formats: tuple[str, ...] = ()) -> Path:
    """Every output passes here before any work is done, so that no work is lost to it."""
    if formats:
        format_of(path, formats)
    _refuse_hand_written(path)
    refuse_overwriting(path, inputs)
    if os.path.exists(path) and not path.is_file():  # noqa: PTH110  # never raises
        raise refusal(f"{path} cannot be the output: it is a folder or a device.")
    try_writing(path)
    return path


def format_of(path: Path, formats: tuple[str, ...]) -> str:
    kind = "html" if path.suffix.lower() == ".htm" else path.suffix.lower()[1:]
    if kind not in formats:
        *others, last = (f".{name}" for name in formats)
        raise refusal(f"{path}: the output's name must end in {', '.join(others)} or {last}.")
    return kind


def _refuse_hand_written(path: Path) -> None:
    """A scenario file is replaced only if its first line says that gdyn wrote it."""
    if path.suffix.lower() in (".yaml", ".yml") and path.is_file():
        with suppress(OSError), path.open("rb") as stream:
            if b"written by gdyn" not in stream.readline(300).lower():
                raise refusal(f"{path} is an input, or was written by hand. Choose another output.")


@contextmanager
def locked(output: Path) -> Iterator[None]:
    """The system's own lock, which ends with its process however that ends."""
    from filelock import FileLock, SoftFileLock, Timeout

    file, marker = _lock_files(output)
    with ExitStack() as held:
        try:
            try:
                held.enter_context(FileLock(file, mode=0o666, blocking=False))  # for any user
            except OSError as error:
                if error.errno not in (errno.ENOLCK, errno.EOPNOTSUPP):  # as on some network disks
                    raise
                held.enter_context(SoftFileLock(marker, blocking=False))
        except Timeout:
            stale = f" If it was killed on another machine, delete {marker}." * marker.exists()
            raise OutputError(
                f"{output} is being written by another sweep or tuning. Wait for that to end, or "
                f"choose another output.{stale}"
            ) from None
        except OSError as error:
            raise OutputError(f"{output} cannot be locked by {file}: {error.strerror}.") from None
        try:
            yield
        finally:
            with suppress(OSError):  # while it is held, or the next holder's could go
                file.unlink()


def refuse_locked(output: Path) -> None:
    """For a single run, whose result the study would replace."""
    if any(file.exists() for file in _lock_files(output)):
        with locked(output):
            pass


def _lock_files(output: Path) -> tuple[Path, Path]:
    """The one for the system's lock, and the one that is a lock by being there."""
    real = Path(os.path.realpath(output))
    return real.with_name(f".{real.name}.lock"), real.with_name(f".{real.name}.owner")


def place_for_failure(output: Path, inputs: Iterable[Path], study: str = "") -> Path:
    """The output itself, unless something there is worth keeping. `study` is its scenario."""
    return output if _expendable(output, inputs, study) else beside(output, inputs, study)


def beside(output: Path, inputs: Iterable[Path], study: str = "") -> Path:
    """NAME.incomplete.h5, with a number if that too is worth keeping."""
    return next(path for path in _places_beside(output) if _expendable(path, inputs, study))


def remove_parts(output: Path, inputs: Iterable[Path], study: str) -> None:
    """What a study that is now finished saved when it was stopped."""
    for path in takewhile(Path.exists, _places_beside(output)):
        with suppress(ResultError, OSError):
            with store.opening(path) as stored:
                part = _is_part_of(stored, study)
            if part and not _protected(path, inputs):
                path.unlink()


def _places_beside(output: Path) -> Iterator[Path]:
    return (output.with_suffix(f".incomplete{n if n > 1 else ''}.h5") for n in count(1))


def _expendable(path: Path, inputs: Iterable[Path], study: str) -> bool:
    """Nothing is there, or only a failure that holds no finished run of another study."""
    if not path.exists():
        return True
    with suppress(ResultError), store.opening(path) as stored:
        if stored.attrs.get("failure") and not _protected(path, inputs):
            return _is_part_of(stored, study) or "error" not in stored or all(stored["error"][:])
    return False


def _is_part_of(stored: Any, study: str) -> bool:
    return stored.attrs.get("scenario") == study and not stored.attrs.get("complete")


def _protected(path: Path, inputs: Iterable[Path]) -> bool:
    return is_read_only(path) or is_among(path, inputs)
