"""What `Solution.plot` loads."""

from pcameasure.questions.solve.plot.probabilities import plot_answer

__all__ = ["plot_answer"]
