"""The local structure approximation: its orbit, its fixed point and its equations."""
