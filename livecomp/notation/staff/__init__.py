"""Staff notation: MusicXML, ABC and Humdrum."""
