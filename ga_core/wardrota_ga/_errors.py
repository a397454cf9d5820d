"""What every kind of problem raises."""


class ProblemError(ValueError):
    """A problem is malformed. The message names the field and the cause."""


class NoLegalRowError(ProblemError):
    """The hard `rules` leave `nurse` nothing that she may work."""

    def __init__(self, nurse: str, rules: tuple[str, ...]) -> None:
        super().__init__(nurse, rules)
        self.nurse, self.rules = nurse, rules

    def __str__(self) -> str:
        if not self.rules:
            return f"nurse {self.nurse} has no legal row"
        cause = "these rules conflict" if len(self.rules) > 1 else "this rule cannot be met"
        return f"nurse {self.nurse} has no legal row; {cause}: {'; '.join(self.rules)}"


class TooManyStatesError(ProblemError):
    """The rules that these `nurses` share are too intricate to search together. `rule` adds the most."""

    def __init__(self, nurses: tuple[str, ...], rule: str) -> None:
        super().__init__(nurses, rule)
        self.nurses, self.rule = nurses, rule

    def __str__(self) -> str:
        return f"nurse {self.nurses[0]}: her rules together have too many states to search; {self.rule} has the most"
