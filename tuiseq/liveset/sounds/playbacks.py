"""The audio that one loop plays: clips, and samples."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from tuiseq.catalog.patch import Patch
from tuiseq.dsp.instruments.sampler import Recorded, Role
from tuiseq.engine.loop import FIRST_PAD, Keys, Loop, Playback
from tuiseq.engine.side_chain import KICKS
from tuiseq.liveset.events.lane_notes import ONLY_SHOWN, PlaybackNumbers, Word
from tuiseq.liveset.sounds.clip_maker import ClipMaker, MadeSound
from tuiseq.liveset.sounds.sampler_files import SamplerNeeds, drums_in
from tuiseq.liveset.sounds.soundfonts import Banks
from tuiseq.notation.sampler_words import names_a_kick
from tuiseq.score import AUDIO, AudioFile, Filtered, RawSamples, Recording, Sample, Score, Stretched, Voice
from tuiseq.score.harmony import Tuner
from tuiseq.score.note_effect import NoteEffect
from tuiseq.score.notes import AS_RECORDED
from tuiseq.score.stretches import possible_pitches
from tuiseq.settings.channels import Mix
from tuiseq.settings.tempo import TempoMap
from tuiseq.theory.drums import names_of_drum
from tuiseq.wording import HintedError

_FARTHEST = 24  # semitones that a keyboard takes a folder of samples beyond its own. Each costs memory


@dataclass
class Playbacks:
    maker: ClipMaker | None
    tempo: float | None
    chosen: Mapping[Patch, Patch]  # instruments, by those that the score names
    sampler_files: Mapping[str, AudioFile | HintedError]
    banks: Banks
    arrange: Callable[[Score, "Playbacks"], tuple[Mix, Loop]]  # a passage that is to be bounced
    rungs: Sequence[float] = ()  # the tempos that audio is also stretched to, if the tempo moves
    _made: dict[tuple[Recording, float | None], MadeSound] = field(default_factory=dict)
    _numbered: dict[Hashable, tuple[int, MadeSound, Playback]] = field(default_factory=dict)

    @property
    def all(self) -> tuple[Playback, ...]:
        return tuple(playback for _, _, playback in self._numbered.values())

    def at_tempo(self, tempo: TempoMap | None) -> "Playbacks":
        """The same playbacks, to which audio is added as it sounds at a scene's tempo."""
        return replace(self, tempo=tempo.first if tempo else None, rungs=tempo.rungs if tempo else ())

    def of(
        self,
        score: Score,
        voice: Voice,
        octave: float | str,
        effects: Sequence[NoteEffect],
        sampler: SamplerNeeds | None,
        tuner: Tuner,
    ) -> PlaybackNumbers:
        sampled = bool(voice.samples) and voice.instrument not in self.chosen
        if (maker := self.maker) is None:
            return PlaybackNumbers({} if sampled else None, {}, 1)
        pitches = possible_pitches(voice, octave, effects, tuner) if sampled else ()
        of_pitch = {pitch: self._number(_repitched(maker, voice, pitch), True, True) for pitch in pitches}
        of_clip = {
            (recording, cut): self._number(
                self._sound(maker, recording, score),
                cut,
                not maker.target.raw,
                by_tempo={
                    bpm: replace(self, tempo=bpm)._sound(maker, recording, score)
                    for bpm in (self.rungs if isinstance(recording, Stretched | Filtered) else ())
                },
            )
            for recording, cut in dict.fromkeys((clip.recording, clip.cut) for clip in voice.clips)
        }
        trim, of_word = 1 if score.notation == AUDIO else maker.target.trim, None
        if sampler and voice.has_notes:
            of_word = self._for_sampler(maker, score, voice, sampler, tuner)
        return PlaybackNumbers(of_pitch if sampled else None, of_clip, trim, of_word)

    def keys_of(self, voice: Voice, sounds: PlaybackNumbers) -> Keys | None:
        """The sample of each MIDI note. A sampler without a file has its words in turn, from note 36 on."""
        if self.maker and sounds.of_pitch is not None:
            recorded = [pitch for pitch, _ in voice.samples]
            reach = range(min(recorded) - _FARTHEST, max(recorded) + _FARTHEST + 1)
            made = {pitch: self._number(_repitched(self.maker, voice, pitch), True, True) for pitch in reach}
            octaves = (min(reach[(key - reach.start) % 12 :: 12], key=lambda p: abs(p - key)) for key in range(128))
            return Keys(tuple(map(made.__getitem__, octaves)), sounds.trim)
        words = {word: number for word, number in (sounds.of_word or {}).items() if number != ONLY_SHOWN}
        if not (found := list(dict.fromkeys(words.values()))):
            return None
        words |= {w.root: n for w, n in words.items() if isinstance(w, Sample) and w.file and w.root != AS_RECORDED}
        pads = (words.get(None, found[(key - FIRST_PAD) % len(found)]) for key in range(128))
        return Keys(tuple(words.get(key, pad) for key, pad in enumerate(pads)), 1)

    def _for_sampler(
        self, maker: ClipMaker, score: Score, voice: Voice, sampler: SamplerNeeds, tuner: Tuner
    ) -> dict[Word, int]:
        bar, found = float(score.bar), dict[Word, int]()
        seconds = sampler.bars * bar * 60 / (bpm := self.tempo or float(score.bpm))
        wanted: dict[Word, tuple[str, Sample | None]] = {
            word: (sampler.file, word) for word in (None, *voice.words, *tuner.added_slices(voice.words))
        }
        wanted |= {
            pitch: (name, Sample(None, pitch, word=names_of_drum(pitch)[0]))
            for pitch, name in drums_in(voice, sampler).items()
        }
        for key, (name, word) in wanted.items():
            file = (word and word.file) or self.sampler_files.get(name)
            if isinstance(file, AudioFile):
                role = Role(word.root, word.number, word.number is None) if word else Role()
                is_kick = role.root in KICKS if word and word.file else names_a_kick(name) and role.number is None
                role = role._replace(bar=bar, is_kick=is_kick and not sampler.bars, word=word.word if word else "")
                rate = maker.target.rate
                if not role.plays_out:
                    # At another rate, a loop would not be a whole number of frames.
                    rate = file.rate if (file.marks.loop or sampler.loops) and not seconds else rate
                    role = role._replace(recorded=Recorded(*file.marks, rate / maker.target.rate))
                by_tempo = {one: maker.sample(file, rate, seconds * bpm / one) for one in self.rungs if seconds}
                found[key] = self._number(maker.sample(file, rate, seconds), True, True, role, by_tempo)
            elif name:
                found[key] = ONLY_SHOWN
        return found

    def _number(
        self,
        made: MadeSound,
        cut: bool,
        soft: bool,
        role: Role | None = None,
        by_tempo: Mapping[float, MadeSound] | None = None,
    ) -> int:
        rungs = (by_tempo or {}).items()
        playback = Playback(made.sound, cut, soft, role, tuple((bpm, one.sound) for bpm, one in rungs))
        key = made.key, cut, soft, role, *(one.key for _, one in rungs)
        return self._numbered.setdefault(key, (len(self._numbered), made, playback))[0]

    def _sound(self, maker: ClipMaker, recording: Recording, score: Score, in_memory: bool = False) -> MadeSound:
        if isinstance(recording, AudioFile):
            return maker.file(recording, in_memory=in_memory)
        if (key := (recording, self.tempo)) not in self._made:
            if isinstance(recording, RawSamples):
                self._made[key] = maker.samples(recording)
            elif isinstance(recording, Stretched):
                # At its written tempo, audio is as long as its beats.
                whole = replace(self, tempo=None)._sound(maker, recording.recording, score, in_memory=True)
                self._made[key] = maker.stretched(whole, float(recording.beats) * 60 / (self.tempo or float(score.bpm)))
            else:
                inner = replace(self, rungs=(), _numbered={})
                mix, loop = self.arrange(recording.passage, inner)
                self._made[key] = maker.bounce(recording, mix, loop, [made for _, made, _ in inner._numbered.values()])
        return self._made[key]


def _repitched(maker: ClipMaker, voice: Voice, pitch: int) -> MadeSound:
    nearest, file = min(voice.samples, key=lambda sample: abs(sample[0] - pitch))
    return maker.file(file, pitch - nearest)
