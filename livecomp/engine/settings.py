"""The settings that one command each sets. A field is named after its command."""

import msgspec

from livecomp.engine.commands import Value


class Settings(msgspec.Struct, kw_only=True):
    generator: str
    seed: int
    tempo: float
    temperature: float = 1.0
    transpose: int = 0
    velocity: int = 90
    channel: int = 1
    program: int | None = None
    underrun: str = "repeat"
    ornaments: float = 0.0
    tuning: str = "equal"
    drum: int = 0
    drum_pattern: str = "preset"
    voice: str = "haegeum"

    def by_command(self) -> dict[str, Value]:
        values = msgspec.structs.asdict(self)
        return {field.replace("_", "/"): value for field, value in values.items() if value is not None}
