"""All that runs in the audio process. It reads no score and no file of the user's."""
