"""The library's messages, with Python's arguments in place of flags and temporary files."""

import re
import tempfile

from . import _native
from ._files import PATH_END

CHOICES = frozenset(_native.choice_names())
PHRASES = {
    "(with --set)": "(with the keywords of Case.load)",
    "`ldcu resume`": "`ldcu.resume`",
    " at the top of the file, such as viscosity = ": ", such as viscosity=",
}
# An option that a message names without its dashes. Values such as `far-field` keep their hyphen.
OPTION = re.compile(r"`(\w+-(every|levels|label|range|size)|no-(title|caption))`")
SWITCHES = {
    "overwrite": "overwrite=True",
    "no_symmetry": "symmetry=False",
    "steady": "steady=True",
    "low_mach": "low_mach=True",
}
# What stays as it is, and then a flag with the word that may be its value.
FLAG = re.compile(
    r"`ldcu [^`]*`|unknown [\w ]+ `[^`]*`"
    r"|(?<![^\s(`])(?P<tick>`?)--(?P<flag>[a-z]+(?:-[a-z]+)*)(?![\w/\\]|\.\w)"
    r"(?: (?P<next>\w(?:[\w.,=+-]*\w)?))?(?P=tick)"
)
# A line of the excerpt from a case file, which holds the user's own text.
EXCERPT = re.compile(r"\s*(\d*\s*\||\.\.\.)")
ABOUT_FILES = re.compile(r"help: .*(\bfile|\.npy|PNG|image|`?variables)")


def literal(word: str) -> str | None:
    """A flag's value as Python writes it; `None` if the word is no value."""
    if CHOICES.issuperset(word.split(",")):
        return f'"{word}"'
    if re.fullmatch(r"\d+(x\d+)+|\d[\d.e+-]*(,[\d.e+-]+)+", word):
        return f"({', '.join(re.split('[x,]', word))})"
    if re.fullmatch(r"\d[\d.e+-]*|[A-Z]+", word):
        return word
    return f'"{word}"' if word[0].isdigit() or "=" in word else None


def keyword(match: re.Match[str]) -> str:
    if not match["flag"]:
        return match[0]
    name, word = match["flag"].replace("-", "_"), match["next"]
    if name == "set" and word and "=" in word:
        return f"`{word}`"
    if name == "fields" and word:
        # It may name tracers, which are among no choices.
        return f'`fields="{word}"`'
    if value := word and name not in SWITCHES and literal(word):
        return f"`{name}={value}`"
    return f"`{SWITCHES.get(name, name)}`" + (f" {word}" if word else "")


def without_files(message: str, source_lines: str) -> str:
    """`source_lines` are those of the case's text that the message points at."""
    named, quoted = PATH_END.search(message), PATH_END.search(source_lines)
    file = quoted or named
    if not file:
        return message
    lines = [
        line
        for line in message.split("\n")
        if not (EXCERPT.match(line) or line.lstrip().startswith("-->") or ABOUT_FILES.match(line))
    ]
    # A stored run may have had another temporary folder.
    path = rf"(?:{re.escape(tempfile.gettempdir())}.|(?<=cannot read ).*?|\S*){PATH_END.pattern}"
    message = re.sub(rf"(?<![^\s`]){path}", r"`\1`", "\n".join(lines))
    if re.match(rf"cannot read `{file[1]}`: .*\(os error [23]\)", message):
        return (
            f"`{file[1]}` was given as arrays or functions, which a run does not keep"
            "\nhelp: use the Case that the run was made from, or make that again"
        )
    message = message.replace(f"cannot read `{file[1]}`:", f"in `{file[1]}`:")
    return message if f"`{file[1]}`" in message else f"in `{file[1]}`: {message}"


def reworded(message: str, source_lines: str = "") -> str:
    """An error or a note."""

    def line_of(line: str) -> str:
        for phrase, ours in PHRASES.items():
            line = line.replace(phrase, ours)
        return FLAG.sub(keyword, OPTION.sub(lambda name: name[0].replace("-", "_"), line))

    lines = without_files(message, source_lines).split("\n")
    return "\n".join(line if EXCERPT.match(line) else line_of(line) for line in lines)


_native.reword_errors_with(reworded)
