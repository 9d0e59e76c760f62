import pytest

import wrsnopt


@pytest.fixture
def imported(tmp_path, caplog):
    """Imports text or bytes from a file of that name. What was said is in `caplog.text`."""
    caplog.set_level("INFO", "wrsnopt")

    def load(content, problem="charging-rounds", name="data", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return wrsnopt.import_instance(problem, tmp_path / name, **options)

    return load
