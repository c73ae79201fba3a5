"""The settings that move by themselves, and how a performer's commands take them over."""

from collections.abc import Mapping

from msgspec.structs import replace

from livecomp.control import seating
from livecomp.control.commands import Ramp
from livecomp.control.parameters import AMOUNTS, Settings
from livecomp.control.roster import uses_intensity
from livecomp.control.scene import Scene
from livecomp.engine.arc import Arc
from livecomp.engine.events import Event
from livecomp.engine.ramps import Ramps
from livecomp.engine.rendition import Rendition
from livecomp.errors import LivecompError
from livecomp.music.time import JEONGGAN, Ticks, to_ticks

TEMPO_IS_LED = "The tempo follows the MIDI clock. Change it at the clock's source."

_INTENSITY = Settings.intensity.name
_ARC = Settings.arc.name
_TEMPO = Settings.tempo.name


class Automation:
    """Owns the ramps and the arc, and sets their values in the rendition. Every command for a setting passes here."""

    def __init__(self, rendition: Rendition) -> None:
        self._rendition = rendition
        self.ramps = Ramps()
        self.arc = Arc()

    def restore(self, ramps: Ramps, arc: Arc) -> None:
        self.ramps = ramps
        self.arc = arc

    # The passing of time

    def step(self, at: Ticks) -> list[Event]:
        return self._rendition.set_all(self.ramps.step(at), at)

    def before_a_note(self, at: Ticks) -> list[Event]:
        """Move what moves by the note or the phrase, and heed the ending. The note has been chosen, and stands."""
        rendition = self._rendition
        line = rendition.line
        settings = rendition.settings
        if not (settings.arc or settings.ritardando or self.ramps.is_busy):
            return []
        values = self.ramps.at_a_note(at)
        choice = line.choose()
        is_new_music = choice.first_place == line.place and not choice.closing  # Under the lock the arc waits.
        if settings.arc and is_new_music and rendition.begins_phrase(choice):
            self.arc = self.arc.then(choice.phrase, line.lines.gak_at(line.place).number, settings)
            values[_INTENSITY] = self.arc.intensity(settings)
        return rendition.set_all(values, at, keeps_choice=True) + self.heed_the_ending(at)

    def heed_the_ending(self, at: Ticks) -> list[Event]:
        """Begin the ritardando if an ending is near, or bring the tempo back if none is any more."""
        rendition = self._rendition
        place = rendition.line.final_onset if rendition.transport.playing else None
        final_onset = None if place is None else rendition.transport.origin + place
        return rendition.set_all(self.ramps.slow_down(rendition.settings, final_onset, at), at)

    # Commands

    def set(self, changes: Mapping[str, object], at: Ticks, by_hand: bool = False) -> list[Event]:
        """Change settings, and those that follow from them.

        `by_hand` is for a performer's switch of one player, who then stays in at any intensity.
        """
        rendition = self._rendition
        before = rendition.settings
        complete = rendition.roster.completed(changes)
        events = rendition.set_all(complete, at)
        self._take_over(complete, keeps=by_hand and uses_intensity(before.by_name()) and not uses_intensity(changes))
        if not before.arc:
            self.arc = Arc()
        return events

    def _take_over(self, changes: Mapping[str, object], keeps: bool = False) -> None:
        """End whatever else moves the settings that have been changed."""
        self.ramps.end([*changes, *([_INTENSITY] if changes.get(_ARC) else [])])
        self._rendition.take_roster(self._rendition.roster.after(changes, keeps))

    def ramp(self, command: Ramp, at: Ticks) -> list[Event]:
        name = command.setting
        if name == _TEMPO and self.ramps.is_tempo_led:
            raise LivecompError(TEMPO_IS_LED)
        if not command.jeonggan:
            return self.set({name: AMOUNTS[name].check(command.target)}, at)
        first = self._amount(name, at)
        events = self.set({name: first}, at)
        self.ramps.begin(name, first, command.target, to_ticks(command.jeonggan), at)
        return events + self.step(at)

    def _amount(self, name: str, at: Ticks) -> float:
        """Return a setting's present value, or where its ramp has got to."""
        settings = self._rendition.settings
        reached = self.ramps.reached(name, at)
        value: float = settings.value_of(AMOUNTS[name]) if reached is None else AMOUNTS[name].check(reached)
        return seating.intensity(settings, self._rendition.lead) if name == _INTENSITY and reached is None else value

    # Scenes

    def at_first(self, scene: Scene, at: Ticks) -> tuple[Scene, dict[str, float]]:
        """Return a scene as it is when it lands, and the values to which its amounts then glide.

        Nothing changes here. Call `glide` once the scene has landed.
        """
        rendition = self._rendition
        wanted = rendition.roster.completed(scene.without(*[_TEMPO] * self.ramps.is_tempo_led).settings)
        glides = self._glide_of(scene) and rendition.transport.playing and not rendition.line.is_at_the_start
        # A transposition would pass through every key, and an arc sets the intensity itself.
        at_once = {Settings.transpose.name, *([_INTENSITY] if wanted.get(_ARC) else [])}
        targets = {
            name: value
            for name, value in wanted.items()
            if glides and name in AMOUNTS and name not in at_once and isinstance(value, int | float)
        }
        return replace(scene, settings=wanted | {name: self._amount(name, at) for name in targets}), targets

    def _glide_of(self, scene: Scene) -> Ticks:
        jeonggan = scene.glide if isinstance(scene.glide, int | float) else self._rendition.settings.glide
        return round(jeonggan * 1000) * JEONGGAN // 1000

    def glide(self, scene: Scene, targets: Mapping[str, float], at: Ticks) -> list[Event]:
        """Let a scene that has landed take over, and begin its ramps. An arc that it names begins anew."""
        self._take_over(scene.settings)
        if _ARC in scene.settings:
            self.arc = Arc()
        moving = {name: target for name, target in targets.items() if target != self._amount(name, at)}
        for name, target in moving.items():
            self.ramps.begin(name, self._amount(name, at), target, self._glide_of(scene), at)
        return self.step(at) if moving else []
