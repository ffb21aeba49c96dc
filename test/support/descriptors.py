"""descriptors.py KIND COMMAND...: runs the command with descriptors of that kind, and relays its input and output."""
import os
import socket
import subprocess
import sys
import tempfile
import threading
import time

kind, command = sys.argv[1], sys.argv[2:]
data = sys.stdin.buffer.read()

if kind == "file":
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as sink:
        source.write(data)
        source.seek(0)
        status = subprocess.call(command, stdin=source, stdout=sink)
        sink.seek(0)
        sys.stdout.buffer.write(sink.read())
    sys.exit(status)

SOCKETS = {"stream socket": socket.SOCK_STREAM, "packet socket": socket.SOCK_SEQPACKET, "datagram socket": socket.SOCK_DGRAM}


def pair():
    return [end.detach() for end in socket.socketpair(type=SOCKETS[kind])] if kind in SOCKETS else os.pipe()


(child_in, feed), (drain, child_out) = pair(), pair()
if kind == "non-blocking pipe":
    os.set_blocking(child_in, False)
    os.set_blocking(child_out, False)
child = subprocess.Popen(command, stdin=child_in, stdout=child_out)


def end(fd):
    if kind == "datagram socket":
        os.write(fd, b"")  # It has no other end of input.
    os.close(fd)


def supply():
    for at in range(0, len(data), 50000):
        os.write(feed, data[at:at + 50000])
        time.sleep(0.03)
    end(feed)
    child.wait()
    end(child_out)


threading.Thread(target=supply).start()
while piece := os.read(drain, 1 << 20):
    sys.stdout.buffer.write(piece)
    time.sleep(0.01)
sys.exit(child.wait())
