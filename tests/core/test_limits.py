from seisnb._core.machine.limits import usable_memory


def test_a_container_limit_caps_the_usable_memory(tmp_path):
    (tmp_path / "memory.max").write_text("1000\n")
    assert usable_memory(tmp_path) == 0


def test_an_unlimited_container_leaves_the_free_memory(tmp_path):
    (tmp_path / "memory.max").write_text("max\n")
    assert usable_memory(tmp_path) > 10_000_000
