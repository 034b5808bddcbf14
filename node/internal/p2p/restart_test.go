//go:build unix

package p2p

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/stretchr/testify/require"
)

func TestMain(m *testing.M) {
	if os.Getenv("P2P_TEST_ECHO") != "" {
		echo(os.Args[1], os.Args[2], os.Args[3])
		return
	}
	m.Run()
}

// echo is a peer that prints its address and returns every frame, until its
// standard input ends.
func echo(keyPath, listen, other string) {
	identity, err := LoadIdentity(keyPath)
	if err != nil {
		panic(err)
	}
	member, err := ParseMember(other)
	if err != nil {
		panic(err)
	}
	var host *Host
	host, err = Open(Config{
		Identity: identity, Listen: []string{listen}, MaxFrame: testFrameLimit,
		OnLink:  func(string, bool) {},
		OnFrame: func(peer string, frame []byte) { host.Send(peer, frame) },
	})
	if err != nil {
		panic(err)
	}
	host.SetMembers([]Member{member})
	fmt.Println(host.Addrs()[0])
	_, _ = io.ReadAll(os.Stdin)
}

func startEcho(t *testing.T, identity *Identity, listen, other string) (child *exec.Cmd, addr string) {
	key, err := crypto.MarshalPrivateKey(identity.key)
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "identity.key")
	require.NoError(t, os.WriteFile(path, key, 0o600))

	child = exec.Command(os.Args[0], path, listen, other)
	child.Env, child.Stderr = append(os.Environ(), "P2P_TEST_ECHO=1"), os.Stderr
	_, err = child.StdinPipe()
	require.NoError(t, err)
	out, err := child.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, child.Start())
	t.Cleanup(func() { kill(child) })
	line, err := bufio.NewReader(out).ReadString('\n')
	require.NoError(t, err)
	return child, strings.TrimSpace(line)
}

func kill(child *exec.Cmd) {
	_ = child.Process.Kill()
	_ = child.Wait()
}

func (e *end) expectEcho(peer string) {
	e.t.Helper()
	e.Send(peer, []byte("echo"))
	e.expect("echo")
}

func TestAKilledPeerReturnsOnItsPort(t *testing.T) {
	everyWay(t, func(t *testing.T, listen string, first, second *Identity) {
		child, addr := startEcho(t, second, listen, first.ID())
		a := start(t, first, "", Member{ID: second.ID(), Addrs: []string{addr}})
		a.expect("up")
		a.expectEcho(second.ID())

		kill(child)
		startEcho(t, second, addr, first.ID())
		a.Send(second.ID(), make([]byte, 100)) // lost, which a must come to know
		a.expect("down", "up")
		a.expectEcho(second.ID())
	})
}

// A stopped process stands for a device that lost power: its connection lingers.
func TestAPeerReturnsElsewhereWhileItsConnectionLingers(t *testing.T) {
	everyWay(t, func(t *testing.T, listen string, first, second *Identity) {
		a := start(t, first, listen, Member{ID: second.ID()})
		addr := a.Addrs()[0] + "/p2p/" + a.id()
		child, _ := startEcho(t, second, listen, addr)
		a.expect("up")
		a.expectEcho(second.ID())

		require.NoError(t, child.Process.Signal(syscall.SIGSTOP))
		startEcho(t, second, listen, addr)
		a.expect("down", "up")
		require.Contains(t, a.logText(), errReplaced.Error())
		a.expectEcho(second.ID())
	})
}

func TestASilentPeerGoesDown(t *testing.T) {
	if os.Getenv("SOJOURN_SLOW") == "" {
		t.Skip("waits 22 s for keep-alives; set SOJOURN_SLOW to run it")
	}
	var ends []*end
	for _, listen := range []string{anyTCP, anyQUIC} {
		for _, dials := range []bool{true, false} {
			other := newIdentity(t)
			a := start(t, newIdentity(t), listen, Member{ID: other.ID()})
			member := a.id()
			if !dials {
				member = a.Addrs()[0] + "/p2p/" + a.id()
			}
			child, addr := startEcho(t, other, listen, member)
			if dials {
				a.Learn(other.ID(), []string{addr}, false)
			}
			a.expect("up")
			a.expectEcho(other.ID())
			require.NoError(t, child.Process.Signal(syscall.SIGSTOP))
			ends = append(ends, a)
		}
	}
	for _, a := range ends {
		a.expect("down")
	}
}
