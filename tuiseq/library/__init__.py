"""The index of the user's songs, and their takes."""
