"""What every kind of problem raises."""


class ProblemError(ValueError):
    """A problem is malformed. The message names the field and the cause."""


class NoLegalRowError(ProblemError):
    """The hard `rules` leave `nurse` nothing that she may work."""

    def __init__(self, nurse: str, rules: tuple[str, ...]) -> None:
        super().__init__(nurse, rules)
        self.nurse, self.rules = nurse, rules

    def __str__(self) -> str:
        cause = "these rules conflict" if len(self.rules) > 1 else "this rule cannot be met"
        return f"nurse {self.nurse} has no legal row; {cause}: {'; '.join(self.rules)}"
