import time
from concurrent.futures import ThreadPoolExecutor

from sopcore.ui.server.turnstile import Turnstile


def test_one_at_a_time():
    turnstile, inside = Turnstile(patience=60), []

    def visit(number):
        with turnstile.turn():
            inside.append(number)
            time.sleep(0.002)
            alone = inside.pop() == number and not inside
            turnstile.step_back()
            inside.append(number)
            time.sleep(0.002)
            return alone and inside.pop() == number and not inside

    with ThreadPoolExecutor(8) as threads:
        assert all(threads.map(visit, range(24)))


def test_one_that_stays_does_not_keep_the_others_out():
    turnstile = Turnstile(patience=0.01)

    def visit():
        with turnstile.turn():
            return True

    with ThreadPoolExecutor(1) as threads, turnstile.turn():
        assert threads.submit(visit).result(60)
