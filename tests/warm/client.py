"""Have the server run a command line with this process's folder, environment and streams.

It starts once for each job, so it imports only what is written in C.
"""

import _socket
import marshal
import posix
import sys

folder, *arguments = sys.argv[1:]
here = posix.getcwd()
posix.chdir(folder)
server = _socket.socket(_socket.AF_UNIX)
server.connect("socket")
posix.chdir(here)

streams = b"".join(number.to_bytes(4, sys.byteorder) for number in range(3))
server.sendmsg([b"."], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, streams)])
server.sendall(marshal.dumps((arguments, here, posix.environ)))
answer = server.recv(16)
if answer == b"refused":
    posix.execv(sys.executable, [sys.executable, *arguments])
sys.exit(int(answer) if answer else "The tests' fork server has ended.")
