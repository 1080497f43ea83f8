"""CSV, TSV and Parquet files, through pyarrow. Arrow's conversions to NumPy import pandas, so buffers are used."""

import csv
import io
import re
from collections import Counter
from decimal import Decimal
from itertools import islice, pairwise, zip_longest
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from decode.instance import InputError
from decode.limits import MAX_JOBS
from linefront.books.reading.cells.grid import (
    MAX_CELLS,
    MAX_UNPACKED_BYTES,
    Codes,
    Grid,
    Pool,
    blank_codes,
    check_extent,
)


def read_delimited(text: str, source: str, most_rows: int) -> Grid:
    if (at := text.find("\0")) >= 0:
        line = text.count("\n", 0, at) + 1
        raise InputError(f"{source}: has a NUL byte in line {line}, so it is damaged, or no table")
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\n") + "\n"
    _check_rows(source, sum(1 for _ in islice(re.finditer(r"\w.*", text), most_rows + 1)), most_rows)
    if stated := re.match(r'"?sep=([,;\t|])"?\n', text, re.IGNORECASE):  # Excel's own way to say it
        text = text[stated.end() - 1 :]
    delimiter, width = _sniff(text, stated[1] if stated else ",\t;|")
    if width == 1 and (rows := _fixed_width(text)):
        return Grid.from_rows(source, None, rows)
    check_extent(source, text.count("\n"), width)
    if text.count(delimiter) > MAX_CELLS:
        raise InputError(f"{source}: has more cells than the limit of {MAX_CELLS:,}")
    if '"' in text:
        text = _checked_quotes(text, delimiter, source)
    table, uneven = _parse(text, delimiter, width)
    codes = blank_codes(source, table.num_rows + len(uneven), max([width, *map(len, uneven.values())]))
    widths = np.full(len(codes), width, np.int32)
    even = np.delete(np.arange(len(codes)), list(uneven))
    pool = Pool()
    for number, column in enumerate(table.columns):
        codes[even, number] = _encode(column, pool)
    for number, fields in uneven.items():
        codes[number, : len(fields)], widths[number] = pool.encode(fields), len(fields)
    return Grid(source, None, pool.cells, codes, delimiter, widths)


def _check_rows(source: str, rows: int, most_rows: int) -> None:
    if rows > most_rows:
        raise InputError(f"{source}: has more than the limit of {most_rows:,} rows; a book may have {MAX_JOBS:,} jobs")


def _sniff(text: str, candidates: str) -> tuple[str, int]:
    """The delimiter that splits the first rows most evenly, and their usual number of fields."""

    def fit(delimiter: str) -> tuple[int, int]:
        rows = islice(csv.reader(io.StringIO(text[:130_000]), delimiter=delimiter), 200)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(((count, width) for width, count in widths.items()), default=(0, 1))

    fits = {delimiter: fit(delimiter) for delimiter in candidates}
    # Commas also occur inside numbers and names, so another delimiter that splits as many rows wins.
    best = max(fits, key=lambda d: (fits[d][0], (d != ",") == (fits[d][0] > 0), fits[d][1]))
    return best, fits[best][1]


def _fixed_width(text: str) -> list[list[str]] | None:
    """A printed list, cut where the rule under its header has gaps, or where two spaces run down all its lines."""
    lines = text.split("\n")
    if len(text) > 20_000_000 or max(map(len, lines)) > 1000:
        return None
    if rule := re.search(r"^ *[-=]{2,}(?: +[-=]{2,})+ *$", text, re.MULTILINE):
        starts = [dashes.start() for dashes in re.finditer(r"\S+", rule[0])]
    else:
        spaced = [line for line in lines if re.search(r"\S  +\S", line)]
        ink = "".join(" " if set(column) == {" "} else "x" for column in zip_longest(*spaced, fillvalue=" "))
        starts = [gap.end() for gap in re.finditer(r"^ *|  +", ink.rstrip())]
    if len(starts) < 2:
        return None
    cuts = list(pairwise([0, *starts[1:], 1000]))
    # A line that a cut would split within a word is a title, and no row of the list.
    whole = (any(len(line) > at and " " not in line[at - 1 : at + 1] for at in starts[1:]) for line in lines)
    return [[line] if keep else [line[a:b] for a, b in cuts] for line, keep in zip(lines, whole, strict=True)]


def _checked_quotes(text: str, delimiter: str, source: str) -> str:
    """Drop the spaces around quoted fields, and refuse a stray quote, which would swallow the rows after it."""
    edge = re.escape(delimiter) + r"\n"
    if ' "' in text or '" ' in text:
        text = re.sub(rf'(?<![^{edge}]) *+("(?:[^"]|"")*+") *+(?=[{edge}])', r"\1", text)
    rows = 0
    try:
        for _ in csv.reader(io.StringIO(text), delimiter=delimiter, strict=True):
            rows += 1
    except csv.Error:
        raise InputError(f"{source}, row {rows + 1}: a quotation mark is not closed where its cell ends") from None
    return text


def _parse(text: str, delimiter: str, width: int) -> tuple[pa.Table, dict[int, list[str]]]:
    """The rows of `width` fields as text, and the others, such as titles, by their index."""
    uneven = {}

    def keep(row: pa.csv.InvalidRow) -> str:
        uneven[row.number - 1] = row.text
        return "skip"

    names, data = [str(number) for number in range(width)], text.encode()
    table = pa.csv.read_csv(
        pa.BufferReader(data),
        pa.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
        pa.csv.ParseOptions(
            delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False, invalid_row_handler=keep
        ),
        pa.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )
    return table, {number: next(csv.reader([row], delimiter=delimiter)) for number, row in uneven.items()}


def read_parquet(path: Path, most_rows: int) -> Grid:
    import pyarrow.parquet as pq

    source = str(path)
    with pq.ParquetFile(path) as file:
        meta, names = file.metadata, file.schema_arrow.names
    _check_rows(source, meta.num_rows, most_rows)
    if sum(meta.row_group(group).total_byte_size for group in range(meta.num_row_groups)) > MAX_UNPACKED_BYTES:
        raise InputError(f"{source}: unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB")
    codes = blank_codes(source, meta.num_rows + 1, len(names))
    pool = Pool()
    codes[0] = pool.encode(names)
    # As dictionaries, a long text that fills a column takes its room once.
    with pq.ParquetFile(path, read_dictionary=range(meta.num_columns)) as file:
        for number, column in enumerate(file.read(use_threads=False).columns):
            codes[1:, number] = _encode(column, pool)
    return Grid(source, None, pool.cells, codes)


def _encode(column: pa.ChunkedArray, pool: Pool) -> Codes:
    if not len(column) or pa.types.is_nested(column.type) or pa.types.is_null(column.type):
        return pool.encode(column.to_pylist() if column.null_count == len(column) else ["#VALUE!"] * len(column))
    encoded = pc.dictionary_encode(column.combine_chunks())
    known = pool.encode([*_values(encoded.dictionary), None])
    indices = encoded.indices.cast(pa.int32())
    positions = np.frombuffer(indices.buffers()[1], np.int32, len(indices), 4 * indices.offset)
    if indices.null_count:
        positions = np.where(pc.is_valid(indices).to_pylist(), positions, -1)
    return known[positions]


def _values(values: pa.Array) -> list:
    kind = values.type
    if pa.types.is_floating(kind):  # by way of text, 0.1 in single precision stays 0.1
        return [text and Decimal(text) for text in values.cast(pa.string()).to_pylist()]
    if pa.types.is_timestamp(kind):
        texts = (pc.local_timestamp(values) if kind.tz else values).cast(pa.string()).to_pylist()
        # Data frames store plain dates as midnights.
        plain = all(not text[10:].strip(" 0:.") for text in texts if text)
        return [text and text[:10] for text in texts] if plain else texts
    if pa.types.is_duration(kind):
        return values.cast(pa.duration("s"), safe=False).to_pylist()
    return (values.cast(pa.string()) if pa.types.is_binary(kind) else values).to_pylist()
