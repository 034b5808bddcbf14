package mobile_test

import (
	"encoding/json"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/node/mobile"
)

const (
	patience = 30 * time.Second
	loopback = "listen: [/ip4/127.0.0.1/tcp/0]\nmdns: false\n"
)

type callback func(*mobile.Call) (*mobile.Outcome, error)

func (f callback) Run(call *mobile.Call) (*mobile.Outcome, error) { return f(call) }

func always(outcome *mobile.Outcome) callback {
	return func(*mobile.Call) (*mobile.Outcome, error) { return outcome, nil }
}

// An app is a real peer on loopback, and what its callbacks have been told.
type app struct {
	*mobile.Peer
	t    *testing.T
	home string

	mu    sync.Mutex
	heard map[string][]string
	calls map[string][]mobile.Call
}

func newApp(t *testing.T) *app {
	return &app{t: t, home: t.TempDir(), heard: map[string][]string{}, calls: map[string][]mobile.Call{}}
}

func (a *app) start(name string, services *mobile.Services) *app {
	peer, err := mobile.Start(a.home, loopback+"name: "+name, services, a)
	require.NoError(a.t, err)
	a.Peer = peer
	a.t.Cleanup(func() { require.NoError(a.t, peer.Stop()) })
	return a
}

func (a *app) OnProcess(id string)  { a.hear("process", id) }
func (a *app) OnTasks(tasks string) { a.hear("tasks", tasks) }
func (a *app) OnPeers(peers string) { a.hear("peers", peers) }
func (a *app) OnStop(reason string) { a.hear("stop", reason) }

func (a *app) hear(kind, text string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.heard[kind] = append(a.heard[kind], text)
}

func (a *app) events(kind string) []string {
	a.mu.Lock()
	defer a.mu.Unlock()
	return slices.Clone(a.heard[kind])
}

// hears waits until the latest event of a kind has those words, and returns it.
func (a *app) hears(kind, words string) (text string) {
	a.t.Helper()
	require.Eventually(a.t, func() bool {
		for _, text = range slices.Backward(a.events(kind)) {
			return strings.Contains(text, words)
		}
		return false
	}, patience, time.Millisecond, "an event %s with %s", kind, words)
	return text
}

// record returns a callback that answers with each of the given ones in turn,
// and with the last from then on.
func (a *app) record(name string, answers ...callback) callback {
	return func(call *mobile.Call) (*mobile.Outcome, error) {
		a.mu.Lock()
		answer := answers[min(len(a.calls[name]), len(answers)-1)]
		a.calls[name] = append(a.calls[name], *call)
		a.mu.Unlock()
		return answer(call)
	}
}

func (a *app) called(name string) []mobile.Call {
	a.mu.Lock()
	defer a.mu.Unlock()
	return slices.Clone(a.calls[name])
}

func (a *app) must(text string, err error) string {
	a.t.Helper()
	require.NoError(a.t, err)
	return text
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(text), &value))
	return value
}

// definition wraps steps, in YAML's flow style, in a process with the variable x.
func definition(steps string) string {
	return "{dpdl: 1, name: test, data: {x: null}, steps: [" + steps + "]}"
}

func (a *app) submit(steps string) string {
	a.t.Helper()
	return a.must(a.Submit(definition(steps), "", ""))
}

func (a *app) settles(id string, state node.State) node.Status {
	a.t.Helper()
	status := decode[node.Status](a.t, a.must(a.WaitFor(id, patience.Milliseconds())))
	require.Equal(a.t, state, status.State, "%+v", status)
	return status
}

// pair returns two apps that have become members by an invitation.
func pair(t *testing.T) (phone, tablet *app) {
	phone, tablet = newApp(t).start("phone", nil), newApp(t).start("tablet", nil)
	require.NoError(t, phone.Join(tablet.must(tablet.Invite(0))))
	return phone, tablet
}

func failsWith(t *testing.T, prefix string, err error) {
	t.Helper()
	require.Error(t, err)
	require.True(t, strings.HasPrefix(err.Error(), prefix), "%q does not begin with %q", err, prefix)
}

func errorOf[T any](_ T, err error) error { return err }
