"""Symbols are written as plain text, such as C_macro or C11, and get their subscripts here.

Only the project's own symbols are known, so that a user's `left_arm` stays as it is.
"""

import re
from collections.abc import Callable

_SYMBOL = re.compile(
    r"(?<![\w.])(?:([ACDEFJLRTgtuwΠαμσ])_(macro|micro|matrix|loewner|voigt|reuss|max|[cexy])"
    r"|([CEGPSνσ])([126]{2}|[12]))(?![A-Za-z\d_])"
)
_NOT_PROSE = re.compile(r"(<head>.*?</head>|<code>.*?</code>|<bdi>.*?</bdi>|<[^>]*>)", re.DOTALL)
_UNBROKEN = re.compile(r"(?<=\d)(?: ?(?=%)| (?=[pnµmkMG]?(?:m|Pa|N|J|Hz)\b))|(?<=\bn) (?==)|(?<=\bn =) ")
_GREEK = {
    "λ": "lambda",
    "μ": "mu",
    "µ": "mu",
    "ν": "nu",
    "α": "alpha",
    "β": "beta",
    "σ": "sigma",
    "Π": "Pi",
    "Γ": "Gamma",
    "π": "pi",
}
_LATEX = (
    {character: rf"\{character}" for character in "&%$#_{}"}
    | {letter: f"$\\{name}$" for letter, name in _GREEK.items()}
    | {
        "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": "$<$",
        ">": "$>$", "′": "$'$", "²": "$^2$", "³": "$^3$", "·": r"$\cdot$", "×": r"$\times$", "±": r"$\pm$",
        "–": "--", "−": "$-$", "[": "{[}", "*": "{*}", "°": r"$^\circ$",
        "\N{FIGURE SPACE}": r"\phantom{0}", "\N{PUNCTUATION SPACE}": r"\phantom{.}",
    }
)  # fmt: skip


def html(page: str) -> str:
    """Of an escaped page. A number also stays on the line of its unit, and a size on that of its n."""
    pieces = _NOT_PROSE.split(page)
    pieces[::2] = (
        _UNBROKEN.sub("\N{NO-BREAK SPACE}", _SYMBOL.sub(r"\1\3<sub>\2\4</sub>", prose))
        for prose in pieces[::2]
    )
    return "".join(pieces)


def latex(text: str) -> str:
    return _typeset(text, lambda plain: "".join(_LATEX.get(c, c) for c in plain))


def mathtext(text: str) -> str:
    """For matplotlib."""
    return _typeset(text, literal)


def literal(text: str) -> str:
    """A user's text for matplotlib, in which a dollar sign would start a formula."""
    return text.replace("$", r"\$")


def _typeset(text: str, plain: Callable[[str], str]) -> str:
    pieces, end = [], 0
    for found in _SYMBOL.finditer(text):
        letter, index = filter(None, found.groups())
        command = f"\\{_GREEK[letter]}" if letter in _GREEK else letter
        pieces += [plain(text[end : found.start()]), rf"${command}_\mathrm{{{index}}}$"]
        end = found.end()
    return "".join([*pieces, plain(text[end:])])
