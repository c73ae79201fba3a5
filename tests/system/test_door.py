import contextlib
import os
import socket
import threading

import psutil
import pytest

from livecomp.system.children import Launch
from livecomp.system.door import Door, knock


def test_only_the_caller_with_the_secret_gets_in_and_others_cannot_hold_it_up(keep):
    door, admitted = Door(), []
    port, secret = door.key.split(":")
    waiter = threading.Thread(target=lambda: admitted.append(door.admit(keep_waiting=lambda: True)))
    waiter.start()
    wrong = bytes.fromhex(secret)[:-1] + bytes([bytes.fromhex(secret)[-1] ^ 1])
    strangers = [keep(socket.create_connection(("127.0.0.1", int(port)))) for _ in range(50)]
    for stranger, words in zip(strangers[-3:], (wrong, wrong[:9], os.urandom(999)), strict=True):
        stranger.sendall(words)
    child = keep(knock(door.key))
    child.sendall(b"first words")
    waiter.join(30)
    assert keep(admitted[0]).getpeername() == child.getsockname()
    admitted[0].settimeout(30)
    assert admitted[0].recv(99) == b"first words"
    for stranger in strangers:
        with contextlib.suppress(ConnectionError):
            assert stranger.recv(1) == b""
    with pytest.raises(ConnectionRefusedError):
        knock(door.key)


def test_a_child_that_ends_without_calling_is_not_waited_for():
    with pytest.raises(ConnectionError):
        Launch("livecomp.no_such_module").meet(None)


def test_while_playing_no_port_is_left_open_to_callers_and_no_secret_is_on_a_command_line(play, udp):
    player = play("--osc-out", udp.port)
    udp.wait("note")
    (host,) = player.helpers()
    assert [entry.status for entry in psutil.Process(player.process.pid).net_connections("tcp")] == ["ESTABLISHED"]
    assert host.environ()["LIVECOMP_PARENT"].split(":")[1] not in " ".join(host.cmdline())
