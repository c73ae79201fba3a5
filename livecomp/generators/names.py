"""The generators' names. They stand apart from `registry`, so that reading a flag imports no numpy."""

from typing import Literal, get_args

GeneratorName = Literal["a", "b", "markov", "mlp", "phrase", "source", "rule"]
RULE: GeneratorName = "rule"  # the user's own function
GENERATORS: tuple[GeneratorName, ...] = tuple(name for name in get_args(GeneratorName) if name != RULE)  # built in
