"""A file as it is, or taken out of its gzip or zip archive."""

import gzip
import io
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from wrsnopt.core.errors import InputError
from wrsnopt.core.output import PathLike
from wrsnopt.core.text import listing, quoted, suggestion
from wrsnopt.files.text import read_bytes

MOST_UNPACKED = 128 * 2**20
# Text takes some fifty times its size to read, so a small archive must not stand for much of it.
_MOST_RATIO, _ALWAYS_ALLOWED = 50, 4 * 2**20
_ZIP, _GZIP, SHAPEFILE = b"PK\x03\x04", b"\x1f\x8b", b"\x00\x00\x27\x0a"
_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg", ".gpkg-wal")
"""The last holds a GeoPackage's newest edits, while a program has it open."""
_MAIN_PARTS = (".shp", ".gpkg", ".kml")
_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


@dataclass
class SourceFile:
    name: str
    content: bytes
    parts: dict[str, bytes] = field(default_factory=dict)
    """A Shapefile's or GeoPackage's other files by their suffixes, or the arrays of an .npz file by their names."""


def too_large(most: int | None = None) -> InputError:
    size = (most or MOST_UNPACKED) // 2**20
    return InputError(f"it unpacks to over {size} MiB; unpack it yourself, or thin it")


def _allowance(packed: int) -> int:
    return min(MOST_UNPACKED, max(_ALWAYS_ALLOWED, _MOST_RATIO * packed))


def unpacked(path: PathLike, wanted: str | None) -> SourceFile:
    """`wanted` chooses among the files of a zip archive. A workbook stays whole."""
    file, kind = SourceFile(Path(path).name, read_bytes(path)), "archive"
    try:
        if file.content.startswith(_GZIP):
            kind, most = "gzip archive", _allowance(len(file.content))
            content = gzip.GzipFile(fileobj=io.BytesIO(file.content)).read(most + 1)
            if len(content) > most:
                raise too_large(most)
            return _not_packed_again(SourceFile(file.name.removesuffix(".gz"), content))
        if file.content.startswith(_ZIP) and not _is_workbook(file.content):
            kind = "workbook or zip archive"
            return _not_packed_again(_from_zip(file.content, wanted))
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"the {kind} is damaged or locked ({error}); save it again") from None
    if file.content.startswith((SHAPEFILE, b"SQLite")):
        beside = (
            Path(path).with_suffix(form) for end in _COMPANIONS for form in (end.upper(), end)
        )
        file.parts = {
            other.suffix.lower(): read_bytes(other)
            for other in beside
            if other.is_file()
            and file.content.startswith(SHAPEFILE) != other.suffix.lower().endswith("-wal")
        }
    return file


def _is_workbook(content: bytes) -> bool:
    try:
        names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    except _DAMAGE:
        return False
    return any(name.startswith("xl/") or name == "content.xml" for name in names)


def _not_packed_again(file: SourceFile) -> SourceFile:
    if file.content.startswith((_ZIP, _GZIP)) and not _is_workbook(file.content):
        raise InputError("there is another archive within this archive; unpack it yourself")
    return file


def _from_zip(packed: bytes, wanted: str | None) -> SourceFile:
    archive = zipfile.ZipFile(io.BytesIO(packed))
    members = {
        PurePosixPath(member.filename): member
        for member in archive.infolist()
        if not (
            member.is_dir()
            or "__MACOSX" in member.filename
            or PurePosixPath(member.filename).name.startswith(".")
        )
    }
    if any(path.parts[0] in ("word", "ppt") for path in members):
        raise InputError(
            "this is a Word or PowerPoint file; copy its table into a workbook, or save it as CSV"
        )

    def read(paths: list[PurePosixPath]) -> list[bytes]:
        # A Shapefile's table is mostly padding.
        most = MOST_UNPACKED if paths[0].suffix.lower() == ".shp" else _allowance(len(packed))
        if sum(members[path].file_size for path in paths) > most:
            raise too_large(most)
        if any(
            members[path].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            for path in paths
        ):
            raise InputError("the zip archive has an unusual compression; unpack it yourself")
        # A size is given, or a member that understates its own would be unpacked whole.
        return [archive.open(members[path]).read(members[path].file_size + 1) for path in paths]

    if members and all(path.suffix == ".npy" for path in members):
        return SourceFile(
            "arrays.npz",
            b"",
            dict(zip((p.stem for p in members), read(list(members)), strict=True)),
        )
    main = _main_member(list(members), wanted)
    others = [
        p
        for p in members
        if p.with_suffix("") == main.with_suffix("") and p.suffix.lower() in _COMPANIONS
    ]
    content, *parts = read([main, *others])
    return SourceFile(
        main.name, content, dict(zip((p.suffix.lower() for p in others), parts, strict=True))
    )


def _main_member(paths: list[PurePosixPath], wanted: str | None) -> PurePosixPath:
    usual = [path for path in paths if path.suffix.lower() in _MAIN_PARTS]
    usual = usual or [
        path for path in paths if not path.stem.lower().startswith(("readme", "licen"))
    ]
    named = [path for path in paths if wanted in (str(path), path.name)] or [
        p for p in usual if p.stem == wanted
    ]
    if named or len(usual) == 1:
        return (named or usual)[0]
    if not usual:
        raise InputError("the zip archive holds no data")
    if wanted:
        raise InputError(
            f"the zip archive has no {quoted(wanted)}; {suggestion(wanted, list(map(str, usual)))}"
        )
    raise InputError(
        f"the zip archive holds {listing(map(str, usual))}; choose one by --sheet NAME, or unpack it"
    )
