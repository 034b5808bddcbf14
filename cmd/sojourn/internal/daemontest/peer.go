package daemontest

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// starting is read-locked from the fork of a child process to its exec.
var starting sync.RWMutex

func start(cmd *exec.Cmd) error {
	starting.RLock()
	defer starting.RUnlock()
	return cmd.Start()
}

// A Peer is one home folder, and the daemon that runs on it when it is up.
type Peer struct {
	Spec
	Home string
	// Under is a command, such as prlimit with its options, that runs the daemon in its own place.
	Under []string

	t       *testing.T
	cluster *Cluster
	id      string
	port    int
	daemon  *exec.Cmd
	exited  chan struct{}
	inSite  func(*exec.Cmd) error // starts a command in its network namespace; nil without one
}

func (p *Peer) start(cmd *exec.Cmd) error {
	if p.inSite != nil {
		return p.inSite(cmd)
	}
	return start(cmd)
}

// ID returns the peer's id.
func (p *Peer) ID() string { return p.id }

// PID returns the process id of the running daemon.
func (p *Peer) PID() int { return p.daemon.Process.Pid }

// Log returns what the daemon has logged in all its runs.
func (p *Peer) Log() string {
	p.t.Helper()
	log, err := os.ReadFile(p.logPath())
	require.NoError(p.t, err)
	return string(log)
}

// AwaitLog waits until the daemon has logged those words.
func (p *Peer) AwaitLog(words string) {
	p.t.Helper()
	Until(p.t, p.Name+" to log "+words, func() bool { return strings.Contains(p.Log(), words) })
}

// Copy returns a second device with a copy of the home folder, and a port of
// its own. The peer must be down, and so is its copy.
func (p *Peer) Copy() *Peer {
	p.t.Helper()
	twin := &Peer{Spec: p.Spec, Home: p.Home + "-copy", t: p.t, cluster: p.cluster, id: p.id, port: ReservePort(p.t)}
	require.NoError(p.t, os.CopyFS(twin.Home, os.DirFS(p.Home)))
	twin.WriteConfig()
	p.t.Cleanup(twin.finish)
	return twin
}

func (p *Peer) logPath() string { return p.Home + ".log" }

// Launch starts the daemon, and does not wait for it.
func (p *Peer) Launch() {
	p.t.Helper()
	require.Nil(p.t, p.daemon, "%s is running already", p.Name)
	log, err := os.OpenFile(p.logPath(), os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600)
	require.NoError(p.t, err)
	defer log.Close()
	argv := slices.Concat(p.Under, []string{p.binary(), "peer", "--home", p.Home})
	daemon, exited := exec.Command(argv[0], argv[1:]...), make(chan struct{})
	daemon.Stdout, daemon.Stderr, daemon.SysProcAttr = log, log, dieWithParent()
	require.NoError(p.t, p.start(daemon))
	p.daemon, p.exited = daemon, exited
	go func() {
		_ = daemon.Wait() // ProcessState tells
		close(exited)
	}()
}

// Start starts the daemon, and returns once it answers.
func (p *Peer) Start() {
	p.t.Helper()
	p.Launch()
	p.AwaitLinks()
}

func (p *Peer) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// Kill is kill -9. It returns once the daemon is gone.
func (p *Peer) Kill() {
	p.t.Helper()
	assert.False(p.t, p.hasExited(), "%s had exited by itself", p.Name)
	_ = p.daemon.Process.Kill() // it fails only for one that has exited
	<-p.exited
	p.daemon = nil
}

// Restart is Kill and then Start.
func (p *Peer) Restart() {
	p.t.Helper()
	p.Kill()
	p.Start()
}

// Stop sends SIGTERM, and requires a clean exit.
func (p *Peer) Stop() {
	p.t.Helper()
	require.NoError(p.t, p.daemon.Process.Signal(syscall.SIGTERM))
	select {
	case <-p.exited:
	case <-time.After(patience):
		p.t.Fatalf("%s did not stop on SIGTERM", p.Name)
	}
	assert.True(p.t, p.daemon.ProcessState.Success(), "%s ended with %s", p.Name, p.daemon.ProcessState)
	p.daemon = nil
}

// finish ends the peer with its test, and shows what a failure needs.
func (p *Peer) finish() {
	if p.daemon != nil {
		if p.t.Failed() {
			p.t.Logf("processes at %s:\n%s", p.Name, tail(p.Run("status", "--json").Stdout))
		}
		p.Kill()
	}
	log, _ := os.ReadFile(p.logPath()) // a peer that never started has none
	// A peer survives a panic in one process, and only its log tells.
	assert.NotRegexp(p.t, `panic|makes no sense`, string(log), "the log of %s", p.Name)
	if p.t.Failed() {
		p.t.Logf("log of %s:\n%s", p.Name, tail(string(log)))
	}
}

func tail(text string) string {
	const readable = 4000 // bytes
	return text[max(0, len(text)-readable):]
}
