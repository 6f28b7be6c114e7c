"""What a check finds."""

from dataclasses import dataclass
from typing import Literal

from . import display


@dataclass(frozen=True)
class Result:
    """The outcome of one check. It is true only for a right answer.

    Attributes
    ----------
    status : {"right", "wrong", "unanswered"}
    hint : str
        Plain text that says what to look at next. It never holds the answer.
    """

    status: Literal["right", "wrong", "unanswered"]
    hint: str = ""

    def __bool__(self) -> bool:
        return self.status == "right"

    def _repr_html_(self) -> str:
        return display.verdict(self.status, self.hint)


RIGHT = Result("right")
UNANSWERED = Result("unanswered")


def wrong(hint: str) -> Result:
    return Result("wrong", hint)
