"""Staff notation. `staves` turns a piece into bars of written notes, which ABC and MusicXML then spell out."""
