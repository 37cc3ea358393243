import weakref

from tcpstack.timers import NEVER, Timers


def test_alarms_fire_in_order_of_time_then_of_setting():
    timers, fired = Timers(), []
    for name, delay in [("c", 20), ("a", 10), ("b", 10), ("late", 31)]:
        timers.after(delay, lambda name=name: fired.append((name, timers.now)))
    assert not timers.advance(30)
    assert fired == [("a", 10), ("b", 10), ("c", 20)]
    assert (timers.now, timers.earliest()) == (30, 31)


def test_a_moved_alarm_fires_once_and_a_cancelled_one_never():
    timers, fired = Timers(), []
    timers.schedule(timers.after(50, lambda: fired.append(timers.now)), 5)
    timers.cancel(timers.after(1, lambda: fired.append("cancelled")))
    timers.advance(100)
    assert fired == [5]
    assert timers.earliest() == NEVER


def test_cancelling_frees_the_owner_and_the_queue():
    timers = Timers()
    timers.after(1, print)

    def action():
        pass

    alive = weakref.ref(action)
    for _ in range(10_000):
        timers.cancel(timers.after(1000, action))
    del action
    assert alive() is None
    assert len(timers._queue) < 100


def test_the_driver_hears_only_of_a_new_earliest_alarm():
    timers, heard = Timers(), []
    timers.on_earliest = heard.append
    for delay in (10, 20, 5):
        timers.after(delay, print)
    assert heard == [10, 5]
