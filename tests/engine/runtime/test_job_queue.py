import pytest

from engine.runtime import Settings
from engine.runtime.job_queue import Job, JobQueue


@pytest.fixture
def queue():
    return JobQueue(Settings(), now=1000.0)


def ask(queue, job, client, *, purpose=None, address="school", seconds=30, retry=False):
    fresh = Job(job, seconds, False, address, queue.now, announced=queue.now)
    return queue.request(f"{client}/{purpose or job}", client, job, fresh, retry=retry)


def wait(queue, seconds):
    queue.now += seconds
    queue.tidy()


def test_one_client_cannot_fill_the_queue(queue):
    limit = queue.settings.client_limit
    assert [ask(queue, f"job {n}", "greedy") for n in range(limit + 1)] == [None] * limit + ["client-limit"]
    assert ask(queue, "another", "classmate") is None


def test_a_class_of_a_hundred_fits_behind_one_address_but_leaves_room_for_others(queue):
    answers = [ask(queue, f"job {n}", f"student {n}") for n in range(200)]
    assert answers[:100] == [None] * 100 and answers[-1] == "queue-full"
    assert ask(queue, "job 3", "latecomer") is None  # joining a job costs nothing
    assert ask(queue, "other", "manager", address="agency") is None


def test_jobs_and_tickets_are_bounded_whatever_the_addresses(queue):
    for n in range(400):
        ask(queue, f"job {n}", f"client {n}", address=str(n))
    assert len(queue.jobs) == queue.settings.queue_limit
    assert [ask(queue, "job 0", f"fan {n}") for n in range(2000)][-1] == "queue-full"


def test_dragging_a_slider_leaves_one_job(queue):
    for n in range(50):
        assert ask(queue, f"job {n}", "a", purpose="diagram") is None
    assert list(queue.jobs) == ["job 49"]


def test_another_address_does_not_wait_for_a_whole_class(queue):
    for n in range(30):
        ask(queue, f"job {n}", f"student {n}")
    ask(queue, "agency's", "manager", address="agency")
    assert queue.ahead_of("job 7") == 7
    assert [queue.claim("heavy", "w")[0] for _ in range(3)] == ["job 0", "agency's", "job 1"]


def test_heavy_workers_help_with_quick_jobs_but_not_the_other_way(queue):
    ask(queue, "map", "a")
    assert queue.claim("quick", "w") is None
    ask(queue, "diagram", "a", seconds=5)
    wait(queue, 1)
    assert [queue.claim("heavy", "w")[0] for _ in range(2)] == ["map", "diagram"]


def test_a_job_runs_while_anybody_polls_it(queue):
    ask(queue, "map", "leaves")
    queue.claim("heavy", "w")
    for _ in range(10):
        wait(queue, 4)
        ask(queue, "map", "stays") if queue.beat("map", "w", 0.1) else pytest.fail("dropped too soon")
    assert [ticket.client for ticket in queue.tickets.values()] == ["stays"]
    wanted = [wait(queue, 4) or queue.beat("map", "w", 0.2) for _ in range(4)]
    assert wanted == [True, True, True, False]


def test_a_silent_worker_loses_its_job_and_cannot_end_it_later(queue):
    ask(queue, "map", "a")
    queue.claim("heavy", "silent")
    wait(queue, 7)
    assert queue.jobs["map"].state == "queued"
    assert not queue.beat("map", "silent", 0.5)
    queue.end("map", "silent", "failed", "error")
    assert queue.jobs["map"].state == "queued"


def test_waiting_ends_when_there_is_no_worker(queue):
    for _ in range(8):
        ask(queue, "map", "a")
        wait(queue, 5)
    assert (queue.jobs["map"].state, queue.jobs["map"].reason) == ("failed", "no-worker")
    ask(queue, "map", "a", retry=True)
    assert queue.jobs["map"].state == "queued"


def test_nothing_is_left_once_everyone_has_gone(queue):
    for n in range(5):
        ask(queue, f"job {n}", f"client {n}")
    queue.end(queue.claim("heavy", "w")[0], "w", "failed", "error")
    queue.claim("heavy", "dies")
    wait(queue, 60)
    wait(queue, 1)
    assert not queue.jobs and not queue.tickets
