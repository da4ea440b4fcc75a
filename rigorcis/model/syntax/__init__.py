"""The text of an expression: from characters to tokens to an expression, and back."""
