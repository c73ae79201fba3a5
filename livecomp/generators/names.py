"""The generators' names. They stand apart from `registry`, so that reading a flag imports no numpy."""

from typing import Literal, get_args

GeneratorName = Literal["a", "b", "markov", "mlp", "phrase", "source"]
GENERATORS: tuple[GeneratorName, ...] = get_args(GeneratorName)
