import os

import pytest

from longwind.core.forks import forked_map, may_fork


@pytest.fixture(autouse=True, params=[False, True], ids=["alone", "forked"])
def _forking(request):
    token = may_fork.set(request.param)
    yield
    may_fork.reset(token)


@pytest.mark.parametrize("count", [0, 1, 7, 2500])
def test_results_keep_the_order_of_the_items(count):
    assert forked_map(lambda n: n * n, range(count), "Squares") == [n * n for n in range(count)]


def test_each_item_is_done_once_and_the_first_here(tmp_path):
    def work(number):
        (tmp_path / str(number)).mkdir()
        return os.getpid()

    assert forked_map(work, range(40))[0] == os.getpid()
    assert len(list(tmp_path.iterdir())) == 40


@pytest.mark.parametrize("faulty", [0, 1, 5])
def test_an_error_reaches_the_caller(faulty):
    with pytest.raises(ZeroDivisionError):
        forked_map(lambda n: 1 / (n - faulty), range(8))
