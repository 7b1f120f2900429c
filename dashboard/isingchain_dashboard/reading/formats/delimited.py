"""Text in rows: CSV, TSV, values apart by spaces, or one value or string a line."""

import csv
import itertools
import re
import sys
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.sample import Notes
from isingchain.progress import give_way
from isingchain.wording import counted, listed

from ..cells.decoding import clean
from ..cells.joined_symbols import joiner
from ..cells.numbers import is_missing, parse_number
from ..cells.strings import looks_like_strings
from ..options import MOST_UNTRIMMED, Changes, Context
from ..pacing import BATCH, PIECE, pieces
from ..table.dates import is_date
from ..table.grid import Grid, grid_from_rows
from .printed import (
    find_labels,
    is_ignored,
    labelled_rows,
    picture_row,
    printed_separator,
    signed_words,
)

# In order of preference: a comma also turns up inside numbers, a space inside anything.
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
SAMPLE_LINES = 300
SAMPLE_WIDTH = 2000
MOST_LABELS = 2000  # skipped lines whose text is kept
_DESCRIPTIONS = {
    "none": "text",
    "signs": "text, with a sign or a space before each number",
    "label": "text, with a label beside each sequence",
    "picture": "a picture in text",
}

_COMMENT = re.compile(r"\s{0,100}(#|%|//|```)")
_ATTACHED = re.compile(r"\s{0,100}[#%]+[^\s#%]")  # as in a tag, with no space after the sign
_ABOVE_ROWS = re.compile(r"(?:[ \t]*+(?:[#%].*)?\n)*+")
_QUOTED = re.compile(r'(?m)(?:^|(?<=[,;\t|]))"(?:[^"]|"")*+"(?=[,;\t|]|$)')
_RULE = re.compile(r"\|?( *:?-{3,}:? *\|)+( *:?-{3,}:? *)?")  # under a Markdown table's header
_DRAWING = re.compile(r"[#%._o ]{2,}|[#%]")  # spins drawn as ##.#..
_WORD = re.compile(r'"[^"]*"|\S+')
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)


def read_delimited(text: str, context: Context) -> Grid:
    """Read text as rows of cells, with the chosen separator or else a detected one."""
    line_ends = text.count("\n")
    context.limits.check_cells(line_ends)
    # A line is cut from the text, split into cells, and cleaned.
    longest = max((end - start for start, end in _runs_of_lines(text)), default=0)
    copies_of_line = 3 * longest * sys.getsizeof(text) // (len(text) + 1)
    context.limits.reserve(copies_of_line)
    settled, sample = _settle(text, context)
    context = replace(context, **settled)
    separator = context.separator
    if SEPARATORS.get(separator, " ") != " ":  # spaces also pad
        context.limits.check_cells(line_ends + text.count(SEPARATORS[separator]))
    has_long_line = longest > 2 * PIECE
    if has_long_line and (separator != "none" or joiner(sample)):
        # The copies of a plain string of symbols are counted with its sample, which is as large.
        context.limits.leave_behind(min(copies_of_line, MOST_UNTRIMMED))
    comments = _Comments(text, sample, separator, context.comments)
    lines = _DataLines(text, comments, context)
    try:
        grid = grid_from_rows(lines.rows(), context.limits)
    except csv.Error:
        raise IsingError(
            f"A quotation mark at or before line {lines.number} is never closed, or a cell there "
            "is too long for a table. Mend the line, or save long sequences as FASTA."
        ) from None
    if comments.skipped > 1 and not grid.cells.any() and context.comments == "auto":
        raise Question(
            "Every line begins like a comment, so the file holds no data, unless these lines are.",
            [("Read them as data", {"comments": "keep"})],
        )
    grid.separator, grid.settled = separator, settled
    grid.headerless = separator == "picture"
    grid.ignored_lines, grid.labels = np.asarray(lines.ignored), lines.labels
    context.state("File", _DESCRIPTIONS.get(separator, f"{separator}-separated text"))
    if context.skip:
        context.state("Skipped", f"{counted(context.skip, 'line')} at the top")
    if lines.ignored:
        context.state("Skipped", counted(len(lines.ignored), "label line"))
    comments.report(context.notes)
    if separator not in ("label", "picture"):
        names_line = comments.last_above.lstrip("#% ")[:SAMPLE_WIDTH].replace('"', "")
        grid.comment = [clean(name) for name in _cells(names_line, separator)]
    return grid


def _settle(text: str, context: Context) -> tuple[Changes, list[str]]:
    """Detect the separator and the lines to leave out, unless given. Also give the first rows."""
    settled: Changes = {}
    sample = _sample(text, context)
    is_open = not (context.ignore or context.skip or context.header_line)
    if is_open and context.guess == "yes" and context.header != "yes":
        ignore, size_lines = find_labels(sample)
        if ignore:
            settled["ignore"] = ignore
        elif size_lines:
            settled["skip"] = _line_of_row(text, size_lines, context)
        if settled:
            sample = _sample(text, replace(context, **settled))
    if context.separator == "auto":
        declared = _DECLARED.match(text)
        names = {character: name for name, character in SEPARATORS.items()}
        detected = (declared and names.get(declared[1])) or printed_separator(sample)
        settled["separator"] = detected or _detect_separator(sample)
    return settled, sample


def _line_of_row(text: str, row: int, context: Context) -> int:
    """Find the number of the line that holds this row of the sample, counted from 1."""
    lines = enumerate((line for line, _ in lines_of(text)), 1)
    numbers = (number for number, line in lines if _is_sampled(line, context))
    return next(itertools.islice(numbers, row - 1, None), 0)


def _first_line(text: str, context: Context) -> int:
    return 1 + max(context.skip, 1 if _DECLARED.match(text) else 0)


class _DataLines:
    """The lines of a text that hold rows, and a record of those that were left out."""

    def __init__(self, text: str, comments: "_Comments", context: Context) -> None:
        self._text, self._comments, self._context = text, comments, context
        self.number = 0  # of the line that was last read
        self._inside_row = False
        self.ignored = array("i")
        self.labels: dict[int, str] = {}

    def rows(self) -> Iterator[tuple[int, Iterable[str]]]:
        """Yield each row's cells, with the number of its last line."""
        context = self._context
        if context.separator == "picture":
            rows: Iterable[Iterable[str]] = self._picture()
        else:
            rows = _split(self._lines(), context.separator, context.warn)
        for row in rows:
            self._inside_row = False
            yield self.number, row

    def _picture(self) -> Iterator[list[str]]:
        lines = enumerate((line for line, _ in lines_of(self._text)), 1)
        first, context = _first_line(self._text, self._context), self._context
        drawn = (line for number, line in lines if number >= first and _is_sampled(line, context))
        width = max(map(len, drawn), default=0)
        context.limits.check_size(width * self._text.count("\n"), "The picture is")
        return (picture_row(line, width) for line in self._lines())

    def _lines(self) -> Iterator[str]:
        text, ignore = self._text, self._context.ignore
        first_line, is_comment = _first_line(text, self._context), self._comments.skips
        for number, (line, position) in enumerate(lines_of(text), 1):
            self.number = number
            if number % 4096 == 0:
                self._context.progress(position / len(text))
            # A second line of a row is asked for only inside quotes or brackets.
            if self._inside_row:
                yield line
            elif number < first_line:
                continue
            elif ignore and is_ignored(line, ignore):
                self.ignored.append(number)
                self._remember(line)
            elif is_comment(line, number):
                self._remember(line)
            else:
                self._inside_row = True
                yield line

    def _remember(self, line: str) -> None:
        if len(self.labels) < MOST_LABELS:
            self.labels[self.number] = line[:100]


class _Comments:
    """Tells comments from rows that begin with the same sign, such as "#tag,1"."""

    def __init__(self, text: str, sample: list[str], separator: str, rule: str) -> None:
        rows = [_cells(line, separator) for line in sample[len(sample) // 2 :]]
        self.separator, self.rule = separator, rule
        self.width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
        firsts = [clean(row[0]) for row in rows if row]
        typed = sum(bool(parse_number(text) or is_date(text)) for text in firsts)
        self.words_first = 2 * typed < len(firsts) and not looks_like_strings(firsts)
        self.only_header = len(sample) == 1 and self.width > 1
        # At the top, such a line is a row only if there are more like it further down.
        top = _ABOVE_ROWS.match(text[:100_000])
        later = text[top.end() if top else 0 : 100_000].split("\n")
        self.recur = any(_ATTACHED.match(line) and self._as_wide(line) for line in later)
        self.skipped = self.kept = 0
        self.like_rows = array("i")  # the numbers of skipped lines that might have been rows
        self.last_above, self.below_top = "", False

    def skips(self, line: str, number: int) -> bool:
        """Say whether this line is a comment, and count it. Lines must come in their order."""
        if not _is_comment(line):
            self.below_top = self.below_top or bool(line.strip())
            return False
        if self.rule == "keep":
            return False
        if self.rule == "auto" and _COMMENT.match(line) and self._as_wide(line):
            attached = _ATTACHED.match(line)
            rows_begin_with_words = self.words_first or self.only_header
            among_rows = self.below_top or self.recur
            if attached and rows_begin_with_words and among_rows:
                self.kept += 1
                return False
            number_after = parse_number(clean(line[:SAMPLE_WIDTH].lstrip("#%/ ")))
            if self.below_top and (self.width > 1 or attached or number_after):
                self.like_rows.append(number)
        self.skipped += 1
        if not self.below_top:
            self.last_above = line
        return True

    def _as_wide(self, line: str) -> bool:
        return len(_cells(line[: 100 * SAMPLE_WIDTH], self.separator)) == self.width

    def report(self, notes: Notes) -> None:
        """Note which lines were skipped, and which were kept."""
        if self.skipped:
            notes.state("Skipped", counted(self.skipped, "comment line"))
        if self.kept:
            notes.state("File", f"{counted(self.kept, 'row')} beginning with # or % kept as data")
        if self.like_rows:
            notes.warn(
                "Skipped as comments, though as wide as the table: line "
                f"{listed(map(str, self.like_rows), 5, len(self.like_rows))}. If they are data, "
                "keep the comments."
            )


def lines_of(text: str) -> Iterator[tuple[str, int]]:
    """Yield each line with a position near it, without holding a second copy of the text."""
    for start, end in _runs_of_lines(text):
        for line in text[start:end].split("\n"):
            yield line, start


def _runs_of_lines(text: str) -> Iterator[tuple[int, int]]:
    """Yield where each short run of whole lines starts and ends, giving way before each."""
    start = 0
    while start < len(text):
        give_way()
        end = text.find("\n", start + PIECE)
        if end < 0:
            end = len(text) - 1 if text.endswith("\n") else len(text)
        yield start, end
        start = end + 1


def _is_comment(line: str) -> bool:
    if not _COMMENT.match(line):
        return "---" in line[:8] and _RULE.fullmatch(line[:SAMPLE_WIDTH].strip()) is not None
    first_cell = re.split(r"[,;\t]", line, maxsplit=1)[0].strip('" ')
    return not (is_missing(first_cell) or _DRAWING.fullmatch(line.strip()))


def _cells(line: str, separator: str) -> list[str]:
    """Split one line into cells, whatever its quotes."""
    give_way()
    try:
        return list(next(_split(iter([line]), separator, lambda warning: None), []))
    except (csv.Error, IsingError):
        return []


def _split(
    lines: Iterator[str], separator: str, warn: Callable[[str], None]
) -> Iterator[Iterable[str]]:
    """Split lines into rows. The cells of a long line are made only as they are asked for."""
    if separator == "none":
        # Programs write a lone missing value as "", to tell it from a blank line.
        return (["NA" if line == '""' else line.strip().rstrip(",;").strip('"')] for line in lines)
    if separator == "space":
        return map(_words, lines)
    if separator == "signs":
        return map(signed_words, lines)
    if separator == "label":
        return labelled_rows(lines)
    if separator == "picture":
        return ([line] for line in lines)
    return _csv_rows(lines, SEPARATORS[separator], warn)


def _words(line: str) -> Iterable[str]:
    if '"' in line:
        return (word[0].strip('"') for word in _WORD.finditer(line))
    if len(line) > PIECE:
        return itertools.chain.from_iterable(map(str.split, pieces(line, r"\s")))
    return line.split()


def _csv_rows(
    lines: Iterator[str], delimiter: str, warn: Callable[[str], None]
) -> Iterator[Iterable[str]]:
    """Parse CSV. The csv module lets an open quote swallow the rest of the file; this does not."""
    parse = partial(csv.reader, delimiter=delimiter, skipinitialspace=True)
    row_lines: list[str] = []  # of the present row: several if a quoted cell holds line ends
    leading: list[str] = []  # runs of whole cells, taken off the start of a long row

    def remembered() -> Iterator[str]:
        for line in lines:
            if len(line) > PIECE and not row_lines:
                leading.extend(_runs_of_cells(line, delimiter))
                line = leading.pop()
            row_lines.append(line)
            yield line + "\n"

    for row in parse(remembered()):
        if len(row_lines) > 1:
            next(parse(row_lines, strict=True))
            if all(line.count(delimiter) == len(row) - 1 > 0 for line in row_lines):
                warn(
                    "A quoted cell runs over several lines that each look like a row. They were "
                    "read as one; if they are rows, remove the stray quotation marks."
                )
        row_lines.clear()
        if leading:
            # Each run ends with a delimiter, after which the csv module sees an empty cell.
            runs = (cells[:-1] for cells in parse(leading.copy()))
            yield itertools.chain(itertools.chain.from_iterable(runs), row or [""])
            leading.clear()
        else:
            yield row


def _runs_of_cells(line: str, delimiter: str) -> list[str]:
    """Cut a line of CSV after some of its delimiters. The last part holds the last cell."""
    sign = re.escape(delimiter)
    run = re.compile(rf'(?:(?: *+"(?:[^"]|"")*+"|(?! *+"))[^{sign}]*+{sign}){{1,{BATCH}}}+')
    runs, start = [], 0
    while match := run.match(line, start):
        give_way()
        runs.append(match[0])
        start = match.end()
    return [*runs, line[start:]]


def _sample(text: str, context: Context) -> list[str]:
    """Take the first rows, each on one line and cut to `SAMPLE_WIDTH`."""
    sample: list[str] = []
    first_line = _first_line(text, context)
    lines = (line for line, _ in itertools.islice(lines_of(text), first_line - 1, None))
    while len(sample) < SAMPLE_LINES and (
        batch := list(itertools.islice(lines, 10 * SAMPLE_LINES))
    ):
        head = "\n".join(line.strip(" ")[:SAMPLE_WIDTH] for line in batch)
        if '"' in head:
            head = _QUOTED.sub(_on_one_line, head)
        sample += [line[:SAMPLE_WIDTH] for line in head.split("\n") if _is_sampled(line, context)]
    return sample[:SAMPLE_LINES]


def _is_sampled(line: str, context: Context) -> bool:
    """Say whether a line is neither blank, nor a comment, nor to be ignored."""
    if not line.strip() or (context.ignore and is_ignored(line, context.ignore)):
        return False
    return context.comments == "keep" or not _is_comment(line)


def _on_one_line(cell: re.Match[str]) -> str:
    give_way()
    return cell[0].replace("\n", " ")


def _detect_separator(sample: list[str]) -> str:
    # Titles sit at the top, so the later half speaks for the data.
    body = sample[len(sample) // 2 :]
    for name, character in SEPARATORS.items():
        if name == "space" and (joiner(body) or all(map(is_date, body))):
            break
        widths = [len(_cells(line, name)) for line in body]
        if sum(width > 1 for width in widths) > (0.9 if name == "space" else 0.5) * len(body):
            inside_numbers = name in ("comma", "space") and _one_number_a_line(sample, character)
            if inside_numbers or (name == "space" and _in_blocks(body)):
                return "none"
            return "comma" if _joins_one_cell(character, sample[0], body) else name
    return "none"


def _joins_one_cell(sign: str, header: str, body: list[str]) -> bool:
    """Say whether a sign only joins a list in one cell of a CSV file, as in 7,1;-1;-1;1."""
    if sign not in ";|" or sign in header or "," not in header or ", " in header:
        return False
    for line in body:
        cells = _cells(line, "comma")
        lists = [cell for cell in cells if sign in cell]
        if len(cells) != header.count(",") + 1 or len(lists) != 1 or lists[0].count(sign) < 3:
            return False
    return True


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
