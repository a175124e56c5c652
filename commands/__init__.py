"""The parts of the `roadline` command, which runs without Qt. Its text is always in English."""
