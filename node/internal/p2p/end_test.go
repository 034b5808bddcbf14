package p2p

import (
	"bytes"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	testFrameLimit = 1 << 20
	testPatience   = 40 * time.Second
)

// An end is a real host with one member. It records the callbacks as "up",
// "down" and the frames' text, and checks the promises made about them.
type end struct {
	*Host
	t      testing.TB
	events chan string
	hold   sync.Mutex // blocks OnFrame
	logMu  sync.Mutex
	logged bytes.Buffer
}

func start(t testing.TB, identity *Identity, listen string, members ...Member) *end {
	e := &end{t: t, events: make(chan string, 10_000)}
	var calling atomic.Bool
	isUp := false
	record := func(event string, from, to bool) {
		assert.False(t, calling.Swap(true), "callbacks overlap")
		defer calling.Store(false)
		assert.Equal(t, from, isUp, "%.20s is out of turn", event)
		isUp = to
		e.events <- event
	}
	var err error
	e.Host, err = Open(Config{
		Identity: identity,
		Listen:   strings.Fields(listen),
		MaxFrame: testFrameLimit,
		Log:      hclog.New(&hclog.LoggerOptions{Output: &e.logged, Mutex: &e.logMu, Level: hclog.Debug}),
		OnLink:   func(_ string, up bool) { record(map[bool]string{true: "up", false: "down"}[up], !up, up) },
		OnFrame: func(_ string, frame []byte) {
			e.hold.Lock()
			defer e.hold.Unlock()
			record(string(frame), true, true)
		},
	})
	require.NoError(t, err)
	e.SetMembers(members)
	t.Cleanup(func() {
		require.NoError(t, e.Close())
		require.False(t, isUp, "Close must take the link down")
		if t.Failed() {
			t.Log(e.logText())
		}
	})
	return e
}

func (e *end) id() string { return e.config.Identity.ID() }

func (e *end) member() Member { return Member{ID: e.id(), Addrs: e.Addrs()} }

func (e *end) logText() string {
	e.logMu.Lock()
	defer e.logMu.Unlock()
	return e.logged.String()
}

func (e *end) next() string {
	e.t.Helper()
	select {
	case event := <-e.events:
		return event
	case <-time.After(testPatience):
		require.FailNow(e.t, "no callback came")
		return ""
	}
}

func (e *end) expect(events ...string) {
	e.t.Helper()
	for _, want := range events {
		require.Equal(e.t, want, e.next())
	}
}

// talk checks that the link works both ways, with no other event in between.
func talk(a, b *end) {
	a.t.Helper()
	a.Send(b.id(), []byte("ping"))
	b.expect("ping")
	b.Send(a.id(), []byte("pong"))
	a.expect("pong")
}

// connect returns two linked ends, of which only the first can dial.
func connect(t testing.TB, listen string, first, second *Identity) (dialler, listener *end) {
	listener = start(t, second, listen, Member{ID: first.ID()})
	dialler = start(t, first, "", listener.member())
	dialler.expect("up")
	listener.expect("up")
	return dialler, listener
}

// everyWay runs test on both transports, with the first identity as leader and
// as follower.
func everyWay(t *testing.T, test func(t *testing.T, listen string, first, second *Identity)) {
	low, high := newIdentity(t), newIdentity(t)
	if low.id > high.id {
		low, high = high, low
	}
	for name, listen := range map[string]string{"tcp": anyTCP, "quic": anyQUIC} {
		t.Run(name+"/leader", func(t *testing.T) { test(t, listen, low, high) })
		t.Run(name+"/follower", func(t *testing.T) { test(t, listen, high, low) })
	}
}

const (
	anyTCP  = "/ip4/127.0.0.1/tcp/0"
	anyQUIC = "/ip4/127.0.0.1/udp/0/quic-v1"
)
