"""The four bytes of Wiegand timing, which the 7C dialects lay out alike."""

from .settings import Block, Number


def wiegand_settings(block: Block, offset: int, *, largest_offset: int) -> tuple[Number, ...]:
    """Return the settings of the four bytes from `offset` on."""
    timings = (("interval", 10, "ms"), ("pulse_width", 10, "µs"), ("pulse_period", 100, "µs"))
    return (
        Number(
            key="wiegand_offset", block=block, offset=offset, maximum=largest_offset, unit="bytes"
        ),
        *(
            Number(
                key=f"wiegand_{name}",
                block=block,
                offset=at,
                maximum=255 * step,
                step=step,
                unit=unit,
            )
            for at, (name, step, unit) in enumerate(timings, offset + 1)
        ),
    )
