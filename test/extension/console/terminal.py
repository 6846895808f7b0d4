"""Types into a command through a real terminal. Arguments: JSON steps of [await, type], the command."""
import json, os, pty, sys

steps, command = json.loads(sys.argv[1]), sys.argv[2:]
pid, terminal = pty.fork()
if pid == 0:
    os.execv(command[0], command)
seen, start = b"", 0
for awaited, typed in steps:
    while awaited.encode() not in seen[start:]:
        seen += os.read(terminal, 4096)
    start = seen.index(awaited.encode(), start) + len(awaited)
    os.write(terminal, typed.encode())
sys.stdout.buffer.write(seen)
sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
