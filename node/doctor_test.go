package node_test

import (
	"bytes"
	"fmt"
	"net"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/node/internal/p2p"
)

// finds waits for a finding, given as "LEVEL CODE", whose message has those words.
func finds(t *testing.T, home, peer, want, words string) {
	t.Helper()
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		findings, err := node.Diagnose(t.Context(), home, peer)
		require.NoError(c, err)
		assert.True(c, slices.ContainsFunc(findings, func(f node.Finding) bool {
			return f.Level+" "+f.Code == want && strings.Contains(f.Message, words) && (f.Advice == "") == (f.Level == "ok")
		}), "%+v", findings)
	}, patience/2, 20*time.Millisecond)
}

func newID(t *testing.T) string {
	id, err := node.LoadID(t.TempDir())
	require.NoError(t, err)
	return id
}

func TestTheDoctorExaminesAHome(t *testing.T) {
	empty := t.TempDir()
	finds(t, filepath.Join(empty, "none"), "", "problem no-home", "none")
	finds(t, empty, "", "warning stopped", "not running")
	finds(t, empty, "shop", "problem stopped", "not running")
	made, _ := os.ReadDir(empty)
	require.Empty(t, made)

	p := open(t, node.Config{})
	home := p.config.Home
	file := func(name string) string { return filepath.Join(home, name) }
	finds(t, home, "", "ok identity", p.ID())
	finds(t, home, "", "ok store", "sound")
	require.NoError(t, os.Remove(file("api.address")))
	finds(t, home, "", "problem no-api", "no API answers")
	require.NoError(t, os.WriteFile(file("peer.yaml"), []byte("api: off"), 0o600))
	finds(t, home, "", "warning no-api", "API off")
	require.NoError(t, p.Close())
	finds(t, home, "", "ok store", "sound")

	require.NoError(t, os.WriteFile(file("peer.yaml"), []byte("title: a"), 0o600))
	finds(t, home, "", "problem config", "peer.yaml:1:1")
	if runtime.GOOS != "windows" {
		require.NoError(t, os.Chmod(file("identity.key"), 0o644))
		finds(t, home, "", "warning permissions", "identity.key")
	}
	require.NoError(t, os.WriteFile(file("identity.key"), nil, 0o600))
	finds(t, home, "", "problem identity", "empty")
	require.NoError(t, os.Remove(file("identity.key")))
	finds(t, home, "", "problem identity", "missing")
	giveForeignKey(t, home)
	finds(t, home, "", "problem store-owner", p.ID())
}

func TestTheDoctorFindsDamageThatThePeerHasNotMet(t *testing.T) {
	p := open(t, node.Config{})
	// The check at a start does not get past the first three.
	for _, text := range []string{strings.Repeat("a", 3<<20), strings.Repeat("b", 3<<20), strings.Repeat("c", 3<<20), strings.Repeat("needle", 2000)} {
		_, err := p.Submit(p.ctx, definition(`{id: a, await: go}`), values{"x": text}, "")
		require.NoError(t, err)
	}
	p.submit(`{id: a, await: go}`)
	path := filepath.Join(p.config.Home, "sojourn.db")
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	require.NoError(t, err)
	defer file.Close()
	for at := 0; bytes.Contains(content[at:], []byte("needle")); at++ {
		at += bytes.Index(content[at:], []byte("needle"))
		_, err = file.WriteAt([]byte("N"), int64(at))
		require.NoError(t, err)
	}
	finds(t, p.config.Home, "", "problem store-damaged", "checksum")
	finds(t, p.config.Home, "", "ok running", "")
	require.NoError(t, p.Close())
	finds(t, p.config.Home, "", "problem store-damaged", "checksum")
}

func TestTheDoctorSeesAStoreAtItsLimit(t *testing.T) {
	p := open(t, node.Config{Limits: node.Limits{StoreBytes: 1 << 20}})
	for err := error(nil); err == nil; {
		_, err = p.Submit(p.ctx, definition(`{id: a, await: go}`), values{"x": strings.Repeat("x", 4000)}, "")
	}
	finds(t, p.config.Home, "", "warning store-limit", "storeBytes")
}

func TestTheDoctorFollowsAMemberThatComesAndGoes(t *testing.T) {
	var d diary
	p, shop := open(t, node.Config{Name: "desk"}), open(t, node.Config{Name: "shop", Services: d.service()})
	home := p.config.Home
	finds(t, home, shop.ID(), "problem not-a-member", shop.ID())
	require.NoError(t, p.AddPeer(shop.ID()))
	finds(t, home, shop.ID(), "problem no-address", "no address")
	link(p, shop)
	finds(t, home, "shop", "ok in-reach", "by tcp")
	finds(t, home, "desk", "ok in-reach", "this peer")
	finds(t, home, "", "ok members", "it has 1")

	id := p.submit(`{id: a, call: work}`, `{id: b, await: go}`)
	p.waitsFor(id, "go")
	require.NoError(t, shop.Close())
	require.NoError(t, p.Cancel(p.ctx, id))
	finds(t, home, "shop", "problem refused", "nothing listens")
	finds(t, home, "shop", "warning queued", "of process "+id)
	finds(t, home, "", "warning members", "shop")

	require.NoError(t, p.Suspend())
	finds(t, home, "shop", "problem suspended", "")
	_, err := p.Remove(p.ctx, "shop")
	require.NoError(t, err)
	finds(t, home, "shop", "problem removed", "shop")
}

func TestTheDoctorSaysWhatAnswersAtAnAddress(t *testing.T) {
	t.Parallel()
	listing := func(t *testing.T, addr, id string) (home string) {
		return open(t, node.Config{Peers: []string{addr + "/p2p/" + id}}).config.Home
	}
	for transport, listen := range map[string]string{"tcp": "/ip4/127.0.0.1/tcp/0", "quic": "/ip4/127.0.0.1/udp/0/quic-v1"} {
		t.Run(transport, func(t *testing.T) {
			stranger := open(t, node.Config{Listen: []string{listen}})
			addr, _, _ := strings.Cut(stranger.Addrs()[0], "/p2p/")
			id := newID(t)
			finds(t, listing(t, addr, id), id, "problem wrong-identity", stranger.ID())

			home := listing(t, addr, stranger.ID())
			finds(t, home, stranger.ID(), "problem not-admitted", addr)
			_, err := stranger.Invite(stranger.ctx, 0) // it now lets strangers in as far as asking
			require.NoError(t, err)
			finds(t, home, stranger.ID(), "problem not-admitted", addr)
		})
	}
	multiaddr := func(l net.Listener) string { return fmt.Sprint("/ip4/127.0.0.1/tcp/", l.Addr().(*net.TCPAddr).Port) }
	t.Run("a web server", func(t *testing.T) {
		server, id := httptest.NewServer(nil), newID(t)
		t.Cleanup(server.Close)
		finds(t, listing(t, multiaddr(server.Listener), id), id, "problem not-a-peer", "not a peer")
	})
	t.Run("silence", func(t *testing.T) {
		mute, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(t, err)
		defer mute.Close()
		id := newID(t)
		finds(t, listing(t, multiaddr(mute), id), id, "problem timed-out", multiaddr(mute))
	})
}

func TestTheDoctorNamesAnotherProtocolVersion(t *testing.T) {
	p := open(t, node.Config{})
	identity, err := p2p.LoadIdentity(filepath.Join(t.TempDir(), "key"))
	require.NoError(t, err)
	later, err := p2p.Open(p2p.Config{Identity: identity, MaxFrame: 1 << 20, OnLink: func(string, bool) {}, OnFrame: func(string, []byte) {}})
	require.NoError(t, err)
	defer later.Close()
	member, err := p2p.ParseMember(p.Addrs()[0])
	require.NoError(t, err)
	require.NoError(t, p.AddPeer(identity.ID()))
	later.SetMembers([]p2p.Member{member})
	finds(t, p.config.Home, identity.ID(), "problem silent", "sent nothing")
	eventually(t, func() bool { how, _ := later.Route(p.ID()); return how != "" })
	later.Send(p.ID(), wire.Marshal(map[int]int{0: 2}))
	finds(t, p.config.Home, identity.ID(), "problem protocol", "protocol version 2")
}
