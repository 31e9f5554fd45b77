"""Turn Markdown and TeX into HTML and MathML that hold no script, link or style of the writer's."""

import html
import re
from typing import Any
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from markupsafe import Markup

_MARKDOWN = MarkdownIt("js-default").disable(["link", "image", "autolink", "reference"])
# Code and escaped dollars come first, so that no formula is found in them. Stars between two
# operands, as in 2*3*4 or x**2, are arithmetic, which Markdown would take for emphasis.
_FORMULA = re.compile(
    r"(?P<ticks>`+|~~~).*?(?P=ticks)|\\\$|\$\$(?P<block>.+?)\$\$|\\\[(?P<bracket>.+?)\\\]"
    r"|(?P<bare>\\begin\{(?P<name>[a-z*]+)\}.*?\\end\{(?P=name)\})"
    r"|\$(?P<inline>(?:(?!\n\n)[^$])+)\$(?!\d)|\\\((?P<round>.+?)\\\)"
    r"|(?<=[\w)\]}|!'$])(?P<stars>\*\*?)(?=[\w(\[{|$\\]|[-+.][\d(])",
    re.DOTALL,
)
# The attributes that a browser draws, or that only adjust a space. Any other would be lost.
_LAYOUT = re.compile(
    "mathvariant=(normal|italic|bold|bold-italic)|(xmlns|display|displaystyle|scriptlevel|accent|"
    "stretchy|fence|form|largeop|movablelimits|linethickness|(min|max)size|[lr]space|"
    r"columnalign|(row|column)spacing|width|height|depth|voffset)=[-+.:/\w ]*"
)
_HIDES_TEXT = re.compile(r"\\(def|(re)?new|Declare)|(?<!\\)%")  # A macro or a comment.
_UNREAD = re.compile(r"[\\&$]|\d[a-z]{2}$")  # A command, a separator or a length, left as text.
_UNDERBRACE = "\u23df"
# How an editor refers to a pasted picture. A file's name may hold brackets, as in "photo (1).png".
_ATTACHMENT = re.compile(
    r"!\[[^\]\n]*\]\(<?attachment:(?:[^()\n]|\([^()\n]*\))+\)|<img [^<>]*\battachment:[^<>]*>"
)
_SLOT = "\ue000"  # A private character keeps a formula's place while Markdown is read.


def _faithful(element: Element) -> bool:
    """Whether the converter understood this part, and a browser will draw all of it."""
    if arguments := {"mfrac": 2, "msqrt": 1}.get(element.tag):
        # To TeX, \binom52 has two arguments. The converter takes 52 for the first.
        numbers = [part.text or "" for part in element.findall("mn")]
        if len(element) != arguments or any(len(number) > 1 for number in numbers):
            return False
    if element.tag == "mpadded":  # It prints one part over another, as for \not<, or shifts it.
        return False
    if element.tag in ("mover", "munder") and len(element) == 2:
        # Browsers do not stretch a bar or a hat, so over x+y it would stand on the + alone.
        base, mark = element
        if mark.tag == "mo" and mark.text != _UNDERBRACE and len("".join(base.itertext())) > 1:
            return False
    drawn = all(_LAYOUT.fullmatch(f"{name}={value}") for name, value in element.items())
    return drawn and not _UNREAD.search(element.text or "")


def _mathml(tex: str, display: str) -> str:
    """The formula, or "" unless all of it can be typeset."""
    unescaped = re.sub(r"\\[\\{}]", "", tex)
    if _HIDES_TEXT.search(tex) or unescaped.count("{") != unescaped.count("}"):
        return ""
    # The converter knows these under one spelling only.
    tex = re.sub(r"\{align(ed)?\}", "{align*}", tex)
    tex = re.sub(r"(\\math(bb|cal|frak)) +(\w)", r"\1{\3}", tex)
    tex = re.sub(r"\\not *=", r"\\neq ", tex)
    try:
        math = convert_to_element(tex, display=display)
        for element in math.iter():  # The library's own output leaves text unescaped.
            element.text = html.unescape(element.text or "")
        return tostring(math, "unicode") if all(map(_faithful, math.iter())) else ""
    except Exception:  # Faulty TeX can fail in any way at all.
        return ""


def typeset(source: str) -> Markup:
    """What cannot be typeset faithfully is shown as it was typed."""
    formulas = []

    def hold(match: re.Match[str]) -> str:
        kind = match.lastgroup
        if kind is None or kind == "ticks":
            return match[0]
        display = "inline" if kind in ("inline", "round") else "block"
        math = "" if kind == "stars" else _mathml(match[kind], display)
        formulas.append(math or html.escape(match[0]))
        return f"{_SLOT}{len(formulas) - 1}{_SLOT}"

    page = _MARKDOWN.render(_FORMULA.sub(hold, source.replace(_SLOT, "")))
    for k, formula in enumerate(formulas):
        page = page.replace(f"{_SLOT}{k}{_SLOT}", formula, 1)
    return Markup(page)


def prose(cell: dict[str, Any]) -> Markup:
    """A student's text cell. Its pasted pictures are shown below it, and a word keeps their place.

    If one of them cannot be shown, the references stay as they were typed.
    """
    source = cell["source"]
    pictures = sum("image" in shown for shown in cell["shown"])
    if len(set(_ATTACHMENT.findall(source))) <= pictures:
        source = _ATTACHMENT.sub("[picture]", source)
    return typeset(source)
