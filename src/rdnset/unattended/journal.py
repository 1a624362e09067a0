"""What a run has to say, and the status that follows from it."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from rdnset.basics.errors import Exit, worst
from rdnset.runs.records import Problem, Step


@dataclass
class Journal:
    messages: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    @property
    def status(self) -> Exit:
        return worst(problem.status for problem in self.problems)

    def add(self, step: Step, word: str, lines: Iterable[str], status: Exit = Exit.DONE) -> None:
        """`word` goes before each line, unless it is empty. No line is kept twice."""
        for line in lines:
            message = f"{word}: {line}" if word else line
            if message in self.messages:
                continue
            self.messages.append(message)
            if status:
                self.problems.append(Problem(step, int(status), line))

    def __add__(self, other: "Journal") -> "Journal":
        return Journal([*self.messages, *other.messages], [*self.problems, *other.problems])
