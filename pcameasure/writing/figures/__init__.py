"""What figures are made of. It knows no question, so that any result can draw itself."""
