"""Finding the ensemble's networks, and making an edition's arranger."""

from livecomp.ensemble import network
from livecomp.ensemble.arranger import CourtArranger
from livecomp.ensemble.figures import Arranger
from livecomp.ensemble.first_edition import arranger as first_edition
from livecomp.errors import LivecompError
from livecomp.generators.model_file import Model, find_model, read_model
from livecomp.music.instruments import INSTRUMENTS
from livecomp.preset.model import Preset

# A network's file in `models` is named after its name and `GENERATOR`.
FIRST_NAME = "court"
NAME = "court-2"
GENERATOR = "ensemble"


def court_model(remembers: bool) -> Model:
    """Return the network whose players remember what they have played, or else edition 1's."""
    name, shapes = (NAME, network.SHAPES) if remembers else (FIRST_NAME, first_edition.SHAPES)
    path = find_model(name, GENERATOR)
    if path is None:
        raise LivecompError("The ensemble's model is missing. Install livecomp again.")
    model = read_model(path, preset=None)
    if {name: array.shape for name, array in model.weights.items()} != shapes:
        raise LivecompError(f"{path} is no model of the ensemble. Remove it, or make it again.")
    return model


def arranger_for(preset: Preset, model: Model, lead: str, remembers: bool) -> Arranger:
    return CourtArranger(preset, model, INSTRUMENTS[lead]) if remembers else first_edition.FirstArranger(preset, model)
