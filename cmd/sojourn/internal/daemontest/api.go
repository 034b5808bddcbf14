package daemontest

import (
	"errors"
	"net/http"
	"slices"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
)

// request uses the daemon's local API. That is for what the tests do by the
// hundred, where starting a command each time would take most of their time.
func (p *Peer) request(method, path string, body, result any) error {
	require.Nil(p.t, p.inSite, "its API is on the loopback of another namespace")
	client, err := localapi.NewClient(p.Home)
	if err != nil {
		return err
	}
	defer client.Close()
	return client.Do(p.t.Context(), method, path, body, result)
}

// Get returns what the peer's API has at a path. It is for polling, which would
// start a command many times over.
func Get[T any](p *Peer, path string) T {
	p.t.Helper()
	var body []byte
	require.NoError(p.t, p.request(http.MethodGet, path, nil, &body))
	return decode[T](p.t, Result{Stdout: string(body)})
}

// SubmitByAPI is a quicker [Peer.Submit].
func (p *Peer) SubmitByAPI(definition string, input map[string]any) string {
	p.t.Helper()
	values, err := localapi.Values(input)
	require.NoError(p.t, err)
	var submitted localapi.Submitted
	require.NoError(p.t, p.request(http.MethodPost, "/processes", localapi.Submission{Definition: whole(definition), Input: values}, &submitted))
	return submitted.ID
}

// TrySubmit is [Peer.SubmitByAPI] for a peer that may be down, and for any
// goroutine. After an error it is repeated with the same key.
func (p *Peer) TrySubmit(definition string, input map[string]any, key string) (id string, err error) {
	values, err := localapi.Values(input)
	if err != nil {
		return "", err
	}
	var submitted localapi.Submitted
	err = p.request(http.MethodPost, "/processes", localapi.Submission{Definition: whole(definition), Input: values, Key: key}, &submitted)
	return submitted.ID, err
}

// SettlesByAPI is a quicker [Peer.Settles].
func (p *Peer) SettlesByAPI(id string, states ...string) Status {
	p.t.Helper()
	s := Get[Status](p, "/processes/"+id+"?wait="+patience.String())
	require.Contains(p.t, states, s.State, "%+v", s)
	return s
}

// AwaitLinks waits until the daemon answers, and is connected to the others and
// knows their names, which come with their services.
func (p *Peer) AwaitLinks(others ...*Peer) {
	p.t.Helper()
	p.awaitMembers("to be up and connected", others, true)
}

// AwaitLoss waits until the daemon has noticed that the other is gone.
func (p *Peer) AwaitLoss(other *Peer) {
	p.t.Helper()
	p.awaitMembers("to miss "+other.Name, []*Peer{other}, false)
}

func (p *Peer) awaitMembers(what string, others []*Peer, connected bool) {
	p.t.Helper()
	Until(p.t, p.Name+" "+what, func() bool {
		require.False(p.t, p.hasExited(), "%s has exited", p.Name)
		members, running := p.tryMembers()
		return running && !slices.ContainsFunc(others, func(other *Peer) bool {
			return other != p && !slices.ContainsFunc(members, func(m Member) bool {
				return m.ID == other.id && m.Name == other.Name && m.Connected == connected
			})
		})
	})
}

func (p *Peer) tryMembers() (members []Member, running bool) {
	p.t.Helper()
	if p.inSite != nil {
		result := p.Run("peers", "--json")
		if result.Exit == ExitNoAnswer {
			return nil, false
		}
		return decode[[]Member](p.t, result), true
	}
	err := p.request(http.MethodGet, "/peers", nil, &members)
	if errors.Is(err, localapi.ErrNoPeer) {
		return nil, false
	}
	require.NoError(p.t, err)
	return members, true
}
