"""Each module holds one note effect. `make docs` adds a new one to the catalog."""
