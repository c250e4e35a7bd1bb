import shutil

from support import write
from tolbench.results.folder import prune_archive


def test_pruning_spares_whatever_we_did_not_write(results):
    archive = results / "archive"
    names = [f"2026-01-0{day}T000000Z" for day in range(1, 5)] + ["2026-01-04T000000Z-2", "mine"]
    for name in names:
        (archive / name).mkdir(parents=True)
        shutil.copy(results / "run.json", archive / name)
    write(archive / names[0] / "notes.txt", "")
    (archive / names[1] / "run.json").unlink()
    prune_archive(results, 1)
    assert sorted(path.name for path in archive.iterdir()) == [*names[:2], *names[4:]]
