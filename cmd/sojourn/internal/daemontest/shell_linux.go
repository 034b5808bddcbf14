package daemontest

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// A Shell is a terminal at a site: one bash, which keeps its folder, variables
// and jobs from one command to the next.
type Shell struct {
	t        *testing.T
	typed    io.Writer
	statuses *bufio.Reader
	pipe     *os.File
	outputs  string
	commands int
}

// nobody is the user of a shell, so that what is typed cannot change the machine.
const nobody = 65534

// Shell gives the site a host name, and starts a shell in dir, one of the test's
// temporary folders, with only that environment. It is the first process of a
// namespace, so its jobs end with it, and it ends with the test.
func (s *Site) Shell(host, dir string, env ...string) *Shell {
	s.t.Helper()
	require.NoError(s.t, s.do(func() error {
		if err := unix.Unshare(unix.CLONE_NEWUTS); err != nil {
			return err
		}
		return unix.Sethostname([]byte(host))
	}))
	outputs := s.t.TempDir()
	require.NoError(s.t, errors.Join(handOver(dir), handOver(outputs)))
	statuses, told, err := os.Pipe()
	require.NoError(s.t, err)
	defer told.Close()
	bash := exec.Command("bash", "--norc", "-o", "pipefail")
	bash.Dir, bash.Env, bash.Stdout = dir, env, told
	bash.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWPID, Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	typed, err := bash.StdinPipe()
	require.NoError(s.t, err)
	shell := &Shell{t: s.t, typed: typed, statuses: bufio.NewReader(statuses), pipe: statuses, outputs: outputs}
	require.NoError(s.t, s.start(bash))
	s.t.Cleanup(func() {
		_ = bash.Process.Kill()
		_ = bash.Wait() // which says that it was killed
		_ = statuses.Close()
	})
	return shell
}

func handOver(dir string) error {
	return errors.Join(os.Chmod(filepath.Dir(dir), 0o755), filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		return errors.Join(err, os.Lchown(path, nobody, nobody))
	}))
}

// Type runs a command, and returns its exit status. The function returns all
// that the command has printed so far, which for a job may grow.
func (s *Shell) Type(command string) (output func() string, status int) {
	s.t.Helper()
	s.commands++
	path := filepath.Join(s.outputs, fmt.Sprint(s.commands))
	output = func() string {
		text, _ := os.ReadFile(path) // there is none after a mistake of syntax
		return string(text)
	}
	_, err := fmt.Fprintf(s.typed, "{ %s\n} </dev/null >'%s' 2>&1; echo $?\n", command, path)
	require.NoError(s.t, err)
	require.NoError(s.t, s.pipe.SetReadDeadline(time.Now().Add(patience)))
	_, err = fmt.Fscanln(s.statuses, &status)
	require.NoError(s.t, err, "%s\n%s", command, output())
	return output, status
}
