"""A play against the solver."""

from . import _native


class Game:
    """One play, in which soq answers each of your moves with a winning one. `Problem.play` starts it."""

    def __init__(self, native: _native.Game) -> None:
        self._native = native
        self._standing = native.look()

    @property
    def truth(self) -> bool:
        """That of the problem. If it is true, soq plays `exists` and you play `forall`."""
        return self._standing["truth"]

    @property
    def replies(self) -> list[str]:
        """soq's moves since your last."""
        return self._standing["replies"]

    @property
    def position(self) -> str:
        """The arguments of the latest call, if the game is a recursive definition."""
        return self._standing["position"]

    @property
    def question(self) -> str | None:
        """What you are to choose. It is `None` once soq has won."""
        return self._standing["question"]

    @property
    def hint(self) -> str | None:
        """What an answer to that looks like."""
        return self._standing["hint"]

    @property
    def mistake(self) -> str | None:
        """Why your last move has lost on the spot, if it has."""
        return self._standing["mistake"]

    def answer(self, move: str) -> None:
        """Makes your move, and soq's replies. After an `InputError` the game is as it was."""
        self._standing = self._native.answer(move)

    def undo(self) -> None:
        """Takes back your last move, and the replies to it."""
        self._standing = self._native.undo()
