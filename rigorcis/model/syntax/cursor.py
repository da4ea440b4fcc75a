"""A place in the tokens of an expression, and what to say when the text there is not what was expected."""

import re
from collections.abc import Container

from rigorcis.model.syntax.tokens import SUPERSCRIPTS, ExpressionError, Kind, Token, tokenize
from rigorcis.text import limits, plain_signs, quoted, without_comma


class Cursor:
    def __init__(self, text: str, declared: Container[str]) -> None:
        _check_length(text)
        self.text, self.tokens, self.index = text, tokenize(text, declared), 0

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self, *operators: str) -> Token | None:
        token = self.tokens[self.index]
        if token.text not in operators:
            return None
        self.index += 1
        return token

    def respell(self, text: str) -> None:
        """Give the last token taken its plain spelling."""
        self.tokens[self.index - 1] = self.tokens[self.index - 1]._replace(text=text)

    def plain_text(self) -> str:
        """The whole text, with its own spacing and every token in its plain spelling."""
        spaced, at = plain_signs(self.text), self.tokens[0].start
        pieces: list[str] = []
        for token in self.tokens[:-1]:
            pieces += spaced[at : token.start], token.text
            at = token.end
        text = "".join(pieces)
        _check_length(text)
        return text

    def groups_from_the_left(self, power: Token) -> bool:
        """Whether a power is written as MATLAB's `.^`, which does, or as a superscript, which seems to."""
        # In 2.^3 the point has gone to the number.
        return self.text[power.start] in "." + SUPERSCRIPTS or self.text[power.start - 1] == "."

    def close(self, bracket: Token) -> None:
        if self.take(")"):
            return
        if self.next.kind is Kind.END:
            message = f"the bracket at {self.excerpt(bracket.start)} is never closed. Add ')'."
            raise ExpressionError(message, bracket.start)
        raise self.unexpected()

    def term(self, start: int) -> str:
        return quoted(self.text[start : self.tokens[self.index - 1].end])

    def excerpt(self, start: int) -> str:
        return quoted(self.text[start : start + 20])

    def fault(self, start: int, complaint: str) -> ExpressionError:
        """A complaint about the text from `start` to the last token taken."""
        return ExpressionError(f"{self.term(start)} {complaint}", start)

    def may_be_decimal(self, comma: int) -> bool:
        before, _, after = self.tokens[comma - 1 : comma + 2]
        return bool(re.fullmatch(r"[0-9]+,[0-9]+([eE].*)?", self.text[before.start : after.end]))

    def decimal_comma(self, comma: int) -> ExpressionError:
        before, _, after = self.tokens[comma - 1 : comma + 2]
        written = self.text[before.start : after.end]
        return ExpressionError(
            f"{quoted(written)} looks like a decimal comma. Write {without_comma(written)}, "
            "or put a space after a comma between arguments.",
            before.start,
        )

    def unexpected(self) -> ExpressionError:
        """The error for a token that follows a complete expression."""
        before, token = self.tokens[self.index - 1], self.next
        if token.text == "," and self.may_be_decimal(self.index):
            return self.decimal_comma(self.index)
        if token.text == ",":
            message = "a comma belongs only between the arguments of min or max. Remove it."
        elif token.text in ("and", "or"):
            message = f"{quoted(token.text)} cannot stand here. List constraints one by one: all must hold."
        elif token.text == ")":
            message = "a ')' has no '(' before it. Remove it, or add the other."
        elif token.kind is Kind.OPERATOR and token.text != "(":
            message = f"{quoted(token.text)} cannot stand here. A comparison is the whole of a constraint."
        else:
            left, right = self.text[before.start : before.end], self.text[token.start : token.end]
            message = f"an operator is missing in {quoted(self.text[before.start : token.end])}."
            if before.kind is token.kind is Kind.NUMBER or right.startswith("_"):
                message += " Write a number with one point at most, and no spaces or separators."
            else:
                message += f" Write {quoted(f'{left}*{right}')} for a product."
        return ExpressionError(message, token.start)


def _check_length(text: str) -> None:
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise ExpressionError(
            f"the expression is longer than the limit of {limits.EXPRESSION_CHARACTERS:,} characters. "
            "Shorten it, for example with parameters."
        )
