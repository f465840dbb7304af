"""The figures of an answer: P_t against the time or a parameter."""
