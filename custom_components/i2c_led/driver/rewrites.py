"""Count the registers that polls rewrite, to notice a chip that does not keep them."""

from collections import Counter
from collections.abc import Mapping

from .chips.base import Difference

# A register that differs at this many polls in a row was not garbled by noise.
_POLLS_IN_A_ROW = 3


class RewriteLog:
    """The registers of a readable chip that polls found to differ from its image.

    The worker's thread records. It replaces `counts` and `lasting` instead of changing
    them, so any thread may read those.
    """

    def __init__(self) -> None:
        """Initialize the log of a chip that has not been polled."""
        # How many polls have rewritten each register.
        self.counts = Counter[int]()
        # The latest difference of each register that differed at poll after poll.
        self.lasting: dict[int, Difference] = {}
        # Whether the last poll found the chip in its power-on state.
        self.was_reset = False
        self._streaks: dict[int, int] = {}

    def record(
        self, differences: Mapping[int, Difference], image: bytes, *, is_power_cut: bool
    ) -> None:
        """Add a poll. Differences that a power cut explains are only counted."""
        self.counts = self.counts + Counter(differences.keys())
        if is_power_cut:
            self._streaks = {}
            return
        self._streaks = {r: self._streaks.get(r, 0) + 1 for r in differences}
        lasting = {
            register: difference
            for register, difference in differences.items()
            if self._streaks[register] >= _POLLS_IN_A_ROW or register in self.lasting
        }
        # A register that reads 0 for a dark LED has not shown that it keeps a value.
        unproven = {
            register: difference
            for register, difference in self.lasting.items()
            if difference.written and image[register : register + 1] == b"\0"
        }
        self.lasting = unproven | lasting
