//go:build unix

package proctree

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
	"time"
)

// watchdogScript reads a mark, and then orders, a line each. If its input ends before it is
// dismissed, it kills the group and whatever has the mark; given a session, only within
// that. The input is a pipe from this program, so it ends however this program dies.
//
// A process can start another before it is killed, hence the rounds. Where there is
// no /proc, grep finds nothing. In /proc/PID/stat the session is the fourth field after the name.
const watchdogScript = `
trap '' HUP INT TERM
read -r mark || exit
while read -r order number; do
	case $order in
	group) group=$number ;;
	session) session=$number ;;
	dismissed) exit ;;
	esac
done
[ -z "$group" ] || kill -s KILL -- "-$group"
for round in 1 2 3 4 5; do
	killed=
	for path in $(grep -lsF -e "$mark" /proc/[0-9]*/environ); do
		path=${path%/environ}
		read -r stat <"$path/stat" || continue
		set -- ${stat##*) }
		[ "${session:-$4}" = "$4" ] && kill -s KILL "${path#/proc/}" && killed=yes
	done
	[ -n "$killed" ] || exit
done`

// watchdogPatience bounds the wait for a watchdog. It needs milliseconds, but to
// read the environment of a process that hangs in the kernel can block it.
const watchdogPatience = 5 * time.Second

// A watchdog is a shell that outlives this program long enough to kill one tree.
// A shell, because it is small and is there: a second copy of this program
// would take tens of megabytes, and would run the init functions of whatever embeds it.
//
// A nil watchdog does nothing.
type watchdog struct {
	input  io.WriteCloser
	exited chan struct{}
}

// startWatchdog returns nil on a system with no shell. That is a bare container,
// whose processes all die with its first.
func startWatchdog(mark string) (*watchdog, error) {
	shell, err := exec.LookPath("/bin/sh")
	if err != nil {
		if shell, err = exec.LookPath("sh"); err != nil {
			return nil, nil
		}
	}
	cmd := exec.Command(shell, "-c", watchdogScript)
	cmd.Dir, cmd.Env = "/", []string{"PATH=/usr/bin:/bin:" + os.Getenv("PATH")}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true} // out of reach of what kills this program's group
	input, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("its watchdog: %w", err)
	}
	w := &watchdog{input, make(chan struct{})}
	go func() {
		_ = cmd.Wait() // its status says nothing
		close(w.exited)
	}()
	w.tell(mark)
	return w, nil
}

func (w *watchdog) tell(line string) {
	if w != nil {
		_, _ = io.WriteString(w.input, line+"\n") // it fails if somebody has killed the watchdog
	}
}

// dismiss ends the watchdog and leaves the tree alone.
func (w *watchdog) dismiss() { w.tell("dismissed") }

// letGo has the watchdog kill the tree now, and waits for that.
func (w *watchdog) letGo() {
	if w == nil {
		return
	}
	_ = w.input.Close()
	select {
	case <-w.exited:
	case <-time.After(watchdogPatience):
	}
}
