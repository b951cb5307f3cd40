"""What the rack and the mixer share: a control, how it looks, and the keys that turn it."""
