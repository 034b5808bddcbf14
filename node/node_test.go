package node_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/process"
)

func TestConcurrentSubmissionsEachRunOnce(t *testing.T) {
	t.Parallel()
	var d diary
	p := open(t, node.Config{Services: d.service()})
	const count = 300
	var clients sync.WaitGroup
	for i := range 2 * count { // each key twice
		clients.Go(func() {
			x := int64(i % count)
			id, err := p.Submit(p.ctx, definition(`{id: a, call: work, with: {x: "${x}"}, into: out}`), values{"x": x}, fmt.Sprint(x))
			assert.NoError(t, err)
			status, err := p.Wait(p.ctx, id)
			assert.NoError(t, err)
			assert.Equal(t, values{"x": x}, status.Data["out"])
		})
	}
	clients.Wait()
	lines, _ := d.read()
	require.Len(t, lines, count)

	first, err := p.List(p.ctx, "", 200)
	require.NoError(t, err)
	rest, err := p.List(p.ctx, first[199].ID, 200)
	require.NoError(t, err)
	require.Len(t, rest, count-200)
}

func TestBadRequestsAreRefusedByKind(t *testing.T) {
	t.Parallel()
	p := open(t, node.Config{Limits: node.Limits{Agents: 1}})
	submit := func(text []byte, input values, key string) error {
		_, err := p.Submit(p.ctx, text, input, key)
		return err
	}
	var problems process.Problems
	err := submit(definition(`{id: a, cal: work}`), nil, "")
	require.ErrorIs(t, err, node.ErrInvalid)
	require.ErrorAs(t, err, &problems)

	waits := definition(`{id: a, await: go}`)
	require.ErrorIs(t, submit(waits, values{"y": 1}, ""), node.ErrInvalid)
	require.ErrorIs(t, submit(waits, values{"x": func() {}}, ""), node.ErrInvalid)
	id, err := p.Submit(p.ctx, waits, nil, "k")
	require.NoError(t, err)
	require.ErrorIs(t, submit(waits, values{"x": 1}, "k"), node.ErrInvalid)
	require.ErrorIs(t, submit(waits, nil, ""), node.ErrBusy)
	require.ErrorIs(t, p.Resolve(p.ctx, id, node.Retry), node.ErrState)
	require.ErrorIs(t, p.Cancel(p.ctx, "nothing"), node.ErrNotFound)
	_, err = p.Wait(p.ctx, "nothing")
	require.ErrorIs(t, err, node.ErrNotFound)

	list, err := p.List(p.ctx, "", 10)
	require.NoError(t, err)
	require.Len(t, list, 1)
}

func TestTheCallerSharesNoMemoryWithTheEngine(t *testing.T) {
	t.Parallel()
	p := open(t, node.Config{})
	given := values{"n": int64(1)}
	id, err := p.Submit(p.ctx, definition(`{id: a, await: go}`), values{"x": given}, "")
	require.NoError(t, err)
	given["n"] = "changed by the submitter"
	status, err := p.Status(p.ctx, id)
	require.NoError(t, err)
	status.Data["x"].(values)["n"] = "changed by a reader"
	require.NoError(t, p.Signal(p.ctx, id, "go", nil))
	require.Equal(t, values{"n": int64(1)}, p.expect(id, node.Completed).Data["x"])
}

func TestATimerOutlastsARestart(t *testing.T) {
	t.Parallel()
	p := open(t, node.Config{})
	id := p.submit(`{id: a, sleep: 300ms}`)
	status := p.restart().expect(id, node.Completed)
	require.GreaterOrEqual(t, status.Ended.Sub(status.Created), 290*time.Millisecond)
}

func TestAnEndedProcessIsForgottenAfterTheRetention(t *testing.T) {
	t.Parallel()
	p := open(t, node.Config{Retention: 200 * time.Millisecond})
	running, ended := p.submit(`{id: a, await: go}`), p.submit(`{id: a, set: {x: 1}}`)
	eventually(t, func() bool {
		_, err := p.Status(p.ctx, ended)
		return err != nil && assert.ErrorIs(t, err, node.ErrNotFound)
	})
	_, err := p.Status(p.ctx, running)
	require.NoError(t, err)
}

func TestCloseKeepsQuickCallsAndRepeatsSlowOnes(t *testing.T) {
	t.Parallel()
	var quick, slow diary
	var p *peer
	p = open(t, node.Config{Services: map[string]node.Service{
		"quick": {Do: node.Func(func(ctx context.Context, _ values) (any, error) {
			quick.note(ctx, "do")
			for { // until Close has begun
				if _, err := p.Self(ctx); err != nil {
					return "in time", nil
				}
			}
		})},
		"slow": {Do: node.Func(func(ctx context.Context, _ values) (any, error) {
			if slow.note(ctx, "do") == 1 {
				<-ctx.Done()
			}
			return nil, ctx.Err()
		})},
	}})
	first, second := p.submit(`{id: a, call: quick, into: x}`), p.submit(`{id: a, call: slow}`)
	waited := make(chan error)
	go func() {
		_, err := p.Wait(p.ctx, second)
		waited <- err
	}()
	again := p.restart()
	require.ErrorIs(t, <-waited, node.ErrClosed)
	require.ErrorIs(t, p.Cancel(p.ctx, second), node.ErrClosed)

	require.Equal(t, "in time", again.expect(first, node.Completed).Data["x"])
	again.expect(second, node.Completed)
	quick.shows(t, "do a")
	calls := slow.shows(t, "do a", "do a")
	require.Equal(t, calls[0], calls[1])
}

func snapshot(t *testing.T, home string) map[string]string {
	entries, err := os.ReadDir(home)
	require.NoError(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		data, err := os.ReadFile(filepath.Join(home, entry.Name()))
		require.NoError(t, err)
		files[entry.Name()] = string(data)
	}
	return files
}

// refusal returns why Open fails, and checks that it has changed nothing.
func refusal(t *testing.T, config node.Config) error {
	t.Helper()
	before := snapshot(t, config.Home)
	_, err := node.Open(config)
	require.Error(t, err)
	require.True(t, assert.ObjectsAreEqual(before, snapshot(t, config.Home)), "the home folder has changed")
	return err
}

func TestASecondPeerOnOneHomeIsRefused(t *testing.T) {
	t.Parallel()
	p := open(t, node.Config{})
	p.expect(p.submit(`{id: a, set: {x: 1}}`), node.Completed)
	require.ErrorIs(t, refusal(t, p.config), node.ErrLocked)
	p.expect(p.submit(`{id: a, set: {x: 2}}`), node.Completed)
}

func TestAStoreBelongsToItsIdentity(t *testing.T) {
	t.Parallel()
	p := open(t, node.Config{})
	require.NoError(t, p.Close())
	key := filepath.Join(p.config.Home, "identity.key")

	require.NoError(t, os.WriteFile(key, nil, 0o600))
	require.ErrorContains(t, refusal(t, p.config), "the identity file is empty")

	require.NoError(t, os.Remove(key))
	require.ErrorContains(t, refusal(t, p.config), "identity.key is missing")
	_, err := node.LoadID(p.config.Home)
	require.ErrorContains(t, err, "identity.key is missing")
	require.NoFileExists(t, key)

	giveForeignKey(t, p.config.Home)
	require.ErrorContains(t, refusal(t, p.config), "belongs to the peer "+p.ID())
}

func giveForeignKey(t *testing.T, home string) {
	other := t.TempDir()
	_, err := node.LoadID(other)
	require.NoError(t, err)
	require.NoError(t, os.Rename(filepath.Join(other, "identity.key"), filepath.Join(home, "identity.key")))
}

func TestOpenRefusesABadConfig(t *testing.T) {
	t.Parallel()
	for want, config := range map[string]node.Config{
		"must be a loopback address": {API: "example.com:80"},
		"is not a peer id":           {Peers: []string{"laptop"}},
		"it needs do":                {Services: map[string]node.Service{"s": {}}},
		"retention":                  {Retention: -1},
		"storeBytes":                 {Limits: node.Limits{StoreBytes: 1}},
	} {
		config.Home, config.Listen = t.TempDir(), []string{}
		err := refusal(t, config)
		require.ErrorIs(t, err, node.ErrInvalid)
		require.ErrorContains(t, err, want)
	}
}

func TestAPeerLogsWhatItsConfigurationMayNotMean(t *testing.T) {
	t.Parallel()
	config, err := node.ParseConfig([]byte("mdns: false\ncontext: {postcode: 01067}"))
	require.NoError(t, err)
	require.Contains(t, open(t, config).logText(), "is read as 1067")
}
