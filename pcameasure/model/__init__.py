"""Words, observables, measures, and rules as maps on measures."""
