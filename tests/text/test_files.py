import gzip
import os
import stat
import tracemalloc

import pytest

from rigorcis.errors import InputError, InputWarning
from rigorcis.text import atomic_file, atomic_write, decode, ensure_writable, read_bytes


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_limit_counts_the_content(tmp_path, pack):
    path = tmp_path / "file"
    path.write_bytes(pack(b"a" * 100))
    assert read_bytes(path, 100) == b"a" * 100
    with pytest.raises(InputError, match="limit of 99 bytes"):
        read_bytes(path, 99)


@pytest.mark.slow
def test_a_gigabyte_of_zipped_spaces_is_refused_in_little_memory(tmp_path):
    path = tmp_path / "spaces.gz"
    path.write_bytes(gzip.compress(b" " * 2**20) * 1024)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="unzipped, is larger than the limit of 512 MiB"):
            read_bytes(path, 512 * 2**20)
        assert tracemalloc.get_traced_memory()[1] < 100 * 2**20
    finally:
        tracemalloc.stop()


def test_a_large_content_within_the_limit_is_read_whole(tmp_path):
    path = tmp_path / "large.gz"
    path.write_bytes(gzip.compress(b"ab" * 2**19) * 40)
    assert read_bytes(path, 40 * 2**20) == b"ab" * 20 * 2**20


def test_unreadable_files(tmp_path):
    (tmp_path / "cut.gz").write_bytes(gzip.compress(b"abc" * 100)[:-6])
    for name, cause in (
        ("cut.gz", "truncated"),
        ("absent", "No such file"),
        ("", "cannot read"),
        ("\0", "name"),
    ):
        with pytest.raises(InputError, match=cause):
            read_bytes(tmp_path / name, 1000)


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_encodings_and_line_ends(mark, encoding):
    assert decode(f"{mark}a = θ\r\nb\rc\n".encode(encoding), "f") == "a = θ\nb\nc\n"


def test_a_code_page_is_not_guessed_in_silence():
    with pytest.warns(InputWarning, match="f, line 2: .*Windows-1252"):
        assert decode("θ\n".encode() + "é\xa0×\xa02".encode("cp1252"), "f") == "θ\né\xa0×\xa02"


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"\x89HDF\r\n\x1a\n\0\0", "not a text file"), (b"a\n\x81", "line 2"), (b"\xff\xfea\0b", "UTF-16")],
)
def test_what_is_no_text(data, cause):
    with pytest.raises(InputError, match=cause):
        decode(data, "f")


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "result"
    path.write_bytes(b"old")

    def interrupted():
        with atomic_file(path) as file:
            file.write(b"half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_write_keeps_links_and_permissions(tmp_path):
    path, link = tmp_path / "result", tmp_path / "link"
    path.write_bytes(b"old")
    path.chmod(0o640)
    link.symlink_to(path)
    atomic_write(link, b"new")
    assert link.is_symlink()
    assert path.read_bytes() == b"new"
    assert stat.S_IMODE(path.stat().st_mode) == 0o640


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    path = tmp_path / "pipe"
    os.mkfifo(path)
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        atomic_write(path, b"data")
        assert reader.read() == b"data"
    assert path.is_fifo()


def test_a_path_is_tried_without_a_trace(tmp_path):
    ensure_writable(tmp_path / "result")
    assert not list(tmp_path.iterdir())
    for path in tmp_path, tmp_path / "absent" / "result", f"{tmp_path}/folder/", "":
        with pytest.raises(InputError, match="cannot write"):
            ensure_writable(path)
