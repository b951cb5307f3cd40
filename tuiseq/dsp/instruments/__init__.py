"""One module for each instrument, or for each family that shares a kernel. The catalog finds them."""
