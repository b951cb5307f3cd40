"""The audio process's side of playing with other gear. It is loaded only when there is a gear process."""
