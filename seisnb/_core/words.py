"""Counts as they are written in labels and messages."""


def counted(count: int, noun: str) -> str:
    """Such as "1 record" or "2 records"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"
