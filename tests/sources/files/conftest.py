import itertools

import pytest


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Write text or bytes to a fresh file, and give its path. It serves property tests too."""
    folder, numbers = tmp_path_factory.mktemp("files"), itertools.count()

    def save(content):
        path = folder / f"data{next(numbers)}"
        path.write_bytes(content.encode() if isinstance(content, str) else bytes(content))
        return str(path)

    return save
