"""A seed: one word on a background of the first symbol.

Let m(f) be the sum of f over all shifts of that configuration, for each f that is 0 on the background. Put m(1) = 0.
This is the derivative at r = 0 of the measure in which copies of the seed are scattered at the rate r. So m, plus the
background's own measure, is a weighted automaton with all the identities of a stationary hidden Markov chain, though
some of its weights are negative. If a rule keeps the background, the value of a word with another symbol after t steps
is the expected number of its places.

Every proof of a formula is linear algebra, and so holds for this automaton too. But the values need not be bounded.
"""

from pcameasure.algebra.field import ONE, Scalar
from pcameasure.algebra.vectors import collect, matrix_of
from pcameasure.errors import InputError, quoted
from pcameasure.model.measures import Measure, hidden_chain
from pcameasure.model.words import ANY, Alphabet, GivenWord


class Seed(Measure):
    """`word` is the seed, without the background at its ends."""

    is_seed = True

    def __init__(self, word: GivenWord, alphabet: Alphabet) -> None:
        letters = alphabet.letters(word)
        if ANY in letters or not any(letters):
            raise InputError(
                f"a seed is a word with no '?', and with a symbol other than the background {alphabet[0]}; "
                f"not {quoted(word)}"
            )
        ends = [i for i, letter in enumerate(letters) if letter]
        self.word = letters[ends[0] : ends[-1] + 1]
        # The state 0 is before the seed, the state k after k of its symbols, and the last one is after all of them.
        last = len(self.word)
        moves = [(0, 0, 0, ONE), (0, 0, last, -ONE), (last, 0, last, ONE)]
        moves += [(k, symbol, k + 1, ONE) for k, symbol in enumerate(self.word)]
        initial = collect([*((k, ONE) for k in range(last)), (last, ONE - last)])
        matrices = (matrix_of((i, j, w) for i, a, j, w in moves if a == x) for x in range(len(alphabet)))
        super().__init__(
            hidden_chain(last + 1, initial, matrices), alphabet, f"seed:{alphabet.text(self.word)}"
        )

    def probabilities(self) -> list[Scalar]:
        return []
