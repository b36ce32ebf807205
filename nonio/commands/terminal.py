"""Prints text from a file or a device without control characters, which could steer a terminal."""


def show(*lines: object) -> None:
    for line in lines:
        print("".join(c if c.isprintable() else " " for c in str(line)).rstrip())
