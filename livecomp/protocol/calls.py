"""What a program that has called `perform` and the engine's process say to each other."""

from typing import Any

import msgspec

from livecomp.system.channel import Message


class Commission(Message, frozen=True, kw_only=True):
    """The first message, which says what to play. A preset that is an object comes written out, as in its file."""

    preset: str | None
    preset_text: str | None
    options: dict[str, Any]  # those of `play`, as plain values
    lender: tuple[str, str] | None  # the name and the text of a preset that was given as the option `matrix`
    rule_key: str | None  # the key to the door behind which the program's rule waits


class Order(Message, frozen=True):
    """A command. Its `Receipt` has the same number."""

    number: int
    address: str
    args: tuple[int | float | str, ...]


class OfferRule(Message, frozen=True):
    """Another function is to be the rule from now on."""

    key: str


class Receipt(Message, frozen=True):
    """An order has been carried out, or refused with that message. The number 0 stands for the commission."""

    number: int
    refusal: str = ""


class SoundedNote(msgspec.Struct, frozen=True, array_like=True, tag="note"):
    """The fields of a `PlayedNote`, with its fractions as text."""

    onset: str
    length: str
    pitch: int | None
    velocity: int
    node: int
    column: int
    cycles: tuple[int, ...]


class Tiding(msgspec.Struct, frozen=True, array_like=True, tag="tiding"):
    address: str
    args: tuple[int | float | str, ...]


class Tidings(Message, frozen=True):
    """What happens at `when`, on the clock that all processes share; and the state after it, if that may be new."""

    when: float
    events: list[SoundedNote | Tiding]
    state: dict[str, Any] | None
    has_concluded: bool  # whether the music has just stopped after its ending


class Farewell(Message, frozen=True):
    """The last message. It says why, unless the performance has simply ended."""

    failure: str = ""
    is_unknown_option: bool = False  # Python callers get a TypeError for that, as from any function.


FromCaller = Commission | Order | OfferRule
ToCaller = Receipt | Tidings | Farewell
