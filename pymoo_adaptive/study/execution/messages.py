"""Tell the user what a study does on its own accord."""

import logging


def say(message: str) -> None:
    """Python shows this on stderr by default, and unlike a warning it never becomes an error."""
    logging.getLogger("pymoo_adaptive.study").warning(message)
