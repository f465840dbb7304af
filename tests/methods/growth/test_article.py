import pytest
from tex import assert_typesets, needs_tex

import pcameasure as pm

STATED = [
    ("eca:188", "1", "at t = 4 k is, up to a shift, C_k = 1 (1101)^k"),
    ("eca:254", "101", "at t = k + 1 is, up to a shift, C_k = 11111 (11)^k"),
    ("eca:62", "1", "with h = 2 and m = 2"),
    ("eca:128", "11111", "at t = 4 is that at t = 3"),
    ("eca:254", "1" * 90, "the pattern that the certificate lists"),
]


@pytest.mark.parametrize(("rule", "seed", "sentence"), STATED, ids=lambda x: x[:12])
def test_the_lemma_states_the_pattern(rule, seed, sentence):
    assert sentence in " ".join(pm.solve(rule, f"seed:{seed}").derivation.split())


@needs_tex
@pytest.mark.long
def test_the_articles_typeset(tmp_path):
    assert_typesets(
        [pm.solve(rule, f"seed:{seed}").latex(document=True) for rule, seed, _ in STATED[:4]], tmp_path
    )
