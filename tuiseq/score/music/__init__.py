"""A voice's music as one tree, each node of which tells which notes sound between two beats."""
