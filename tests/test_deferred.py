import sys
import threading
from concurrent.futures import ThreadPoolExecutor

from pydantic import create_model

from cloudclient import HuaweiVpc


def test_threads_can_share_the_first_use_of_a_model():
    together = threading.Barrier(8, timeout=30)

    def use(model):
        together.wait()
        return model.model_validate_json('{"id": "a", "size": "1"}').size

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(8) as pool:
            for _ in range(100):
                model = create_model("Fresh", __base__=HuaweiVpc, size=(int, 0))
                assert list(pool.map(use, [model] * 8)) == [1] * 8
    finally:
        sys.setswitchinterval(interval)
