"""Text in rows: CSV, TSV, values apart by spaces, or one value or string a line."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from isingchain.errors import IsingError
from isingchain.inference.analysis.sample import Notes
from isingchain.progress import Progress, stage
from isingchain.wording import counted

from .decoding import clean
from .grid import Grid, grid_from_rows
from .numbers import is_missing, parse_number
from .options import Limits, Options
from .strings import looks_like_strings

# In order of preference: a comma also turns up inside numbers, a space inside anything.
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
SAMPLE_LINES = 300
SAMPLE_WIDTH = 2000

_COMMENT = re.compile(r'\s{0,100}"?(#|%|//|```)')
_RULE = re.compile(r"\|?( *:?-{3,}:? *\|)+( *:?-{3,}:? *)?")  # under a Markdown table's header
_DRAWING = re.compile(r"[#%._o ]{2,}|[#%]")  # spins drawn as ##.#..
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)


def read_delimited(
    text: str, options: Options, limits: Limits, notes: Notes, progress: Progress
) -> Grid:
    line_ends = text.count("\n")
    limits.check_cells(line_ends)
    declared = _DECLARED.match(text)
    skipped: list[tuple[int, str]] = []
    separator = options.separator
    if separator == "auto":
        names = {character: name for name, character in SEPARATORS.items()}
        separator = (declared and names.get(declared[1])) or _detect_separator(text)

    if separator not in ("none", "space"):  # spaces also pad
        limits.check_cells(line_ends + text.count(SEPARATORS[separator]))

    def rows() -> Iterator[tuple[int, list[str]]]:
        number = 0

        def lines() -> Iterator[str]:
            nonlocal number
            for number, (line, position) in enumerate(_lines(text), 1):
                if number % 8192 == 0:
                    progress(0.8 * position / len(text))
                if _is_comment(line) or (declared and number == 1):
                    skipped.append((number, line))
                else:
                    yield line

        try:
            for row in _split(lines(), separator):
                yield number, row
        except csv.Error:
            raise IsingError(
                f"A quotation mark at or before line {number} is never closed, or a cell there "
                "is too long for a table. Mend the line, or save long sequences as FASTA."
            ) from None

    grid = grid_from_rows(rows(), limits, stage(progress, 0.8, 1))
    grid.separator = separator
    notes.state("File", "text" if separator == "none" else f"{separator}-separated text")
    if skipped:
        notes.state("Skipped", counted(len(skipped), "comment line"))
        above = [line for number, line in skipped if len(grid.lines) and number < grid.lines[0]]
        if above:
            names_line = above[-1].lstrip("#% ")[:SAMPLE_WIDTH].replace('"', "")
            grid.comment = [clean(name) for name in next(_split(iter([names_line]), separator))]
    return grid


def _lines(text: str, chunk: int = 1 << 20) -> Iterator[tuple[str, int]]:
    """Each line with a position near it, without holding a second copy of the text."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + chunk)
        end = len(text) - text.endswith("\n") if end < 0 else end
        for line in text[start:end].split("\n"):
            yield line, start
        start = end + 1


def _is_comment(line: str) -> bool:
    if not _COMMENT.match(line):
        return "---" in line[:8] and _RULE.fullmatch(line[:SAMPLE_WIDTH].strip()) is not None
    first_cell = re.split(r"[,;\t]", line, maxsplit=1)[0].strip('" ')
    return not (is_missing(first_cell) or _DRAWING.fullmatch(line.strip()))


def _split(lines: Iterator[str], separator: str) -> Iterator[list[str]]:
    if separator == "none":
        # Programs write a lone missing value as "", to tell it from a blank line.
        return (["NA" if line == '""' else line.strip().rstrip(",;").strip('"')] for line in lines)
    if separator == "space":
        return (
            [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)]
            if '"' in line
            else line.split()
            for line in lines
        )
    return _strict_about_open_quotes(lines, SEPARATORS[separator])


def _strict_about_open_quotes(lines: Iterator[str], delimiter: str) -> Iterator[list[str]]:
    """CSV rows. The csv module lets an open quote swallow the rest of the file; this does not."""
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    previous = 0
    for row in reader:
        spanned, previous = reader.line_num - previous, reader.line_num
        if spanned > 1 and any(
            cell.count("\n") > 1 and cell.count(delimiter) >= cell.count("\n") - 1 for cell in row
        ):
            raise csv.Error
        yield row


def _detect_separator(text: str) -> str:
    sample = []
    for line, _ in _lines(text):
        if line.strip() and not _is_comment(line):
            sample.append(line.strip(" ")[:SAMPLE_WIDTH])
        if len(sample) == SAMPLE_LINES:
            break
    # Titles sit at the top, so the later half speaks for the data.
    body = sample[len(sample) // 2 :]
    for name, character in SEPARATORS.items():
        if name == "space":
            widths = [len(row) for row in _split(iter(body), name)]
        else:
            widths = [
                len(next(csv.reader(io.StringIO(line), delimiter=character))) for line in body
            ]
        if sum(width > 1 for width in widths) > (0.9 if name == "space" else 0.5) * len(body):
            inside_numbers = name in ("comma", "space") and _one_number_a_line(sample, character)
            return "none" if inside_numbers or (name == "space" and _in_blocks(body)) else name
    return "none"


def _in_blocks(lines: list[str]) -> bool:
    """Whether the spaces only set off blocks of a string, as in ACGTACGTAC GGTACCTGAA."""
    words = " ".join(lines).split()
    return 2 * sum(len(word) >= 4 for word in words) > len(words) and looks_like_strings(words)


def _one_number_a_line(sample: list[str], character: str) -> bool:
    """Whether lines like 4,25 or 1 200 or 3 mm are single numbers rather than two columns."""
    lines = [clean(line) for line in sample]
    is_number = [parse_number(line) is not None or is_missing(line) for line in lines]
    start = is_number.index(True) if any(is_number) else len(lines)
    body = lines[start:]
    if len(body) < 2 or sum(is_number[start:]) < 0.9 * len(body):
        return False
    if start:
        return character not in lines[start - 1] or (character == " " and "(" in lines[start - 1])
    if character == " ":  # several "units" are the words beside a row number
        return len({number.unit for line in body if (number := parse_number(line))}) == 1
    widths = Counter(line.count(",") for line in body)
    return len(widths) > 1 or any(re.search(r",0\d", line) for line in body)
