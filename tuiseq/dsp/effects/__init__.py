"""Each module holds one effect, or a family that shares a kernel. `make docs` adds a new one to the catalog."""
