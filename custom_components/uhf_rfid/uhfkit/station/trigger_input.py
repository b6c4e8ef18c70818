"""A reader's trigger input as a gate's sensor or request."""

from collections.abc import Callable

from .station import Station

_ASK_EVERY = 0.25  # The reader tells its input only in replies.


def follow_trigger_input(
    station: Station, listener: Callable[[bool | None], object]
) -> Callable[[], None]:
    """Report the input now and at each change, and return the function that ends this.

    It is None while the reader is offline, has left a request unanswered or may be another gate's,
    and if it does not report its input.
    """
    reader = station.reader
    reported: list[bool | None] = []

    def report(*_args: object) -> None:
        is_known = reader.online and not reader.listening.lacks_answer and not station.held
        if reported != [active := reader.trigger_input if is_known else None]:
            reported[:] = [active]
            listener(active)

    reader.ask_every(_ASK_EVERY)
    subscriptions = [
        station.changed.subscribe(report),
        reader.listened.subscribe(report),
        reader.listening.answer_missed.subscribe(report),
    ]
    report()

    def unfollow() -> None:
        for unsubscribe in subscriptions:
            unsubscribe()

    return unfollow
