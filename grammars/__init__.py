"""The syntax of the three languages, as Lark grammars."""
