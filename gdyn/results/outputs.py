"""Who may write an output, and where a result goes that must not take a good one's place."""

import errno
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from gdyn.errors import OutputError, ResultError
from gdyn.results import store
from gdyn.results.files import is_among, is_read_only


@contextmanager
def locked(output: Path) -> Iterator[None]:
    """The system's own lock, which ends with its process however that ends."""
    from filelock import FileLock, SoftFileLock, Timeout

    real = Path(os.path.realpath(output))
    file = real.with_name(f".{real.name}.lock")
    with ExitStack() as held:
        try:
            try:
                held.enter_context(FileLock(file, blocking=False))
            except OSError as error:
                if error.errno not in (errno.ENOLCK, errno.EOPNOTSUPP):  # as on some network disks
                    raise
                held.enter_context(SoftFileLock(file.with_suffix(".owner"), blocking=False))
        except Timeout:
            raise OutputError(
                f"{output} is being written by another sweep or tuning. Wait for that to end, or "
                "choose another output."
            ) from None
        except OSError as error:
            raise OutputError(f"{output} cannot be locked: {error.strerror}.") from None
        try:
            yield
        finally:
            with suppress(OSError):  # while it is held, or the next holder's could go
                file.unlink()


def place_for_failure(output: Path, inputs: Iterable[Path]) -> Path:
    """The output itself, unless something there is worth keeping."""
    return output if _expendable(output, inputs) else beside(output, inputs)


def beside(output: Path, inputs: Iterable[Path]) -> Path:
    """NAME.incomplete.h5, with a number if that too is worth keeping."""
    endings = (f".incomplete{number if number > 1 else ''}.h5" for number in count(1))
    return next(path for path in map(output.with_suffix, endings) if _expendable(path, inputs))


def _expendable(path: Path, inputs: Iterable[Path]) -> bool:
    """Nothing is there, or only an earlier failure."""
    if not path.exists():
        return True
    with suppress(ResultError), store.opening(path) as stored:
        return bool(stored.attrs.get("failure")) and not (
            is_read_only(path) or is_among(path, inputs)
        )
    return False
