"""Lists every instrument and effect, and checks settings against their declarations."""

import pkgutil
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from typing import Any

from tuiseq.catalog.declaration import Declaration
from tuiseq.catalog.general_midi import GM, program_named
from tuiseq.catalog.index import INDEX, read_index
from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.values import check_value, read_value
from tuiseq.pattern.moving import moving_among
from tuiseq.pattern.reader import QUOTES
from tuiseq.wording import HintedError, shown, unknown


class Catalog:
    """The declarations that the index lists for some packages, in the order of their categories."""

    def __init__(self, kind: str, categories: tuple[str, ...], *packages: str) -> None:
        self.kind, self.categories, self.packages = kind, categories, packages
        self.parse = lru_cache(512)(self._parse)  # every save parses the patches of all voices again
        self.load_class = cache(self._load_class)

    @cached_property
    def by_name(self) -> dict[str, Declaration]:
        found = (declaration for package in self.packages for declaration in read_index()[package])
        return {one.name: one for one in sorted(found, key=lambda one: self.categories.index(one.category))}

    def __getitem__(self, name: object) -> Declaration:
        if not isinstance(name, str) or name not in self.by_name:
            raise unknown(self.kind, name, self.by_name)
        return self.by_name[name]

    def _load_class(self, name: str) -> Any:
        """Import the one module that implements a declaration, and return its class."""
        stale = RuntimeError(f"the {self.kind} '{name}' is missing or out of date in {INDEX.name}; run `make docs`")
        try:
            found = pkgutil.resolve_name(self.by_name[name].class_path)
        except (KeyError, ModuleNotFoundError, AttributeError) as error:
            raise stale from error
        if found.declaration() != self.by_name[name]:
            raise stale
        return found

    def meaning_of(self, name: str) -> tuple[str, dict[str, Value]]:
        """Return the declared name and the values that a name stands for, as `trumpet` does for `gm:program=56`."""
        return name, {}

    def patch(self, name: object, values: Mapping[str, object] | None = None) -> Patch:
        """Check these values, and fill in the defaults of the others."""
        declared = self[name]
        checked = {key: check_value(declared.parameter(key), value) for key, value in (values or {}).items()}
        every = {parameter.name: checked.get(parameter.name, parameter.default) for parameter in declared.parameters}
        return Patch(declared.name, every, written=checked)

    def unusual(self, patch: Patch) -> dict[str, Value]:
        """Return the values of a patch that differ from their defaults."""
        return {p.name: patch.values[p.name] for p in self[patch.type].parameters if patch.values[p.name] != p.default}

    def _parse(self, spec: str) -> Patch:
        """Read `name` or `name:param=value,param=value`."""
        name, _, settings = spec.partition(":")
        kind, values = self.meaning_of(name.strip().lower())
        declared, written = self[kind], dict(values)
        for start, end in setting_spans(spec, len(spec) - len(settings)):
            setting = spec[start:end]
            key, equals, text = setting.partition("=")
            if not equals:
                first = declared.parameters[0]
                example = f"{declared.name}:{first.name}={first.default}"
                raise HintedError(f"{shown(setting)} is not of the form param=value, as in {example}")
            parameter = declared.parameter(key.strip().lower())
            try:
                values[parameter.name] = read_value(parameter, text)
                # As plain text, a moving value would be put in quotes when the patch is written out.
                written[parameter.name] = moving_among(values).get(parameter.name) or text.strip().strip(QUOTES)
            except HintedError as error:
                raise error.moved(end - len(text)) from error
        return replace(self.patch(declared.name, values), written=written)


class _Instruments(Catalog):
    def meaning_of(self, name: str) -> tuple[str, dict[str, Value]]:
        program = None if name in self.by_name else program_named(name)
        return (name, {}) if program is None else (GM, {"program": program})


def setting_spans(spec: str, start: int) -> Iterator[tuple[int, int]]:
    """Yield the start and end of each setting. A comma inside brackets or quotes belongs to a moving value."""
    depth, quoted = 0, False
    for index, character in enumerate(spec[start:], start):
        quoted ^= character in QUOTES
        depth += 0 if quoted else (character in "([<{") - (character in ")]>}")
        if character == "," and depth <= 0 and not quoted:
            yield from [(start, index)] if spec[start:index].strip() else ()
            start = index + 1
    yield from [(start, len(spec))] if spec[start:].strip() else ()


def panel_names(kinds: Iterable[str]) -> list[str]:
    """Name the effects of a chain: the first delay is `delay`, and the second is `delay-2`."""
    counts, names = dict[str, int](), []
    for kind in kinds:
        counts[kind] = counts.get(kind, 0) + 1
        names.append(kind if counts[kind] == 1 else f"{kind}-{counts[kind]}")
    return names


EFFECT_CATEGORIES = ("Distortion", "Delay", "Filter", "Modulation", "Dynamics", "Reverb")
EFFECTS = Catalog("effect", EFFECT_CATEGORIES, "tuiseq.dsp.effects")  # those that change sound
_NOTE_EFFECTS = "tuiseq.note_effects.effects"
NOTE_EFFECTS = Catalog("effect", ("Notes",), _NOTE_EFFECTS)
ALL_EFFECTS = Catalog("effect", ("Notes", *EFFECT_CATEGORIES), _NOTE_EFFECTS, "tuiseq.dsp.effects")
INSTRUMENT_CATEGORIES = ("Keys", "Synth", "Wave", "Acoustic", "Illusion", "Drums", "Gear")
INSTRUMENTS = _Instruments("instrument", INSTRUMENT_CATEGORIES, "tuiseq.dsp.instruments")
