"""Text in rows: CSV, TSV, values apart by spaces, or one value or string a line."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.sample import Notes
from isingchain.wording import counted, listed

from ..cells.decoding import clean
from ..cells.joined_symbols import joiner
from ..cells.numbers import is_missing, parse_number
from ..cells.strings import looks_like_strings
from ..options import Context
from ..table.dates import is_date
from ..table.grid import Grid, grid_from_rows

# In order of preference: a comma also turns up inside numbers, a space inside anything.
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
SAMPLE_LINES = 300
SAMPLE_WIDTH = 2000

_COMMENT = re.compile(r"\s{0,100}(#|%|//|```)")
_ATTACHED = re.compile(r"\s{0,100}[#%]+[^\s#%]")  # as in a tag, with no space after the sign
_ABOVE_ROWS = re.compile(r"(?:[ \t]*+(?:[#%].*)?\n)*+")
_QUOTED = re.compile(r'(?m)(?:^|(?<=[,;\t|]))"(?:[^"]|"")*+"(?=[,;\t|]|$)')
_RULE = re.compile(r"\|?( *:?-{3,}:? *\|)+( *:?-{3,}:? *)?")  # under a Markdown table's header
_DRAWING = re.compile(r"[#%._o ]{2,}|[#%]")  # spins drawn as ##.#..
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)


def read_delimited(text: str, context: Context) -> Grid:
    line_ends = text.count("\n")
    context.limits.check_cells(line_ends)
    declared = _DECLARED.match(text)
    first_line = max(context.skip, bool(declared)) + 1
    sample = _sample(text, first_line, context.comments == "keep")
    separator = context.separator
    if separator == "auto":
        names = {character: name for name, character in SEPARATORS.items()}
        separator = (declared and names.get(declared[1])) or _detect_separator(sample)

    if separator not in ("none", "space"):  # spaces also pad
        context.limits.check_cells(line_ends + text.count(SEPARATORS[separator]))
    comments = _Comments(text, sample, separator, context.comments)

    def rows() -> Iterator[tuple[int, list[str]]]:
        number, inside_row = 0, False

        def lines() -> Iterator[str]:
            nonlocal number, inside_row
            for number, (line, position) in enumerate(_lines(text), 1):
                if number % 4096 == 0:
                    context.progress(position / len(text))
                # The csv module asks for a second line of a row only inside quotes.
                if inside_row or (number >= first_line and not comments.skips(line, number)):
                    inside_row = True
                    yield line

        try:
            for row in _split(lines(), separator, context.warn):
                inside_row = False
                yield number, row
        except csv.Error:
            raise IsingError(
                f"A quotation mark at or before line {number} is never closed, or a cell there "
                "is too long for a table. Mend the line, or save long sequences as FASTA."
            ) from None

    grid = grid_from_rows(rows(), context.limits)
    if comments.skipped > 1 and not grid.cells.any() and context.comments == "auto":
        raise Question(
            "Every line begins like a comment, so the file holds no data, unless these lines are.",
            [("Read them as data", {"comments": "keep"})],
        )
    grid.separator = separator
    context.state("File", "text" if separator == "none" else f"{separator}-separated text")
    comments.report(context.notes)
    names_line = comments.last_above.lstrip("#% ")[:SAMPLE_WIDTH].replace('"', "")
    grid.comment = [clean(name) for name in _cells(names_line, separator)]
    return grid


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
        self.like_rows: list[int] = []
        self.last_above, self.below_top = "", False

    def skips(self, line: str, number: int) -> bool:
        if not _is_comment(line):
            self.below_top = self.below_top or bool(line.strip())
            return False
        if self.rule == "keep":
            return False
        if self.rule == "auto" and _COMMENT.match(line) and self._as_wide(line):
            attached = _ATTACHED.match(line)
            if (
                attached
                and (self.words_first or self.only_header)
                and (self.below_top or self.recur)
            ):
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
        if self.skipped:
            notes.state("Skipped", counted(self.skipped, "comment line"))
        if self.kept:
            notes.state("File", f"{counted(self.kept, 'row')} beginning with # or % kept as data")
        if self.like_rows:
            notes.warn(
                "Skipped as comments, though as wide as the table: line "
                f"{listed(map(str, self.like_rows), 5)}. If they are data, keep the comments."
            )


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


def _cells(line: str, separator: str) -> list[str]:
    """The cells of one line, whatever its quotes."""
    try:
        return next(_split(iter([line]), separator, lambda warning: None), [])
    except csv.Error:
        return []


def _split(
    lines: Iterator[str], separator: str, warn: Callable[[str], None]
) -> Iterator[list[str]]:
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
    return _strict_about_open_quotes(lines, SEPARATORS[separator], warn)


def _strict_about_open_quotes(
    lines: Iterator[str], delimiter: str, warn: Callable[[str], None]
) -> Iterator[list[str]]:
    """CSV rows. The csv module lets an open quote swallow the rest of the file; this does not."""
    spanned: list[str] = []

    def remembered() -> Iterator[str]:
        for line in lines:
            spanned.append(line)
            yield line + "\n"

    for row in csv.reader(remembered(), delimiter=delimiter, skipinitialspace=True):
        if len(spanned) > 1:
            next(csv.reader(spanned, delimiter=delimiter, skipinitialspace=True, strict=True))
            if all(line.count(delimiter) == len(row) - 1 > 0 for line in spanned):
                warn(
                    "A quoted cell runs over several lines that each look like a row. They were "
                    "read as one; if they are rows, remove the stray quotation marks."
                )
        spanned.clear()
        yield row


def _sample(text: str, first_line: int, with_comments: bool) -> list[str]:
    """The first rows, each on one line."""
    sample: list[str] = []
    lines = (line for line, _ in itertools.islice(_lines(text), first_line - 1, None))
    while len(sample) < SAMPLE_LINES and (
        batch := list(itertools.islice(lines, 10 * SAMPLE_LINES))
    ):
        head = "\n".join(line.strip(" ")[:SAMPLE_WIDTH] for line in batch)
        head = _QUOTED.sub(lambda cell: cell[0].replace("\n", " "), head)
        sample += [
            line[:SAMPLE_WIDTH]
            for line in head.split("\n")
            if line.strip() and (with_comments or not _is_comment(line))
        ]
    return sample[:SAMPLE_LINES]


def _detect_separator(sample: list[str]) -> str:
    # Titles sit at the top, so the later half speaks for the data.
    body = sample[len(sample) // 2 :]
    for name, character in SEPARATORS.items():
        if name == "space" and (joiner(body) or all(map(is_date, body))):
            break
        widths = [len(_cells(line, name)) for line in body]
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
