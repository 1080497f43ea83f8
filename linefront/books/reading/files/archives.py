"""The zip archive of an xlsx, xlsb or ods workbook, and the links between its parts."""

import posixpath
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

from decode.instance import InputError
from linefront.books.reading.cells.grid import MAX_UNPACKED_BYTES


class Archive:
    """Some programs write the names of parts with backslashes, or in another case than their links."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with ZipFile(path) as archive:
            unpacked = sum(part.file_size for part in archive.infolist())
            size = f"{path}: unpacks to {unpacked >> 20:,} MB"
            if unpacked > MAX_UNPACKED_BYTES:
                raise InputError(f"{size}; the limit is {MAX_UNPACKED_BYTES >> 20} MB")
            if unpacked > max(50 * 2**20, 200 * path.stat().st_size):
                raise InputError(f"{size}, over 200 times its size; save it afresh")
            if damaged := archive.testzip():  # also finds a part that is larger than it claims
                raise InputError(f"{path}: is damaged, in its part {damaged}")
            self._parts = {_key(part.filename): part for part in archive.infolist()}
        self.string_bytes = sum(part.file_size for name, part in self._parts.items() if "sharedstrings" in name)

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._parts

    def read(self, name: str) -> bytes:
        with ZipFile(self.path) as archive:
            return archive.read(self._parts[_key(name)])

    def links(self, name: str) -> dict[str, str]:
        """The parts that one refers to, by the link's id and by the last word of its type."""
        folder, file = posixpath.split(name)
        if (listed := posixpath.join(folder, "_rels", f"{file}.rels")) not in self:
            return {}
        links = {}
        for link in ElementTree.fromstring(self.read(listed)):
            target = link.get("Target", "").replace("\\", "/")
            near = posixpath.normpath(posixpath.join(folder, target))
            links[link.get("Id", "")] = links[link.get("Type", "").split("/")[-1]] = near if near in self else target
        return links

    def workbook(self) -> str | None:
        """The main part of an xlsx or xlsb workbook."""
        names = ("xl/workbook.xml", "xl/workbook.bin", self.links("").get("officeDocument", ""))
        return next((name for name in names if name in self and "workbook" in name.lower()), None)


def _key(name: str) -> str:
    return name.replace("\\", "/").lstrip("/").lower()
