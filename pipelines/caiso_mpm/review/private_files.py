"""Write files for people: whole or not at all, and closed to other users."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from caiso_mpm.errors import MpmError, UsageError
from caiso_mpm.store.disk import put_in_place


@contextmanager
def private_files(folder: Path, home: Path) -> Iterator[Path]:
    """Yield a scratch folder, whose files move into `folder` once all of them are written.

    Within the home its group may read them, as it may the rest. Elsewhere only their owner may.
    """
    readers = 0o750 if folder.resolve().is_relative_to(home) else 0o700
    try:
        folder.mkdir(readers, parents=True, exist_ok=True)
        scratch = TemporaryDirectory(prefix=".mpm-", dir=folder)
    except OSError as error:
        raise _refused(folder, error) from error
    with scratch as name:
        try:
            yield Path(name)
            for file in sorted(Path(name).iterdir()):
                file.chmod(readers & 0o666)
                put_in_place(file, folder / file.name)
        except FileNotFoundError:
            # A file of the home is gone, which is not the fault of --out.
            raise
        except OSError as error:
            raise _refused(folder, error) from error


def check_file_name(out: Path, suffixes: tuple[str, ...]) -> None:
    """Refuse a name that suggests a slip, before any work is done or any file replaced."""
    if out.is_dir() or out.suffix.lower() not in suffixes:
        fault = "is a folder" if out.is_dir() else f"does not end in {suffixes[0]}"
        raise UsageError(f"--out {out} {fault}. Name a file, such as day{suffixes[0]}.")


def _refused(folder: Path, error: OSError) -> MpmError:
    cause = "a file has that name" if isinstance(error, FileExistsError) else error.strerror
    return MpmError(f"Cannot write in {folder}: {cause or error}. Choose another --out.")
