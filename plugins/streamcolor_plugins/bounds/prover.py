"""Deciding whether some number of colors suffices, a bounded amount of work at a time.

Constraints make colors differ, which costs the solver its symmetry breaking. A graph that needs
more colors without them needs more with them, so that easier question is asked beside the real one.
"""

from collections.abc import Callable

from streamcolor import Array, Refutation
from streamcolor_plugins.bounds import growing
from streamcolor_plugins.bounds.growing import Tools, Working
from streamcolor_plugins.bounds.question import Question
from streamcolor_plugins.bounds.solver import Solver

_HEAD_START = 2 * growing.CONFLICTS_AT_A_TIME


class Prover:
    """Works on one question, within `room` bytes. `pause` is called often, and may raise."""

    def __init__(
        self, question: Question, room: int, pause: Callable[[], None], scratch: str | None = None
    ) -> None:
        self.question, self._room, self._pause = question, room, pause
        self._solvers = Solver(scratch), Solver(scratch)
        self._answered = question
        self._working = self._decide()
        self.conflicts = 0
        """The work so far, of which that outside the solver is counted as conflicts too."""

    def advance(self, conflicts: int) -> Array | Refutation | None:
        """Do about this much work. Returns a slot for each vertex, a refutation, or else None.

        In that last case the solver is left at work, so it runs beside whatever comes next.
        Raises `OutOfRoom` or `SolverFailed` if it cannot go on.
        """
        limit = self.conflicts + conflicts
        try:
            while self.conflicts < limit:
                self.conflicts += next(self._working)
        except StopIteration as end:
            self.close()
            found: Array | Refutation = end.value
            return found
        return None

    def shrink(self, refutation: Refutation) -> None:
        """Set about finding a smaller witness than that of the refutation that was returned."""
        tools = Tools(self._solvers[0], self._room - refutation.proof.nbytes, self._pause)
        self._working = growing.shrink(self._answered, refutation, tools)

    def close(self) -> None:
        for solver in self._solvers:
            solver.close()

    def _decide(self) -> Working[Array | Refutation]:
        question, (solver, second) = self.question, self._solvers
        tools = Tools(solver, self._room, self._pause)
        exact = growing.answer(question, tools)
        if len(question.named):
            relaxed = Question.plain(question.rows, question.usable)
            plain = growing.answer(relaxed, Tools(second, self._room // 2, self._pause))
            # The two share the work, and the room while both are open.
            lead, tools.room = -_HEAD_START, self._room // 2
            while True:
                turn = plain if lead <= 0 else exact
                try:
                    work = next(turn)
                except StopIteration as end:
                    found: Array | Refutation = end.value
                    if turn is exact:
                        return found
                    if isinstance(found, Refutation):
                        self._answered = relaxed
                        return found
                    break
                except growing.OutOfRoom as error:
                    if turn is exact:
                        raise growing.OutOfRoom(2 * error.args[0]) from None
                    break
                lead += work if turn is plain else -work
                yield work
            second.close()
            tools.room = self._room
        return (yield from exact)
