"""Files with very many columns, in every format: the shape that most easily holds up a server.

`WIDE_FILES` maps the name of each file to a function that makes its bytes, the same every time.
All are within the limits of the Your data page. Some are fitted and some lead to a question.
"""

import gzip
import io
import json
import zipfile
from collections.abc import Callable

import numpy as np
import openpyxl
import scipy.io


def bits(rows, columns):
    return np.random.default_rng(0).integers(0, 2, (rows, columns), dtype=np.uint8)


def measurements(rows, columns):
    return np.random.default_rng(0).normal(size=(rows, columns)).round(4)


def names(columns):
    """Names without digits, so that nothing marks the columns as numbered sites."""
    letters = str.maketrans("0123456789", "bcghklpqxz")
    return [f"gene_{column}".translate(letters) for column in range(columns)]


def numbered(columns):
    return [f"s{column + 1}" for column in range(columns)]


def delimited(matrix, header=(), separator=","):
    rows = [header] if header else []
    rows += np.asarray(matrix).tolist()
    return "\n".join(separator.join(map(str, row)) for row in rows).encode()


def as_json(content):
    return json.dumps(content, separators=(",", ":")).encode()


def records(matrix, header):
    return [dict(zip(header, row, strict=True)) for row in matrix.tolist()]


def saved(save, *arrays, **named):
    stream = io.BytesIO()
    save(stream, *arrays, **named)
    return stream.getvalue()


def workbook(rows):
    """An xlsx file. Its sheet is written here, since openpyxl stops at 18,278 columns."""

    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        return f"<c><v>{value}</v></c>"

    cells = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
    sheet = (
        '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f"<sheetData>{cells}</sheetData></worksheet>"
    )
    empty, stream = zipfile.ZipFile(io.BytesIO(saved(openpyxl.Workbook().save))), io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in empty.namelist():
            archive.writestr(name, sheet if name.endswith("sheet1.xml") else empty.read(name))
    return stream.getvalue()


def _words(rows, columns):
    return np.array([f"w{number}" for number in range(rows * columns)]).reshape(rows, columns)


def _columns(matrix):
    return dict(zip(names(matrix.shape[1]), matrix.T.tolist(), strict=True))


WIDE_FILES: dict[str, Callable[[], bytes]] = {
    "30000-measurements.csv": lambda: delimited(measurements(20, 30_000), names(30_000)),
    "30000-named-bits.csv": lambda: delimited(bits(20, 30_000), names(30_000)),
    "30000-numbered-bits.csv": lambda: delimited(bits(20, 30_000), numbered(30_000)),
    "30000-words.tsv": lambda: delimited(_words(20, 30_000), names(30_000), "\t"),
    "100000-bits.csv": lambda: delimited(bits(20, 100_000)),
    "100000-bits.csv.gz": lambda: gzip.compress(delimited(bits(40, 100_000)), 1),
    "100000-bits-in-strings.txt": lambda: delimited(bits(100, 100_000), separator=""),
    "one-row-of-spins.csv": lambda: delimited(2 * bits(1, 4_000_000).astype(int) - 1),
    "one-row-of-spins.txt": lambda: delimited(2 * bits(1, 4_000_000).astype(int) - 1, (), " "),
    "one-row-of-steps.txt": lambda: delimited(bits(1, 2_000_000), separator=" > "),
    "one-printed-list.txt": lambda: str(bits(1, 2_000_000).astype(bool)[0].tolist()).encode(),
    "one-row-of-600000.xlsx": lambda: workbook(bits(1, 600_000).tolist()),
    "16000-measurements.xlsx": lambda: workbook(
        [names(16_000), *measurements(20, 16_000).tolist()]
    ),
    "100000-bits.json": lambda: as_json(bits(40, 100_000).tolist()),
    "30000-columns.json": lambda: as_json(_columns(measurements(20, 30_000))),
    "30000-fields.json": lambda: as_json(records(bits(20, 30_000), names(30_000))),
    "30000-fields.jsonl": lambda: b"\n".join(
        map(as_json, records(bits(20, 30_000), numbered(30_000)))
    ),
    "100000-bits.npy": lambda: saved(np.save, bits(40, 100_000)),
    "100000-measurements.npy": lambda: saved(np.save, measurements(20, 100_000)),
    "10000-arrays.npz": lambda: saved(np.savez, **_columns(bits(20, 10_000))),
    "100000-bits.mat": lambda: saved(scipy.io.savemat, {"spins": bits(40, 100_000)}),
    "1000000-bases.fasta": lambda: b"".join(
        b">record\n" + np.frombuffer(b"ACGT", np.uint8)[first + 2 * second].tobytes() + b"\n"
        for first, second in bits(40, 1_000_000).reshape(20, 2, -1)
    ),
}
