"""Keeps from the TOML parser what would exhaust it, and explains what it refuses."""

import re
import tomllib

from npr.tools.files.errors import InputError
from npr.tools.files.spelling import printable

MAX_ITEMS = 100_000
MAX_DEPTH = 16
MAX_WORD_CHARACTERS = 100

# Closing quotes are optional, so that broken text is still scanned only once.
_STRING = (
    r'"""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?"
)
_TOKEN = re.compile(
    rf"(?P<text>{_STRING}|#.*)|(?P<word>[\w+-]+)|(?P<open>[\[{{])|(?P<close>[\]}}])|(?P<dot>\.)"
)
_SPACES = "\u00a0\u2007\u2009\u202f\u200b"
_CURLY = "\u201c\u201d\u201e\u2018\u2019\u201a\u00ab\u00bb"

# What the faulty line looks like once its strings are emptied, then the cause and the fix.
_SLIPS = (
    (f"[{_CURLY}]", "curly quotes, as a word processor makes them", 'use straight quotes: "'),
    (f"[{_SPACES}]", "a no-break or invisible space", "retype the line with ordinary spaces"),
    ("[\u2212\u2013]", "a dash in place of a minus sign", "type the minus as -"),
    (r"=\s*(?:km\s*\d|\d+\+\d)", "a position without quotes", 'write it like "131+409,40"'),
    (
        r"=\s*[+-]?\d+,\d",
        "a decimal comma, which TOML does not allow in a bare number",
        'use a decimal point, as in 16.3; only a position may keep its comma, in quotes: "33,342"',
    ),
    (r"(?i)=\s*(?!(?-i:true|false))(?:true|false)\b", "a capital letter", "write true or false"),
    (r"=\s*[+-]?\d+ \d{3}\b", "a space inside a number", "write the digits together"),
    (r"=\s*[+-]?[\d.]+ *[A-Za-z%]", "letters after a number", "drop the unit; quote a name"),
    (r"=\s*[+-]?(?:0\d|\.\d|\d+\.(?!\d))", "a malformed number", "write it like 7 or 0.5"),
    (r"=\s*(?!true\b|false\b)[^\W\d]", "text without quotes", 'put the value in quotes: "..."'),
    (r"=\s*$", "a key without a value", "give it a value, or remove the line"),
    (r"^\s*```", "a Markdown code fence", "remove the lines of backticks"),
    (r"^\s*(?://|;)", "not a TOML comment", "begin a comment with #"),
)
# The same for the parser's own words.
_REPORTS = (
    ("overwrite|Duplicate", "this key is given twice", "keep one of the two"),
    ("twice", "this table is given twice", "keep one; each of a list is headed [[like_this]]"),
    (
        r"Unescaped|hex value",
        "a backslash inside double quotes",
        "use / in a path, or put the text in single quotes",
    ),
    (r"Unterminated|character '\\n'", "the quotes are not closed", "add the closing quote"),
    ("Unclosed", "a list or table is not closed", "add the missing comma or closing bracket"),
)


def refuse_excess(text: str) -> None:
    """The parser recurses into brackets, and is quadratic in long dotted keys and numbers."""
    items = depth = dots = 0
    previous_end = 0
    for token in _TOKEN.finditer(text):
        kind = token.lastgroup
        joined = not text[previous_end : token.start()].strip(" \t")
        previous_end = token.end()
        items += kind != "close" and not (kind == "dot" and joined)
        dots = (dots if joined else 0) + (kind == "dot")
        depth += (kind == "open") - (kind == "close")
        if depth < 0:
            return  # the parser stops at this stray bracket
        if items > MAX_ITEMS:
            cause = f"more than the limit of {MAX_ITEMS:,} keys, values and comments"
        elif max(depth, dots) > MAX_DEPTH:
            cause = f"nested deeper than the limit of {MAX_DEPTH} levels"
        elif kind == "word" and len(token[0]) > MAX_WORD_CHARACTERS:
            cause = f"a number or key longer than the limit of {MAX_WORD_CHARACTERS} characters"
        else:
            continue
        line = text.count("\n", 0, token.start()) + 1
        raise InputError(
            cause, "check that this is the right file, or shorten it", key=f"line {line}"
        )


def explain(error: tomllib.TOMLDecodeError, text: str) -> InputError:
    report, _, place = str(error).rpartition(" (at ")
    lines = text.rstrip("\n").split("\n")
    found = re.match(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1]
    cause, fix = _diagnose(line[:1000], report)
    return InputError(f"{cause}: {printable(line.strip(' '))}", fix, key=f"line {number}")


def _diagnose(line: str, report: str) -> tuple[str, str]:
    code = re.sub(_STRING, '""', line).partition("#")[0]
    if re.search(f'"[^"]*[{_CURLY}][^"]*$', line) and line.count('"') % 2:
        return _SLIPS[0][1:]  # opened with a straight quote, closed with a curly one
    for subject, table in ((code, _SLIPS), (report, _REPORTS)):
        for pattern, cause, fix in table:
            if re.search(pattern, subject):
                return cause, fix
    return (
        f"not valid TOML ({printable(report[:1].lower() + report[1:])})",
        "write one key = value on a line, with text in quotes and # before a comment",
    )
