"""The order of the tests. Each file goes whole to the next free worker, so the long ones must start first."""

pytest_plugins = ["tests.steady"]

LONG = ("tests/teaching/test_derive.py", "tests/test_packaging.py", "tests/notebooks/", "notebooks/")


def pytest_collection_modifyitems(items):
    def place(item):
        return next((i for i, start in enumerate(LONG) if item.nodeid.startswith(start)), len(LONG))

    items.sort(key=place)
