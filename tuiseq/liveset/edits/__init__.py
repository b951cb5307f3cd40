"""The changes that a musician makes to a set while it plays."""
