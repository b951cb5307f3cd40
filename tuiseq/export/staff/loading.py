"""Loads MusicXML into verovio, and mends what that reads wrongly in its own format, MEI."""

import re
from collections import defaultdict
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import verovio

from tuiseq.export.staff.elements import add

_ID = "{http://www.w3.org/XML/1998/namespace}id"

KeyChanges = dict[str, dict[int, int]]  # by the id of a bar, the new signature of each staff whose key changes


def load(toolkit: verovio.toolkit, musicxml: bytes) -> bool:
    """Returns whether verovio could read the score."""
    score = ElementTree.fromstring(musicxml)
    for harmony in score.iter("harmony"):  # verovio would print the degrees a second time
        harmony[:] = [child for child in harmony if child.tag != "degree"]
    for number, measure in enumerate(score.iterfind("part[1]/measure")):
        measure.set("id", f"bar{number}")
    if not toolkit.loadData(ElementTree.tostring(score, "unicode")):
        return False
    keys = _key_changes(score)
    if not keys and score.find(".//multiple-rest") is None:
        return True
    mei = ElementTree.fromstring(re.sub(' xmlns="[^"]*"', "", toolkit.getMEI(), count=1))
    _change_keys(mei, keys)
    _rest_on_all_staves(mei)
    return bool(toolkit.loadData(ElementTree.tostring(mei, "unicode")))


def _key_changes(score: Element) -> KeyChanges:
    found, staves_above = defaultdict[str, dict[int, int]](dict), 0
    for part in score.iter("part"):
        staves = int(part.findtext("measure/attributes/staves", "1"))
        for number, measure in enumerate(part[1:], 1):
            for key in measure.iterfind("attributes/key"):
                for staff in [int(key.attrib["number"])] if "number" in key.attrib else range(1, staves + 1):
                    found[f"bar{number}"][staves_above + staff] = int(key.findtext("fifths", "0"))
        staves_above += staves
    return found


def _change_keys(mei: Element, keys: KeyChanges) -> None:
    """Gives each staff its own changes of key, where verovio gave all of them those of the first."""
    opening = mei.find(".//scoreDef")
    for change in mei.iter("scoreDef"):
        change[:] = [child for child in change if child.tag != "keySig" or change is opening]
    for parent in [element for element in mei.iter() if element.tag in ("section", "ending")]:
        for measure in parent.findall("measure"):
            if own := keys.get(measure.get(_ID, "")):
                place = [*parent].index(measure)
                if not place or (change := parent[place - 1]).tag != "scoreDef":
                    parent.insert(place, change := Element("scoreDef"))
                group = add(change, "staffGrp")
                for staff, fifths in own.items():
                    signature = f"{abs(fifths)}{'s' * (fifths > 0)}{'f' * (fifths < 0)}"
                    add(add(group, "staffDef", n=str(staff)), "keySig", sig=signature)


def _rest_on_all_staves(mei: Element) -> None:
    """Copies each multi-bar rest to a keyboard's lower staff."""
    for measure in mei.iter("measure"):
        if (rest := measure.find("staff/layer/multiRest")) is not None:
            for staff in measure.findall("staff")[1:]:
                staff[:] = []
                add(add(staff, "layer", n="1"), "multiRest", num=rest.get("num"))
