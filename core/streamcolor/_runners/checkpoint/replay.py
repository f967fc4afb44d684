"""Saving each pass's states, and giving them back in place of the pass."""

from collections.abc import Callable, Sequence

from streamcolor._base.storage.digests import digest_of
from streamcolor._base.wording import flag
from streamcolor._engine.runner import Listener, Runner
from streamcolor._interface.folds import Fold, State, pending_fold
from streamcolor._runners.checkpoint.folder import Folder, pass_name, read, write


class ReplayingRunner(Runner):
    """A saved pass stands in for a real one only if its folds had the very same inputs.

    So a replay is right whatever came before it, even in an algorithm that draws random
    numbers. Pass 0 counts the degrees. The verifying pass is never saved.
    """

    def __init__(
        self,
        runner: Runner,
        folder: Folder,
        token: str,
        algorithm: object,
        notice: Callable[[str], None],
    ) -> None:
        self._runner, self._folder, self._token = runner, folder, token
        self._algorithm, self._notice = algorithm, notice
        self._noticed = False
        self.facts = runner.facts
        self.facts.report["resumed_passes"] = 0
        self.passes = 0
        """The passes begun, that of the degrees included."""

    @property
    def nbytes(self) -> int:
        return self._runner.nbytes

    def release(self) -> None:
        self._runner.release()

    def follow(self, algorithm: object) -> None:
        self._algorithm = algorithm

    def confirm(self) -> None:
        self._runner.confirm()

    def run_pass(self, folds: Sequence[Fold], spare: int, listener: Listener | None) -> list[State]:
        number, self.passes = self.passes, self.passes + 1
        if (inputs := self._inputs(number, folds, listener)) is None:
            return self._runner.run_pass(folds, spare, listener)
        if (states := self._load(number, inputs, len(folds))) is not None:
            self.facts.report["resumed_passes"] += number > 0
            return states
        states = self._runner.run_pass(folds, spare, None)
        arrays = {
            f"{index} {name}": array
            for index, state in enumerate(states)
            for name, array in state.items()
        }
        fields = {"token": self._token, "inputs": inputs}
        self._folder.save(pass_name(number), lambda file: write(file, fields, arrays))
        return states

    def _inputs(self, number: int, folds: Sequence[Fold], listener: Listener | None) -> str | None:
        """The digest of a pass that can be saved."""
        if listener is not None:
            self._say_once(
                f"{' and '.join(listener.names)} must see every edge, so the checkpoint "
                "saves no passes."
            )
            return None
        if number and not (folds and folds[0] is pending_fold(self._algorithm)):
            return None
        if (inputs := digest_of(list(folds))) is None:
            self._say_once(
                f"pass {number} holds something that cannot be compared, such as a lambda, "
                "so the checkpoint does not save it."
            )
        return inputs

    def _load(self, number: int, inputs: str, count: int) -> list[State] | None:
        if not self._folder.has(pass_name(number)):
            return None
        states: list[State] = [{} for _ in range(count)]
        with self._folder.reading(pass_name(number)) as file:
            fields, arrays = read(file)
            if fields["inputs"] == inputs:
                for key, array in arrays.items():
                    index, _, name = key.partition(" ")
                    states[int(index)][name] = array
                return states
        self._say_once(
            f"pass {number} is not the one that was saved, so it runs again. A randomized "
            f"algorithm repeats its passes only with {flag('seed')}."
        )
        return None

    def _say_once(self, message: str) -> None:
        if not self._noticed:
            self._noticed = True
            self._notice(message)


def check_passes(folder: Folder, token: str) -> None:
    """Refuse a damaged pass now, before the run has changed anything."""
    for name in folder.passes():
        with folder.reading(name) as file:
            if read(file).fields["token"] != token:
                raise ValueError("this pass belongs to another checkpoint")
