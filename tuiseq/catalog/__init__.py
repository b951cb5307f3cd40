"""The instruments and effects that there are, and their parameters. Nothing here makes sound or needs numpy."""
