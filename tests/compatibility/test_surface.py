from tests.compatibility.surface import public_objects, recorded, surface


def test_nothing_released_has_gone():
    assert recorded() - surface() == set()


def test_every_addition_is_deliberate():
    assert surface() - recorded() == set(), "record it: python -m tests.compatibility.surface"


def test_every_public_name_has_an_example():
    assert [name for name, value in public_objects() if ">>>" not in (value.__doc__ or "")] == []
