"""Users' names as text, wherever they are shown."""


def printable(text: str) -> str:
    r"""The text with control, direction and other invisible characters spelled out.

    >>> print(printable("pump\x1b[2J\u202e"))
    pump\x1b[2J\u202e
    """
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
