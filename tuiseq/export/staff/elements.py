"""Builds XML elements. In the names of attributes and children, `_` stands for `-`."""

from xml.etree.ElementTree import Element, SubElement


def add(parent: Element, tag: str, text: object = None, /, **attributes: str | None) -> Element:
    given = {key.replace("_", "-"): value for key, value in attributes.items() if value is not None}
    element = SubElement(parent, tag, given)
    element.text = None if text is None else str(text)
    return element


def add_all(parent: Element, tag: str, **children: object) -> Element:
    """Adds an element, with a child for each value that is not None."""
    element = add(parent, tag)
    for name, text in children.items():
        if text is not None:
            add(element, name.replace("_", "-"), text)
    return element
