"""`onegood demo`."""

from tests.support.checks import utilities
from tests.support.processes import Process, free_port, is_running, run


def test_the_demo_shows_swap_chains_and_touches_no_other_store():
    completed = run("demo", redis_url=f"redis://127.0.0.1:{free_port()}", api_keys="unused")
    assert completed.returncode == 0, completed.stderr
    assert (
        "new seat in robotics -> ana, who passes logic -> ben, who passes algebra -> chloe: "
        "chloe goes from 1 to 2"
    ) in completed.stdout
    assert "nobody can use it" in completed.stdout
    assert len(completed.stderr.splitlines()) == 1


def test_keep_leaves_it_running_until_ctrl_c(tmp_path):
    with Process(tmp_path / "demo.log", "demo", "--keep") as demo, demo.client() as http:
        assert utilities(http.get("/v1/instances/demo/allocation").json()) == [2, 1, 2, 3]
        started = demo.descendants()
        assert demo.stop() == 0
    assert not any(map(is_running, started))
