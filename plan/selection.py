"""Running part of a plan: --task, --blocks and --trials."""

from dataclasses import dataclass, replace

from .errors import InputError
from .structure import PRACTICE, Block, Plan, Task


@dataclass(frozen=True)
class Selection:
    task: str | None = None
    blocks: int | None = None
    trials: int | None = None

    def apply(self, plan: Plan) -> Plan:
        for option, count in (("--blocks", self.blocks), ("--trials", self.trials)):
            if count is not None and count < 1:
                raise InputError(f"{option} is {count}.", "Give 1 or more, or leave it out to run them all.")
        tasks = [task for task in plan.tasks if self.task in (None, task.label)]
        if not tasks:
            labels = ", ".join(task.label for task in plan.tasks)
            raise InputError(f"The protocol {plan.protocol} has no task '{self.task}'.", f"Choose from: {labels}.")
        return replace(plan, tasks=tuple(map(self._cut_task, tasks)))

    def _cut_task(self, task: Task) -> Task:
        return replace(task, blocks=tuple(map(self._cut_block, task.blocks[: self.blocks])))

    def _cut_block(self, block: Block) -> Block:
        # Practice is counted apart, so that a short pilot still reaches real trials.
        practice = [trial for trial in block.trials if trial.condition == PRACTICE]
        real = [trial for trial in block.trials if trial.condition != PRACTICE]
        kept = sorted(practice[: self.trials] + real[: self.trials], key=lambda trial: trial.number)
        return replace(block, trials=tuple(kept))
