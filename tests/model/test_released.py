"""What has been released keeps working: import paths, signatures, flags, make targets and addresses."""

import inspect

import pytest
import released

import memagg


def test_every_released_name_still_works():
    faults = released.broken(released.LIST.read_text("utf-8").splitlines())
    assert not faults, "\n".join(f"{line}: {why}" for line, why in faults.items())


@pytest.mark.parametrize(
    "line",
    [
        "memagg.no_module",
        "memagg.no_package.module",
        "memagg.torus.no_function(x)",
        "memagg.Model.no_field",
        "memagg.simulate(t_end, model)",
        "memagg.torus(x)",
        "memagg reproduce --no-flag",
        "memagg reproduce --format gif",
        "memagg reproduce --runs VALUE VALUE",
        "memagg pack --quick",
        "make nothing",
        "book/nowhere.html",
    ],
)
def test_a_loss_of_each_kind_is_noticed(line):
    assert list(released.broken([line])) == [line]


@pytest.mark.parametrize(
    "now, fault",
    [
        (lambda a, b=1, *, c=2: 0, None),
        (lambda a=0, b=1, c=2, d=3, **more: 0, None),
        (lambda a, b=1: 0, "c is gone"),
        (lambda a, new=0, b=1, *, c=2: 0, "b has lost its place"),
        (lambda a, *, b=1, c=2: 0, "b has lost its place"),
        (lambda a, /, b=1, *, c=2: 0, "a can no longer be named"),
        (lambda a, b=5, *, c=2: 0, "the default of b has changed"),
        (lambda a, b, *, c=2: 0, "the default of b has changed"),
        (lambda a, b=1, *, c=2, d: 0, "d is new, and has no default"),
    ],
)
def test_a_signature_may_only_grow(now, fault):
    assert released.change(inspect.signature(lambda a, b=1, *, c=2: 0), inspect.signature(now)) == fault


def test_a_release_adds_names_and_takes_none_away(tmp_path, monkeypatch):
    path = tmp_path / "released.txt"
    monkeypatch.setattr(memagg.torus, "moved", lambda x: x, raising=False)  # imported there, not defined
    path.write_text("memagg.torus.moved(x)\n", "utf-8")
    released.extend(path)
    extended = path.read_text("utf-8")
    assert {"memagg.torus.moved(x)", "memagg.model.Model.dim", "make book"} < set(extended.splitlines())
    assert not released.broken(extended.splitlines())

    monkeypatch.delattr(memagg.torus, "moved")
    with pytest.raises(SystemExit, match=r"moved\(x\): it is gone"):
        released.extend(path)
    assert path.read_text("utf-8") == extended
