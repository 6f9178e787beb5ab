"""What a plain pickle gets for a class that no method uses any longer."""


class Retired:
    """Takes any state. Its method starts again when it is loaded, and never looks at it."""

    def __init__(self, *arguments: object) -> None:
        pass
