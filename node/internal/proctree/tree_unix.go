//go:build unix

package proctree

import (
	"crypto/rand"
	"os"
	"os/exec"
	"strconv"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"
)

// markVariable has a value of its own in each tree, which children inherit.
const markVariable = "SOJOURN_RUN"

// A Tree is a command and all the processes that it has started.
type Tree struct {
	group    int
	watchdog *watchdog
	end      sync.Once
}

// Start starts cmd. On Linux the command also dies with the thread that calls
// Start, so the caller stays locked to its thread until the command has ended.
func Start(cmd *exec.Cmd) (*Tree, error) {
	mark := markVariable + "=" + rand.Text()
	dog, err := startWatchdog(mark)
	if err != nil {
		return nil, err
	}
	cmd.Env = append(cmd.Environ(), mark)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(cmd.SysProcAttr)
	if err := cmd.Start(); err != nil {
		dog.dismiss()
		return nil, err
	}
	dog.tell("group " + strconv.Itoa(cmd.Process.Pid))
	return &Tree{group: cmd.Process.Pid, watchdog: dog}, nil
}

// Kill kills every process of the tree.
func (t *Tree) Kill() {
	t.end.Do(func() {
		t.killGroup()
		t.watchdog.letGo()
	})
}

// Prune is Kill, except that it spares a process which has begun a session of its own. A
// tool such as ssh or adb starts a server in that way, which other commands then share.
func (t *Tree) Prune() {
	t.end.Do(func() {
		t.killGroup()
		session, _ := unix.Getsid(0) // it cannot fail for this program
		t.watchdog.tell("session " + strconv.Itoa(session))
		t.watchdog.letGo()
	})
}

// Release lets whatever is left of the tree live on by itself.
func (t *Tree) Release() { t.end.Do(t.watchdog.dismiss) }

func (t *Tree) killGroup() {
	_ = syscall.Kill(-t.group, syscall.SIGKILL) // it fails if the group is empty
}

// EndingOf reads the status of a command that has ended.
func EndingOf(state *os.ProcessState) Ending { return unixEnding(state.ExitCode()) }
