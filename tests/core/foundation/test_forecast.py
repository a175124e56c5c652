from itertools import count

import pytest

from roadline.core import Progress
from roadline.core.foundation.forecast import Forecast


@pytest.mark.parametrize(("parts", "said"), [(100, ["16"]), (8, [])])
def test_only_a_long_run_is_announced_and_only_once(parts, said):
    messages = []
    forecast = Forecast(parts, Progress(info=messages.append), count(0, 10).__next__)
    for _ in range(parts):
        forecast.count_one()
    assert [word for text in messages for word in text.split() if word.isdigit()] == said
