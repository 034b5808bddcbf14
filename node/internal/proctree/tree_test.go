package proctree

import (
	"io"
	"net"
	"os"
	"os/exec"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The test binary plays three parts, so that these tests need no shell and run on
// Windows too. An owner starts a wrapper as a tree, and that starts a worker. The
// worker echoes over a connection to the test for as long as it lives.
const partVariable, addressVariable = "PROCTREE_TEST_PART", "PROCTREE_TEST_ADDRESS"

func TestMain(m *testing.M) {
	address := os.Getenv(addressVariable)
	switch os.Getenv(partVariable) {
	case "":
		m.Run()
	case "owner":
		runtime.LockOSThread()
		wrapper := part("wrapper", address)
		if _, err := Start(wrapper); err == nil {
			_ = wrapper.Wait()
		}
	case "wrapper":
		_ = part("worker", address).Run()
	case "launcher":
		_ = part("worker", address).Start()
	case "worker":
		if conn, err := net.Dial("tcp", address); err == nil {
			_, _ = io.Copy(conn, conn)
		}
	}
}

func part(name, address string) *exec.Cmd {
	cmd := exec.Command(os.Args[0])
	cmd.Env = append(os.Environ(), partVariable+"="+name, addressVariable+"="+address)
	return cmd
}

// meetWorker has start begin a part, and returns the connection of the worker that follows.
func meetWorker(t *testing.T, name string, start func(*exec.Cmd)) net.Conn {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	require.NoError(t, err)
	defer listener.Close()
	start(part(name, listener.Addr().String()))
	deadline := time.Now().Add(30 * time.Second)
	require.NoError(t, listener.SetDeadline(deadline))
	conn, err := listener.Accept()
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	require.NoError(t, conn.SetDeadline(deadline))
	return conn
}

func awaitDeath(t *testing.T, worker net.Conn) {
	_, err := worker.Read(make([]byte, 1))
	require.Error(t, err)
	require.NotErrorIs(t, err, os.ErrDeadlineExceeded, "the worker lives on")
}

func TestKillReachesAChild(t *testing.T) {
	for name, end := range map[string]func(*Tree){"Kill": (*Tree).Kill, "Prune": (*Tree).Prune} {
		t.Run(name, func(t *testing.T) {
			var tree *Tree
			worker := meetWorker(t, "launcher", func(cmd *exec.Cmd) { tree = run(t, cmd) })
			end(tree)
			awaitDeath(t, worker)
		})
	}
}

func TestReleaseLetsAChildLive(t *testing.T) {
	var tree *Tree
	worker := meetWorker(t, "launcher", func(cmd *exec.Cmd) { tree = run(t, cmd) })
	tree.Release()
	tree.Kill()
	_, err := worker.Write([]byte{1})
	require.NoError(t, err)
	_, err = worker.Read(make([]byte, 1))
	assert.NoError(t, err)
}

func TestATreeDiesWithItsOwner(t *testing.T) {
	var owner *exec.Cmd
	worker := meetWorker(t, "owner", func(cmd *exec.Cmd) {
		owner = cmd
		require.NoError(t, cmd.Start())
	})
	require.NoError(t, owner.Process.Kill())
	require.Error(t, owner.Wait())
	assert.NotEqual(t, Exited, EndingOf(owner.ProcessState))
	awaitDeath(t, worker)
}

func run(t *testing.T, cmd *exec.Cmd) *Tree {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	tree, err := Start(cmd)
	require.NoError(t, err)
	require.NoError(t, cmd.Wait())
	return tree
}
