from tests.surface import pinned, surface


def test_public_names_stay_and_new_ones_are_pinned(tmp_path):
    present = surface(tmp_path)
    assert sorted(pinned() - present) == [], "programs rely on these"
    assert sorted(present - pinned()) == [], "if these are for good: python -m tests.surface"
