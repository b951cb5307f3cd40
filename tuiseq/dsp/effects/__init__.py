"""One module for each effect, or for each family that shares a kernel. The catalog finds them."""
