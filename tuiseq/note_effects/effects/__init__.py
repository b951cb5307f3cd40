"""One note effect in each module. The catalog finds them."""
