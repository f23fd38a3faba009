"""Writing a file so that nothing that is already there can be damaged."""

import os
import secrets
import shutil
import signal
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gdyn.errors import OutputError, ScenarioError


@contextmanager
def _finishing() -> Iterator[None]:
    """A first Ctrl-C takes effect afterwards; a second at once."""
    pressed = False

    def note(*_: object) -> None:
        nonlocal pressed
        pressed = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    ours = False
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        with suppress(ValueError):  # only the thread that started Python may
            signal.signal(signal.SIGINT, note)
            ours = True
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed:
        raise KeyboardInterrupt


@contextmanager
def replacing(path: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yields a temporary file beside `path`, which takes its place only once it is whole."""
    refuse_overwriting(path, inputs)
    path = Path(os.path.realpath(path))
    temporary = _temporary(path)
    try:
        if path.exists() and not path.is_file():
            raise OutputError(f"{path} cannot be written: it is a folder or a device.")
        _refuse_read_only(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        with _finishing():
            yield temporary
            with temporary.open("r+b") as stream:
                os.fsync(stream.fileno())
            with suppress(OSError):
                shutil.copymode(path, temporary)
            temporary.replace(path)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        locked = isinstance(error, PermissionError) and path.exists()
        hint = " Is it open in another program?" if locked else ""
        raise OutputError(f"{path} cannot be written: {cause}.{hint}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _temporary(path: Path) -> Path:
    return path.with_name(f".{path.stem[:50]}.{secrets.token_hex(4)}.part")


def is_read_only(path: Path) -> bool:
    """By its mode too, since root has access to all files."""
    return path.exists() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK))


def _refuse_read_only(path: Path) -> None:
    """A rename would replace it all the same."""
    if is_read_only(path):
        raise OutputError(f"{path} is read-only, so it is kept. Choose another output.")


def try_writing(path: Path) -> None:
    try:
        _refuse_read_only(path)
        # Not `tempfile`: on Windows it tries two billion names in a folder that denies writing.
        probe = _temporary(Path(os.path.realpath(path)))
        probe.parent.mkdir(parents=True, exist_ok=True)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise OutputError(f"{path} cannot be written: {error.strerror}.") from None


def write_file(path: Path, content: str | bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)


def create_file(path: Path, text: str) -> None:
    """Only where nothing is yet."""
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        raise OutputError(f"{path} exists already, and is kept. Choose another name.") from None
    except OSError as error:
        raise OutputError(f"{path} cannot be written: {error.strerror}.") from None
    try:
        write_file(path, text)
    except OutputError:
        path.unlink()
        raise


def is_among(path: Path, files: Iterable[Path]) -> bool:
    with suppress(OSError):
        return path.exists() and any(file.exists() and path.samefile(file) for file in files)
    return False


def refuse_overwriting(output: Path, inputs: Iterable[Path]) -> None:
    if is_among(output, inputs):
        raise ScenarioError(
            f"{output} is an input and is never overwritten. Choose another output."
        )
