"""Save rows as users' programs do."""

import csv
import io

import numpy as np
import openpyxl

from drtsp._readers.histories.known_ids import KnownIds
from drtsp._readers.tables.names import IdIndex
from drtsp._readers.tables.source import Source


def saved(folder, content, name="table.csv", **settings):
    """A source for text or bytes. Its key is 'k'."""
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return Source(path, "k", **settings)


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def as_workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for row in sheet.iter_rows():
            for cell in row:
                if cell.data_type in "fe":
                    cell.data_type = "s"
    return book_bytes(book)


def book_bytes(book):
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def known_ids(*ids, names=None, can_fail=None):
    index = IdIndex(ids, names)
    return KnownIds(index, index, np.array(can_fail or [True] * len(ids)))
