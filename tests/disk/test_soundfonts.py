"""From a bank's bytes to the sound of one note."""

import random
import shutil
import struct
from pathlib import Path

import numpy as np
import pytest

from tests.banks import Sample, bank, cents_of, preset, two_programs, zone
from tests.measure import RATE, amplitude_at, between_harmonics, decibels, envelope, part, peak_hz, rms, sine
from tests.sets import Player
from tuiseq.disk import places
from tuiseq.disk.soundfont import loading
from tuiseq.disk.soundfont.bank import open_bank
from tuiseq.disk.soundfont.chunks import BankError
from tuiseq.disk.soundfont.finding import find_bank
from tuiseq.disk.soundfont.loading import load_program
from tuiseq.dsp.soundfont.zones import Selection

ALL = range(128)
STEADY = Sample(np.full(4410, 0.5))
NOISE = Sample(np.random.default_rng(1).uniform(-0.5, 0.5, RATE), (0, RATE))
PLAIN = 0.5 * 0.25 * 2**0.25  # a steady sample's level: the trim, and what the filter gives back


def opened(data):
    (path := Path(f"{hash(data)}.sf2")).write_bytes(data)
    return open_bank(path)


def player(data, spec="gm", rate=RATE):
    own, found = Player(spec, rate), opened(data)
    own.instrument.programs = {Selection("", 0, 0): load_program(found, found.preset_for(0, 0), ALL, ALL)}
    return own


def sound(*zones, pitch=69, held=0.3, seconds=0.3, velocity=100, added=({},), kind="sf2"):
    return player(bank(preset(*zones, added=added), kind=kind)).note(pitch, held, velocity=velocity).play(seconds)


def level(audio, time):
    return decibels(rms(part(audio[0], time - 0.002, time + 0.002)) / PLAIN)


@pytest.mark.parametrize(
    ("own", "pitch", "cents"),
    [
        (zone(), 69, 0),
        (zone(), 50, -1900),
        (zone(root=57), 69, 1200),
        (zone(coarse_tune=-2, fine_tune=30), 69, -170),
        (zone(scale_tuning=50), 81, 600),
        (zone(key=71), 30, 200),
        (zone(Sample(rate=22050, cents=-40)), 69, -1240),
        (zone(Sample(root=255)), 60, 0),
        (zone(shape_to_pitch=700, shape_sustain=500), 69, 350),
    ],
)
def test_tuning(own, pitch, cents):
    assert 1200 * np.log2(peak_hz(sound(own, pitch=pitch)[0, 999:]) / 441) == pytest.approx(cents, abs=0.5)


def test_the_pitch_holds_at_any_rate():
    assert peak_hz(player(bank(), rate=96000).note(69, 1).play(0.3)[0], 96000) == pytest.approx(441, abs=0.1)


@pytest.mark.parametrize("loop", [(1000, 2000), (0, 100), (4310, 4410)])
def test_a_loop_has_no_seam(loop):
    assert between_harmonics(sound(zone(Sample(loop=loop)), pitch=76, held=1, seconds=1)[0, 5000:], 660.75, 30) < -75


@pytest.mark.parametrize(("mode", "seconds"), [(0, 0.1), (2, 0.1), (1, 0.6), (3, 0.3 + 2410 / RATE)])
def test_loop_modes(mode, seconds):
    audio = sound(zone(mode=mode, release=cents_of(9)), seconds=0.6)
    assert np.flatnonzero(audio[0])[-1] / RATE == pytest.approx(seconds, abs=0.025 * (mode == 3) + 0.002)


def test_offsets_move_a_sample_and_its_loop_but_never_into_its_neighbour():
    stairs, loud = Sample(np.repeat([0.1, 0.2, 0.3, 0.4], 11025), (0, 11025)), zone(STEADY, keys=(0, 0))

    def heard(**offsets):
        audio = sound(loud, zone(stairs, **offsets), zone(NOISE, keys=(0, 0)), held=2, seconds=1.25)[0]
        return (audio[5000::11025] / PLAIN * 5).round(2).tolist()

    assert heard(mode=0, start=11025, end=-11025) == [2, 3, 0, 0, 0]
    assert heard(mode=0, far_start=1, start=307) == [4, 0, 0, 0, 0]
    assert heard(loop_start=22050, loop_end=22050) == [1, 2, 3, 3, 3]
    assert heard(mode=0, start=-3000, end=30000) == [1, 2, 3, 4, 0]


def test_ranges_pick_zones_and_layers_add_up():
    zones = zone(STEADY, keys=(60, 70)), zone(STEADY, velocities=(90, 127))
    found = [sound(*zones, pitch=p, velocity=v)[0, 999] / (v / 100) ** 2 for p in (60, 71) for v in (89, 90)]
    assert np.array(found) / PLAIN == pytest.approx([1, 2, 0, 1], abs=1e-3)
    assert not sound(*zones, added=[{"keys": (0, 68)}]).any()


def test_a_local_zone_replaces_the_global_one_and_a_preset_adds():
    zones = zone(None, coarse_tune=5, fine_tune=50), zone(coarse_tune=2)
    added = {"shared": True, "coarse_tune": 9, "fine_tune": 50}, {"coarse_tune": 9, "root": 0}
    assert peak_hz(sound(*zones, added=added)[0]) == pytest.approx(882, abs=0.1)


def test_attenuation_velocity_and_pan():
    assert level(sound(zone(STEADY, attenuation=100), velocity=50), 0.1) == pytest.approx(-4 - 12.04, abs=0.02)
    assert level(sound(zone(STEADY, velocity=50)), 0.1) == pytest.approx(-12.04, abs=0.02)
    for pan, sides in ((-500, [2**0.5, 0]), (250, [0.5412, 1.3066])):
        assert sound(zone(STEADY, pan=pan))[:, 999] / PLAIN == pytest.approx(sides, abs=1e-3)


def test_the_envelope_rises_in_amplitude_and_falls_in_decibels():
    times = {name: cents_of(seconds) for name, seconds in {"delay": 0.125, "attack": 0.25, "hold": 0.125}.items()}
    audio = sound(zone(STEADY, **times, decay=0, sustain=250, release=0), held=1, seconds=2)
    found = [level(audio, time) for time in (0.25, 0.45, 0.625, 0.9, 1.25)]
    assert found == pytest.approx([-6.02, 0, -12, -24, -48], abs=0.2)
    assert not part(audio[0], 0, 0.12).any() and not part(audio[0], 1.76, 2).any()


def test_high_keys_decay_sooner():
    audio = sound(zone(STEADY, decay=1200, sustain=1000, key_to_decay=100), pitch=72)
    assert level(audio, 0.25) == pytest.approx(-24, abs=0.2)


def test_the_panel_can_soften_the_start_and_lengthen_the_end():
    audio = player(bank(preset(zone(STEADY))), "gm:attack=200,release=1000").note(69, 0.3).play(0.6)
    assert [level(audio, time) for time in (0.1, 0.25, 0.55)] == pytest.approx([-6, 0, -24], abs=0.2)


@pytest.mark.parametrize(("resonance", "wanted"), [(0, [0, -3.01, -24.1]), (200, [-9.45, 7, -33.6])])
def test_the_filter(resonance, wanted):
    def gain(hz):
        tone = Sample(sine(hz, 1), (0, RATE))
        return decibels(rms(sound(zone(tone, cutoff=6900, resonance=resonance))[0, 6000:]) / PLAIN * 2**0.5)

    assert [gain(hz) for hz in (110, 440, 1760)] == pytest.approx(wanted, abs=0.25)


def test_the_second_envelope_opens_the_filter_and_velocity_does_not():
    own = zone(NOISE, cutoff=6900, shape_to_cutoff=4800, shape_decay=cents_of(0.2), shape_sustain=1000)
    audio = sound(own)[0]
    assert rms(part(audio, 0, 0.02)) > 3 * rms(part(audio, 0.2, 0.3))
    np.testing.assert_allclose(sound(own, velocity=50)[0] * 4, audio, atol=1e-6)


def test_the_lfos_are_triangles_that_start_upwards_after_their_delay():
    four_hz = cents_of(4 / 8.176)
    audio = sound(zone(STEADY, lfo_to_level=60, lfo_rate=four_hz, lfo_delay=cents_of(0.125)), held=1, seconds=0.5)
    assert [level(audio, time) for time in (0.1, 0.189, 0.251, 0.314)] == pytest.approx([0, 6, 0, -6], abs=0.3)
    audio = sound(zone(vibrato_to_pitch=1200, vibrato_rate=cents_of(0.5 / 8.176)), held=2, seconds=2)[0]
    assert [peak_hz(part(audio, t - 0.02, t + 0.02)) for t in (0.25, 1.25)] == pytest.approx([623.7, 311.8], rel=0.01)


def test_a_banks_own_modulators_follow_velocity():
    flat = zone(STEADY, mods=[(0x0502, "attenuation", 0, 0)])
    assert level(sound(flat, velocity=20), 0.1) == pytest.approx(level(sound(flat, velocity=127), 0.1), abs=0.01)
    bent = zone(mods=[(0x0002, "fine_tune", 1270, 0), (0x0081, "fine_tune", 999, 0)])
    assert peak_hz(sound(bent, velocity=120)[0]) == pytest.approx(882, abs=0.1)


@pytest.mark.parametrize("velocity", [40, 100, 127])
def test_a_zone_that_takes_its_level_from_breath_follows_velocity(velocity):
    blown = zone(NOISE, cutoff=8000, mods=[(0x0502, "attenuation", 0, 0), (0x0582, "attenuation", 800, 0)])
    struck = zone(NOISE, cutoff=8000, mods=[(0x0502, "attenuation", 800, 0)])
    blown["mods"].append((0x0082, "cutoff", 2000, 0))
    struck["mods"].append((0x0002, "cutoff", 2000, 0))
    assert rms(sound(blown, velocity=velocity)) > 1e-3
    np.testing.assert_allclose(sound(blown, velocity=velocity), sound(struck, velocity=velocity), atol=1e-6)


def test_in_any_other_zone_breath_rests_at_zero():
    assert peak_hz(sound(zone(mods=[(0x0082, "fine_tune", 1200, 0)]))[0]) == pytest.approx(441, abs=0.1)


@pytest.mark.parametrize(("controller", "cents"), [(69, -1200), (70, 0), (74, 0), (79, 0), (80, -1200)])
def test_the_sound_controllers_rest_in_the_middle(controller, cents):
    hz = peak_hz(sound(zone(mods=[(0x0280 | controller, "fine_tune", 1200, 0)]))[0])
    assert 1200 * np.log2(hz / 441) == pytest.approx(cents, abs=1)


@pytest.mark.parametrize("kind", ["sf2", "sf3"])
def test_a_looping_zone_without_loop_points_loops_its_whole_sample(kind):
    audio = sound(zone(NOISE, keys=(0, 0)), zone(Sample(loop=(0, 0))), held=1, seconds=1, kind=kind)[0]
    assert amplitude_at(part(audio, 0.8, 1), 441) == pytest.approx(PLAIN, rel=0.03)


def test_no_bank_is_louder_than_its_samples_at_full_volume():
    assert level(sound(zone(STEADY, attenuation=-9000)), 0.1) == pytest.approx(8.35, abs=0.02)


@pytest.mark.parametrize("mode", [0, 1])
def test_only_a_note_that_loops_is_joined_halfway(mode):
    own = player(bank(preset(zone(mode=mode)))).note(69, 1)
    own.instrument.join(999)
    assert own.play(0.05).any() == mode


def test_a_note_cuts_off_its_exclusive_class():
    zones = [zone(keys=(key, key), exclusive=group) for key, group in ((57, 1), (69, 1), (81, 2))]
    audio = player(bank(preset(*zones))).note(57, 1).note(81, 1).note(69, 1, at=0.1).play(0.4)[0, 5000:]
    assert [amplitude_at(audio, hz) > 1e-3 for hz in (220.5, 441, 882)] == [False, True, True]


def test_sf3_sounds_as_sf2_does():
    zones = zone(NOISE, keys=(0, 0)), zone(Sample(sine(441, 0.2), (2000, 4000)))
    plain, compressed = (sound(*zones, kind=kind) for kind in ("sf2", "sf3"))
    assert rms(plain - compressed) < 0.03 * rms(plain)


def test_24_bits():
    faint = zone(Sample(sine(441, 0.1, 1e-5)))
    assert amplitude_at(sound(faint, kind="24")[0], 441) == pytest.approx(2e-5 * PLAIN, rel=0.01)


def test_the_block_size_does_not_matter():
    own = zone(NOISE, mode=3, loop_start=100, loop_end=-32000, cutoff=8000, lfo_to_cutoff=900, vibrato_to_pitch=50)
    data = bank(preset(own, zone(mode=0, delay=-8000, cutoff=7000, end=-17), zone(Sample(loop=(7, 10)), release=-4000)))
    whole, *others = (player(data).note(80, 0.05).note(61, 0.1, 0.01).play(0.2, n) for n in (9999, 1, 64, 257))
    for other in others:
        np.testing.assert_allclose(other, whole, atol=1e-6)


def test_notes_ring_on_through_a_change_of_program():
    own, found = Player("gm"), opened(two_programs())
    own.instrument.programs = {
        Selection("", 0, n): load_program(found, found.preset_for(0, n), ALL, ALL) for n in (0, 56)
    }
    own.note(69, 0.4).play(0.1)
    own.instrument.set({**own.instrument.values, "program": 56}, 120)
    audio = own.note(69, 1, at=0.1).play(0.6)[0]
    assert [amplitude_at(part(audio, 0, 0.3), hz) for hz in (441, 882)] == pytest.approx([PLAIN] * 2, rel=0.01)
    assert np.ptp(envelope(part(audio, 0.4, 0.6), 1 / 49)) < 1e-4


def test_only_what_notes_reach_is_loaded_and_nothing_twice():
    layers = [zone(Sample(), keys=(n, n), velocities=ends) for n in range(9) for ends in ((0, 63), (64, 127))]
    found = opened(bank(preset(*layers)))
    programs = [load_program(found, found.preset_for(0, 0), keys, range(70, 90)) for keys in ({1}, {1, 2}, {2})]
    assert [one.samples.audio.size // 4410 for one in programs] == [1, 2, 2] and programs[1] is programs[2]


def changed(data, table, offset, layout, *values):
    at = data.rindex(table) + 8 + offset
    return data[:at] + struct.pack(layout, *values) + data[at + struct.calcsize(layout) :]


def fault_of(data):
    try:
        found = opened(data)
    except BankError as error:
        return str(error)
    load_program(found, own := found.preset_for(0, 0), ALL, ALL)
    return found.faults.get(own)


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (b"", "it is not an SF2 or SF3 SoundFont"),
        (b"\0" * 26 + b"sfArk", "it is packed with sfArk; unpack it first"),
        (bank()[:5000], "the part at byte 46 is cut short"),
        (bank().replace(b"smpl", b"none"), "it has no samples"),
        (bank().replace(b"igen", b"none"), "it has no table of instrument generators"),
        (changed(bank(), b"shdr", -4, "<I", 91), "its table of samples, at byte 9,146, has a wrong size"),
        (changed(bank(), b"phdr", 62, "<H", 9), "a list of zones leads outside its table"),
        (changed(bank(), b"ibag", 4, "<H", 999), "zone 0 leads outside its table"),
        (bank(preset(added=[{"instrument": 1}])), "'Tone' names an instrument that is not there"),
        (changed(bank(), b"igen", 6, "<H", 7), "'Tone' names a sample that is not there"),
        (changed(bank(), b"shdr", 24, "<I", 4411), "the sample 'wave' lies outside its data"),
        (bank(preset(zone(Sample(rate=0)))), "the sample 'wave' has a rate of 0 Hz"),
        (bank(preset(*[zone()] * 100, added=[{}] * 100)), "'Tone' has more than 8,192 zones"),
        (bank(kind="sf3").replace(b"OggS", b"RIFF"), "the sample 'wave' is no Ogg stream"),
        (bank(kind="sf3").replace(b"vorbis", b"xorbis"), "the sample 'wave' cannot be decoded"),
    ],
    ids=range(15),
)
def test_damage_is_named(data, fault):
    assert fault_of(data).removeprefix("it is damaged: ") == fault


def with_a_second_zone(sample=None, kind="sf2", **more):
    return bank(preset(zone(keys=(0, 99)), zone(sample or Sample(), keys=(100, 127)), **more), kind=kind)


@pytest.mark.parametrize(
    ("data", "how"),
    [
        (changed(with_a_second_zone(), b"shdr", 46 + 24, "<I", 99_999), "the sample 'wave' lies outside its data"),
        (changed(with_a_second_zone(), b"shdr", 46 + 24, "<I", 9), "the sample 'wave' lies outside its data"),
        (with_a_second_zone(Sample(rate=0)), "the sample 'wave' has a rate of 0 Hz"),
        (changed(with_a_second_zone(), b"igen", 22, "<H", 7), "'Tone' names a sample that is not there"),
        (with_a_second_zone(added=[{}, {"instrument": 1}]), "'Tone' names an instrument that is not there"),
        (b"xorbis".join(with_a_second_zone(kind="sf3").rsplit(b"vorbis", 1)), "the sample 'wave' cannot be decoded"),
    ],
    ids=range(6),
)
def test_a_damaged_zone_is_skipped_and_the_others_play(data, how):
    own = player(data)
    assert peak_hz(own.note(69, 0.3).play(0.3)[0]) == pytest.approx(441, abs=0.1)
    assert [damage.how for damage in open_bank(Path(f"{hash(data)}.sf2")).skipped.values()] == [how]


def test_a_program_that_is_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(loading, "MOST_FRAMES", 1 << 18)
    assert fault_of(bank(preset(*(zone(Sample(NOISE.values)) for _ in range(6))))) == "'Tone' needs more than 1 MB"


def test_no_damage_gives_anything_but_an_error_or_a_finite_sound():
    chance, played = random.Random(1), 0
    own = zone(Sample(sine(441, 0.01), (100, 200)), cutoff=9000, lfo_to_pitch=9, mods=[(2, "cutoff", 99, 3)])
    whole = bank(preset(own, zone(own["sample"], attack=-9000, resonance=9, loop_end=1, coarse_tune=1)))
    for _ in range(300):
        data = bytearray(whole)
        for _ in range(chance.randint(1, 3)):
            data[chance.randrange(whole.index(b"pdta"), len(data))] = chance.choice([0, 127, 255, chance.randrange(64)])
        if fault_of(bytes(data)) is None:
            played += 1
            assert np.isfinite(player(bytes(data)).note(0, 0.01).note(127, 0.01).play(0.03)).all()
    assert played > 100


def test_where_banks_are_found(write, private_home):
    system = private_home / "system"
    order = [Path("set/a2.SF3"), Path("set/a10.sf2"), places.data_folder() / "z.sf2"]
    order += [system / "sounds/sf2/default-GM.sf2", system / "sounds/sf2/A.sf2", system / "mscore-4.4/sound/MS.sf3"]
    for path in (*order, Path("set/._a.sf2"), Path("set/a.sf2/folder")):
        write(path, b"")
    assert find_bank("C:\\Old\\ms.sf3", Path("set")) == find_bank("MS", Path("set")) == order[-1]
    for path in order:
        assert find_bank("", Path("set")) == path
        path.unlink()
    shutil.rmtree("set")
    assert find_bank("", Path("set")) is None
