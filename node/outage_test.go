package node_test

import (
	"bytes"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
)

// submitBulky starts a process of 20 KB that waits for a signal.
func (p *peer) submitBulky() (string, error) {
	return p.Submit(p.ctx, definition(`{id: a, await: go}`, `{id: b, call: work}`), values{"x": strings.Repeat("x", 20_000)}, "")
}

// fill submits until it is refused for lack of room.
func (p *peer) fill() (accepted []string, refusal error) {
	for {
		id, err := p.submitBulky()
		if err != nil {
			require.ErrorIs(p.t, err, node.ErrFull)
			require.NotEmpty(p.t, accepted)
			return accepted, err
		}
		accepted = append(accepted, id)
	}
}

func TestAStoreAtItsLimitFinishesItsWorkAndTakesMore(t *testing.T) {
	t.Parallel()
	var d diary
	p := open(t, node.Config{Services: d.service(), Retention: 300 * time.Millisecond, Limits: node.Limits{StoreBytes: 2 << 20}})
	accepted, refusal := p.fill()
	require.ErrorContains(t, refusal, "storeBytes")
	for _, id := range accepted {
		require.NoError(t, p.Signal(p.ctx, id, "go", nil))
	}
	eventually(t, func() bool {
		lines, _ := d.read()
		return len(lines) == len(accepted)
	})
	eventually(t, func() bool {
		_, err := p.submitBulky()
		return err == nil
	})
	require.False(t, p.logged("cannot be written"))
}

func TestADamagedStoreIsDiagnosedAndLeftAsItIs(t *testing.T) {
	t.Parallel()
	p := open(t, node.Config{})
	_, err := p.submitBulky()
	require.NoError(t, err)
	require.NoError(t, p.Close())
	path := filepath.Join(p.config.Home, "sojourn.db")
	sound, err := os.ReadFile(path)
	require.NoError(t, err)
	for _, damaged := range [][]byte{nil, sound[:len(sound)/8], bytes.ReplaceAll(sound, []byte("xxxx"), []byte("xxxy"))} {
		require.NoError(t, os.WriteFile(path, damaged, 0o600))
		err := refusal(t, p.config)
		require.ErrorIs(t, err, node.ErrDamaged)
		require.ErrorContains(t, err, path)
	}
}

func TestDamageThatIsFoundLaterStopsThePeer(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not let an open store be overwritten")
	}
	t.Parallel()
	p := open(t, node.Config{})
	id, err := p.submitBulky()
	require.NoError(t, err)
	p = p.restart() // so that it has the process on disk alone
	path := filepath.Join(p.config.Home, "sojourn.db")
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	require.NoError(t, err)
	// One byte at a time until no sound copy is left, since the peer may be moving pages.
	sound := bytes.Repeat([]byte("x"), 19_000)
	eventually(t, func() bool {
		content, _ := os.ReadFile(path)
		at := bytes.Index(content, sound)
		if at >= 0 {
			_, _ = file.WriteAt([]byte("y"), int64(at+len(sound)/2))
		}
		return at < 0
	})
	require.NoError(t, file.Close())

	_, err = p.Status(p.ctx, id)
	require.ErrorIs(t, err, node.ErrDamaged)
	<-p.Done()
	require.ErrorIs(t, p.Close(), node.ErrDamaged)
}
