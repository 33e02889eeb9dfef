import pytest
from scipy import stats

from longwind.core.statistics import two_sided_p_value


@pytest.mark.parametrize("freedom", [1, 2, 3, 4, 15, 38, 199])
def test_the_p_value_is_student_s(freedom):
    for score in (0.0, -0.4, 2.1, 9.0):
        expected = 2 * stats.t.sf(abs(score), freedom)
        assert two_sided_p_value(score, freedom) == pytest.approx(expected, abs=1e-13)
