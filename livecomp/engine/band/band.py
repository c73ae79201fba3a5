"""All who make a sound: the line's own player, the accompanists, the layers and the drum."""

import itertools
from collections.abc import Callable, Sequence
from typing import Self

import msgspec
from msgspec.structs import replace

from livecomp.control import seating
from livecomp.control.parameters import Settings
from livecomp.engine import expression
from livecomp.engine.band import ornaments
from livecomp.engine.band.accompaniment import Accompaniment, Backdrop, SavedAccompaniment
from livecomp.engine.band.agenda import Agenda, event_of
from livecomp.engine.band.drum import Drum, SavedDrum
from livecomp.engine.band.keyboard import Keyboard
from livecomp.engine.band.layers import Layers, SavedLayers
from livecomp.engine.band.lineup import LAYERS, Lineup, SavedLineup
from livecomp.engine.band.ornaments import GivenNote, line_signs
from livecomp.engine.band.player import Player, SavedPlayer
from livecomp.engine.events import Event, Marked, Midi, Notice, PartNote, Seated, Step
from livecomp.engine.library import Library
from livecomp.ensemble.figures import LineNote
from livecomp.music import midi
from livecomp.music.chance import PART_ORNAMENT_DRAWS
from livecomp.music.gak import Gak
from livecomp.music.instruments import ACCOMPANISTS, FOLLOWERS, INSTRUMENTS, USUAL_LEAD, Seating
from livecomp.music.key import Key
from livecomp.music.saved import Saved
from livecomp.music.time import Ticks
from livecomp.preset.model import Preset

# A foresight returns the line's next note, and those that are foreseen after it.
Foresight = Callable[[], Sequence[LineNote]]


class SavedEnsemble(Saved, frozen=True, kw_only=True):
    accompaniment: SavedAccompaniment = msgspec.field(name="followers")  # Takes store it under that name.
    players: dict[str, SavedPlayer]


class SavedBand(Saved, frozen=True, kw_only=True):
    player: SavedPlayer  # the haegeum
    drum: SavedDrum
    ensemble: SavedEnsemble | None = None
    layers: SavedLayers | None = None
    lineup: SavedLineup | None = None


def _instrument_channels(settings: Settings, seats: Seating) -> dict[str, int]:
    """Return each instrument's MIDI channel, from 0; or only the line's if the ensemble does not play."""
    return dict(seats.instruments) or {seats.lead: settings.channel - 1}


class Band:
    """Turns the line's steps and the beats into sound, and sees that every note that it begins is ended."""

    def __init__(self, preset: Preset, library: Library, settings: Settings) -> None:
        self._preset = preset
        self._library = library
        self._order = itertools.count()
        self._players = {USUAL_LEAD: Player(Agenda(self._order))}  # Each other is added with its first note.
        self._drum = Drum(Agenda(self._order))
        self._accompaniment = Accompaniment()
        self._keyboard = Keyboard()
        self.lineup = Lineup()
        self._take(settings, seating.seating(settings, preset), library.key(preset, settings))
        self._layers = Layers(preset, settings, self._key, self._seating.layers)

    def _take(self, settings: Settings, seats: Seating, key: Key) -> None:
        self._settings = settings
        self._seating = seats
        self._key = key
        self.lineup.hand_over(seats.lead)
        self.lineup.expect(settings)
        self._channels = _instrument_channels(settings, seats)
        self._levels = {name: seating.is_on(settings, name) * seating.level(settings, name) for name in self._channels}

    @property
    def _backdrop(self) -> Backdrop:
        return Backdrop(self._preset, self._library.arranger(self._preset, self._settings), self._settings, self.lineup)

    @property
    def due(self) -> Ticks:
        """The position of the next event of the notes and strokes that have begun."""
        due = min(self._drum.agenda.due, self._layers.due, self._accompaniment.due)
        for player in self._players.values():
            due = min(due, player.agenda.due)
        return due

    @property
    def bent_channels(self) -> frozenset[int]:
        return self._layers.bent_channels.union(*(player.bent_channels for player in self._players.values()))

    # Playing

    def go_on(self, at: Ticks) -> list[Event]:
        """Return the events that are due at `at` from the notes and strokes that have been decided."""
        if at == self._accompaniment.due:
            self._plan(self._accompaniment.carry_on(self._backdrop))
        due = self._drum.agenda.take_due(at)
        for player in self._players.values():
            due += player.agenda.take_due(at)
        events = [event_of(entry) for entry in sorted(due)]
        # An accompanist's note begins after everything that ends here, including its own last note.
        notes = [event for event in events if type(event) is PartNote]
        if notes:
            events = [event for event in events if type(event) is not PartNote]
            events += (event for note in notes for event in self._play_part(note))
        return self._keyboard.play(events)

    def play_layers(self, at: Ticks) -> list[Event]:
        """Return what the layers play at `at`. They come last, since they follow any note of the line that is there."""
        if at != self._layers.due:
            return []
        return self._keyboard.play(self._layers.go_on(at, may_strike=self.lineup.plays(LAYERS)))

    def beat(self, at: Ticks, place: Ticks, gak: Gak) -> list[Event]:
        """Return what the drum plays on the beat at the position `at`, which is `place` in the music and in `gak`."""
        return self._keyboard.play(self._drum.play(at, place, gak, self._preset, self._settings, self.lineup))

    def prepare(self, foresight: Foresight) -> None:
        """Do the slow part of the next call of `note` now. It changes no note."""
        if self._seating.instruments:
            self._accompaniment.figures(self.foresee(foresight), self._backdrop)

    def foresee(self, foresight: Foresight) -> Sequence[LineNote]:
        """Return the notes for `note` to follow, or none if the line plays alone. Call it before the line moves on."""
        return self._accompaniment.followed(foresight(), self._backdrop) if self._seating.instruments else ()

    def note(self, step: Step, foreseen: Sequence[LineNote]) -> list[Event]:
        events = self._keyboard.play(self._play_line(step) + self._layers.follow(step))
        self._accompaniment.stop_carrying()
        if not foreseen:
            return events
        if step.is_silenced:
            return events + self._silence_the_accompanists(step.at)
        settings = self._settings
        for name in self._accompaniment.surprised_by(foreseen[0], step, settings):
            events += self._silence(name, step.at)
        self._plan(self._accompaniment.follow(step, foreseen, self._backdrop))
        swells = settings.expression and not foreseen[0].is_carried
        for player in seating.accompanists(settings, self._seating.lead) if swells else ():
            if player.kind != "plucked" and self.lineup.plays(player.name):
                for event in expression.swell(step, settings.expression, self._channels[player.name]):
                    self._player(player.name).agenda.add(event)
        return events + self.go_on(step.at)

    def _plan(self, notes: list[PartNote]) -> None:
        for note in notes:
            self._player(note.player).agenda.add(note)

    def _player(self, name: str) -> Player:
        if name not in self._players:
            self._players[name] = Player(Agenda(self._order))
        return self._players[name]

    def _play_line(self, step: Step) -> list[Event]:
        node = self._preset.nodes[step.node]
        settings = self._settings
        lead = self._seating.lead
        if node.pitch is None or step.is_silenced or not self._levels[lead]:
            return []
        names, signs = line_signs(step, self._preset, settings, INSTRUMENTS[lead])
        velocity = self._velocity(lead, step.velocity)
        channel = self._channels[lead]
        transpose = seating.line_transposition(settings, self._preset, self._key.sounding(node.pitch))
        note = GivenNote(step.at, step.gate, lead, channel, node.pitch, self._key, transpose, velocity, names)
        player = self._player(lead)
        events: list[Event] = [signs] if signs.ornaments or signs.breath else []
        if settings.expression:
            events += player.agenda.begin(expression.swell(step, settings.expression, note.channel), step.at)
        return events + player.play(note, self._preset, settings)

    def _play_part(self, note: PartNote) -> list[Event]:
        """Return an accompanist's note, transposed within its instrument's range, and then the events of its sound."""
        player = INSTRUMENTS[note.player]
        settings = self._settings
        if not self._levels.get(note.player):
            return []
        in_key = self._key.sounding(note.pitch)
        pitch = player.in_range(in_key + settings.transpose)
        names = []
        if settings.ornaments:
            shares = self._library.arranger(self._preset, settings).ornaments(player, note.pitch, note.length)
            first_draw = PART_ORNAMENT_DRAWS + ornaments.DRAWS * (
                note.number * len(ACCOMPANISTS) + FOLLOWERS.index(player)
            )
            names = ornaments.draw(shares, 1 / settings.ornaments, settings.seed, note.index, first_draw)
        velocity = self._velocity(player.name, note.velocity)
        channel = self._channels[player.name]
        played = GivenNote(
            note.at, note.gate, player.name, channel, note.pitch, self._key, pitch - in_key, velocity, names
        )
        signs = [Marked(note.at, player.name, tuple(names), note.breath)] if names or note.breath else []
        return [replace(note, pitch=pitch), *signs, *self._players[player.name].play(played, self._preset, settings)]

    def _velocity(self, player: str, velocity: int) -> int:
        """Return a note's velocity at its player's level and place in the lineup."""
        return min(max(round(velocity * self._levels[player] * self.lineup.weight(player, self._settings)), 1), 127)

    # Changes

    def use(self, preset: Preset, settings: Settings, at: Ticks) -> list[Event]:
        """Take a preset and settings, and return the events that the change calls for.

        A player that is switched off, or has to change its channel, falls silent at once.
        """
        before = self._settings
        seats = seating.seating(settings, preset)
        key = self._library.key(preset, settings)
        events = self._keyboard.play(self._layers.use(preset, settings, key, seats.layers, at))
        volumes = self._volume_changes(seating.volumes(settings, seats))
        has_company = not (self._seating.is_alone and seats.is_alone)
        has_a_new_lead = seats.lead != self._seating.lead
        channels = _instrument_channels(settings, seats)
        for name, channel in self._channels.items():
            moves = has_company and channels.get(name) != channel
            if moves or has_a_new_lead or (self._levels[name] and not seating.is_on(settings, name)):
                events += self._silence(name, at)
        if preset is not self._preset or has_a_new_lead or settings.edition != before.edition:
            events += self._silence_the_accompanists(at)
            self._preset = preset
            self._accompaniment = Accompaniment()
        elif key != self._key:
            self._accompaniment.doubt()
        if seats != self._seating:
            events.append(Seated(at, seats))
            remark = seating.remark_on_layers(settings, preset)
            events += [Notice(at, remark)] if remark else []
        sent = seating.sounds(before, self._seating.lead)
        self._take(settings, seats, key)
        programs = [data for sound in seating.sounds(settings, seats.lead) if sound not in sent for data in sound]
        return events + [Midi(at, data) for data in programs + volumes]

    def _volume_changes(self, wanted: dict[int, int]) -> list[bytes]:
        """Return the messages that give the channels those volumes. A channel that is no longer used is turned up."""
        sent = seating.volumes(self._settings, self._seating)
        values = dict.fromkeys(sent, midi.FULL_VOLUME) | wanted
        return [midi.volume(channel, value) for channel, value in values.items() if value != sent.get(channel)]

    def _silence(self, name: str, at: Ticks) -> list[Event]:
        if name not in self._players or name not in self._channels:
            return []
        self._players[name].stop()
        self._accompaniment.free(name)
        return self._keyboard.release(at, self._channels[name])

    def _silence_the_accompanists(self, at: Ticks) -> list[Event]:
        names = (player.name for player in FOLLOWERS if player.name != self._seating.lead)
        return [event for name in names for event in self._silence(name, at)]

    def give_way(self, at: Ticks) -> list[Event]:
        """End every note now but the drum's."""
        self._accompaniment.stop_carrying()
        events = self._keyboard.play(self._layers.stop(at))
        return events + [event for name in self._players for event in self._silence(name, at)]

    def stop(self, at: Ticks) -> list[Event]:
        """End every note now."""
        for name, player in self._players.items():
            player.stop()
            self._accompaniment.free(name)
        self._accompaniment.stop_carrying()
        self._drum.stop()
        self._layers.stop(at)
        self.lineup.break_off(self._settings)
        return self._keyboard.release(at)

    # Saving and loading

    def save(self, start: Ticks) -> SavedBand:
        players = {name: player.save(start) for name, player in self._players.items()}
        line = players.pop(USUAL_LEAD)
        ensemble = SavedEnsemble(accompaniment=self._accompaniment.save(start), players=players)
        return SavedBand(
            player=line,
            drum=self._drum.save(start),
            ensemble=ensemble if players or ensemble.accompaniment.before else None,
            layers=self._layers.save(start),
            lineup=self.lineup.save(),
        )

    def loaded(self, saved: SavedBand, start: Ticks) -> Self:
        """Return a new band in that saved state, with this band's preset and settings."""
        return type(self)(self._preset, self._library, self._settings)._load(saved, start)

    def _load(self, saved: SavedBand, start: Ticks) -> Self:
        ensemble = saved.ensemble
        self._drum = Drum.load(saved.drum, start, self._order)
        self._layers = Layers.load(saved.layers, start, self._preset, self._settings, self._key, self._seating.layers)
        self.lineup = Lineup.load(saved.lineup)
        self.lineup.hand_over(self._seating.lead)
        players = {USUAL_LEAD: saved.player} | (ensemble.players if ensemble else {})
        if not players.keys() <= INSTRUMENTS.keys():
            raise ValueError("it has a player that does not exist")
        self._players = {name: Player.load(each, start, self._order) for name, each in players.items()}
        if ensemble:
            self._accompaniment = Accompaniment.load(ensemble.accompaniment, start, self._preset.meter, self._settings)
        return self
