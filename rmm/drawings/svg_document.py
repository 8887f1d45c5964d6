"""An SVG file as a tree of elements, each with the properties that the style sheets give it."""

import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

import cssselect2
import tinycss2

from rmm.drawings.sketch import MOST_BYTES, Sketch, require_few_entities, require_shallow
from rmm.errors import InputError

_SVG = "{http://www.w3.org/2000/svg}"


class SvgDocument:
    """Each element's attributes are overwritten by its style, as CSS ranks them."""

    def __init__(self, path: Path, sketch: Sketch) -> None:
        self.root = _parsed(path.read_bytes(), sketch)
        if tag(self.root) != "svg":
            raise InputError("it is XML, but not SVG")
        self._named = {element.get("id"): element for element in reversed(list(self.root.iter()))}
        self._element_count(self.root, {}, 0)
        _apply_styles(self.root, sketch)

    def target(self, reference: str) -> Element:
        """What `#name` or `url(#name)` stands for."""
        address = reference.strip().removeprefix("url(").partition(")")[0].strip("'\" ")
        if not address.startswith("#"):
            raise InputError(f"it refers to {address[:80]!r}, but no other file is ever opened: embed that")
        if address[1:] not in self._named:
            raise InputError(f"it refers to {address[:80]!r}, which it does not hold")
        return self._named[address[1:]]

    def _element_count(self, element: Element, known: dict[Element, int], depth: int) -> int:
        """With every `use` expanded, but without expanding them."""
        require_shallow(depth)
        if element not in known:
            children = list(element)
            if tag(element) == "use" and (name := link(element)[1:]) in self._named:
                children.append(self._named[name])
            known[element] = 1 + sum(self._element_count(child, known, depth + 1) for child in children)
            require_few_entities(known[element])
        return known[element]


def tag(element: Element) -> str:
    """That of another namespace keeps its braces."""
    return element.tag.removeprefix(_SVG)


def link(element: Element) -> str:
    return element.get("href") or element.get("{http://www.w3.org/1999/xlink}href") or ""


def _parsed(content: bytes, sketch: Sketch) -> Element:
    """Illustrator abbreviates with entities, so plain ones are allowed. The parser fetches nothing."""
    references = content.count(b"&")

    def check_entity(name: str, is_parameter: bool, value: str | None, *_: Any) -> None:
        if value is None:
            raise InputError(f"its entity {name!r} lies in another file, which is never opened")
        if is_parameter or "&" in value or len(value) * references > MOST_BYTES:
            raise InputError(f"its entity {name!r} holds others, or may expand beyond {MOST_BYTES} bytes")

    def check_instruction(target: str, _: str) -> None:
        if target == "xml-stylesheet":
            sketch.leave_out("style sheet in another file")

    checker = expat.ParserCreate()
    checker.EntityDeclHandler, checker.ProcessingInstructionHandler = check_entity, check_instruction
    content = content.lstrip()
    try:
        checker.Parse(content, True)
        return ElementTree.fromstring(content)
    except InputError:
        raise
    except (expat.ExpatError, ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"it cannot be read as SVG ({error}): save it as plain SVG") from error


def _apply_styles(root: Element, sketch: Sketch) -> None:
    matcher = cssselect2.Matcher()
    sheets = " ".join(element.text or "" for element in root.iter() if tag(element) == "style")
    for rule in tinycss2.parse_stylesheet(sheets, skip_comments=True, skip_whitespace=True):
        try:
            selectors = (
                cssselect2.compile_selector_list(rule.prelude) if rule.type == "qualified-rule" else []
            )
        except cssselect2.SelectorError:
            selectors = []
        for selector in selectors:
            matcher.add_selector(selector, _declarations(rule.content))
        if not selectors and getattr(rule, "lower_at_keyword", "") != "font-face":
            sketch.leave_out("style rule that is imported, conditional or faulty")
    # Selectors see the attributes as they were written, so all are matched before any is changed.
    wrappers = cssselect2.ElementWrapper.from_xml_root(root).iter_subtree()
    for element, matches in [(each.etree_element, matcher.match(each)) for each in wrappers]:
        declarations = [one for *_, pseudo, rule in matches if pseudo is None for one in rule]
        declarations += _declarations(element.get("style", ""))
        for one in sorted(declarations, key=lambda one: one.important):
            element.set(one.lower_name, re.sub(r"/\*.*?\*/", "", tinycss2.serialize(one.value)).strip())


def _declarations(block: Any) -> list[Any]:
    return [one for one in tinycss2.parse_blocks_contents(block) if one.type == "declaration"]
