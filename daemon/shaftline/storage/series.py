"""The two tables of packed rows, frames and blocks, and the layouts that they share."""

from collections.abc import Iterable, Iterator
from typing import Literal

from shaftline.storage.journal_file import JournalFile
from shaftline.storage.packing import Layout, Packed

Series = Literal["frames", "blocks"]
StoredRow = tuple[int, int, bytes]
CHUNK_ROWS = 2000
CACHED_LAYOUTS = 1000


class PackedTables:
    def __init__(self, file: JournalFile) -> None:
        self._file = file
        self.last_block_ms: int | None = None
        """Set this to read the blocks as if there were no later ones."""
        self._epoch = file.epoch
        self._ids: dict[str, int] = {}
        self._layouts: dict[int, Layout] = {}

    def to_stored(self, rows: Iterable[Packed]) -> list[StoredRow]:
        self._drop_stale_caches()
        ids = self._ids
        return [(time_ms, ids.get(layout.text) or self._id(layout), data) for time_ms, layout, data in rows]

    def from_stored(self, rows: Iterable[StoredRow]) -> list[Packed]:
        self._drop_stale_caches()
        packed = []
        for time_ms, layout_id, data in rows:
            layout = self._layouts.get(layout_id) or self._layout(layout_id)
            if type(data) is not bytes or len(data) != layout.codec.size:
                raise self._file.damaged("a row does not match its layout")
            packed.append(Packed(time_ms, layout, data))
        return packed

    def read(self, series: Series, first: int, last: int, limit: int, *, newest_first: bool) -> list[Packed]:
        if series == "blocks" and self.last_block_ms is not None:
            last = min(last, self.last_block_ms)
        order = "DESC" if newest_first else "ASC"
        sql = f"SELECT * FROM {series} WHERE time_ms BETWEEN ? AND ? ORDER BY time_ms {order} LIMIT ?"
        return self.from_stored(self._file.query(sql, first, last, limit))

    def chunks(self, series: Series, first: int, last: int) -> Iterator[list[Packed]]:
        """A query for each chunk: one long read would keep the write-ahead log from being reused."""
        self._file.follow_replacement()
        while rows := self.read(series, first, last, CHUNK_ROWS, newest_first=False):
            yield rows
            first = rows[-1].time_ms + 1

    def layouts(self, series: Series, first: int, last: int) -> list[Layout]:
        sql = f"SELECT DISTINCT layout FROM {series} WHERE time_ms BETWEEN ? AND ?"
        return [self._layout(layout_id) for (layout_id,) in self._file.query(sql, first, last)]

    def _id(self, layout: Layout) -> int:
        find = "SELECT id FROM layouts WHERE sections = ?"
        if self._file.value(find, layout.text) is None:
            self._file.change("INSERT OR IGNORE INTO layouts VALUES (NULL, ?)", layout.text)
        self._ids[layout.text] = self._file.value(find, layout.text)
        return self._ids[layout.text]

    def _layout(self, layout_id: int) -> Layout:
        text = self._file.value("SELECT sections FROM layouts WHERE id = ?", layout_id)
        try:
            self._layouts[layout_id] = Layout.from_text(text)
        except (TypeError, ValueError):
            raise self._file.damaged("a layout cannot be read") from None
        return self._layouts[layout_id]

    def _drop_stale_caches(self) -> None:
        if self._epoch != self._file.epoch or len(self._ids) + len(self._layouts) > CACHED_LAYOUTS:
            self._epoch = self._file.epoch
            self._ids.clear()
            self._layouts.clear()
