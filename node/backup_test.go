package node_test

import (
	"archive/tar"
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
)

// unpack returns a new home folder with the files of an archive, and their names.
func unpack(t *testing.T, backup io.Reader) (home string, names []string) {
	home, archive := t.TempDir(), tar.NewReader(backup)
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return home, names
		}
		require.NoError(t, err)
		require.EqualValues(t, 0o600, header.Mode)
		data, err := io.ReadAll(archive)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(home, header.Name), data, 0o600))
		names = append(names, header.Name)
	}
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestABackupUnderLoadHasAllThatWasAcknowledgedAndHoldsIt(t *testing.T) {
	var d diary
	p := open(t, node.Config{Services: d.service()})
	steps := []string{"{id: a, call: work, with: {text: " + strings.Repeat("x", 20<<10) + "}, into: x}", "{id: b, call: work}", "{id: go, await: go}"}
	var mu sync.Mutex
	var ids []string
	acknowledged := func() []string {
		mu.Lock()
		defer mu.Unlock()
		return ids[:len(ids):len(ids)]
	}
	var stop atomic.Bool
	var load sync.WaitGroup
	for range 2 {
		load.Go(func() {
			for !stop.Load() {
				id, err := p.Submit(p.ctx, definition(steps...), nil, "")
				if !assert.NoError(t, err) {
					return
				}
				mu.Lock()
				ids = append(ids, id)
				mu.Unlock()
			}
		})
	}
	eventually(t, func() bool { return len(acknowledged()) >= 20 })

	// The reader stalls until the store has doubled.
	before, backup := acknowledged(), new(bytes.Buffer)
	err := p.Backup(p.ctx, writerFunc(func(data []byte) (int, error) {
		if !stop.Load() {
			assert.ErrorIs(t, p.Backup(p.ctx, io.Discard), node.ErrBusy)
			twice := 2 * len(acknowledged())
			eventually(t, func() bool { return len(acknowledged()) >= twice })
			stop.Store(true)
		}
		return backup.Write(data)
	}))
	stop.Store(true)
	load.Wait()
	require.NoError(t, err)
	require.NoError(t, p.Close())

	var again diary
	home, _ := unpack(t, backup)
	restored := open(t, node.Config{Home: home, Services: again.service()})
	require.Equal(t, p.ID(), restored.ID())
	for _, id := range before {
		require.Contains(t, restored.expect(id, node.Faulted).Waiting[0].Reason, "restored")
	}
	again.shows(t)
	require.True(t, restored.logged("restored from a backup"))

	// They are held once, and not at every start.
	last := before[len(before)-1]
	require.NoError(t, restored.Resolve(restored.ctx, last, node.Retry))
	restored.waitsFor(last, "signal")
	restored = restored.restart()
	require.NoError(t, restored.Signal(restored.ctx, last, "go", nil))
	restored.expect(last, node.Completed)
	_, first := d.read()
	_, repeated := again.read()
	assert.Subset(t, first, repeated)
}

func TestABackupHasWhatAStartReadsWhetherOrNotThePeerRuns(t *testing.T) {
	home := t.TempDir()
	for name, text := range map[string]string{
		"peer.yaml": "{mdns: false, listen: [], monitors: {c: {model: ./m.yaml}}}", "notes.txt": "",
		"m.yaml": "{choreography: c, roles: [A, B], do: [{interaction: tell, from: A, to: B}]}",
	} {
		require.NoError(t, os.WriteFile(filepath.Join(home, name), []byte(text), 0o600))
	}
	require.ErrorIs(t, node.BackupHome(t.Context(), home, io.Discard), node.ErrNotFound)
	config, err := node.LoadConfig(home)
	require.NoError(t, err)
	p := open(t, config)
	for range 2 {
		var backup bytes.Buffer
		require.NoError(t, node.BackupHome(t.Context(), home, &backup))
		_, names := unpack(t, &backup)
		assert.Equal(t, []string{"sojourn.db", "m.yaml", "peer.yaml", "identity.key"}, names)
		require.NoError(t, p.Close())
	}
}

func TestABackupThatCannotBeWholeFails(t *testing.T) {
	p := open(t, node.Config{API: node.NoAPI})
	require.ErrorContains(t, node.BackupHome(p.ctx, p.config.Home, io.Discard), "with its API off")

	broken := errors.New("the medium is gone")
	require.ErrorIs(t, p.Backup(p.ctx, writerFunc(func([]byte) (int, error) { return 0, broken })), broken)
	ctx, cancel := context.WithCancel(p.ctx)
	require.ErrorIs(t, p.Backup(ctx, writerFunc(func(data []byte) (int, error) { cancel(); return len(data), nil })), context.Canceled)

	var backup bytes.Buffer
	require.NoError(t, os.Remove(filepath.Join(p.config.Home, "identity.key")))
	require.ErrorContains(t, p.Backup(p.ctx, &backup), "identity.key is missing")
	giveForeignKey(t, p.config.Home)
	require.ErrorContains(t, p.Backup(p.ctx, &backup), "is not the key of the peer "+p.ID())
	require.Zero(t, backup.Len())

	require.NoError(t, p.Close())
	require.ErrorIs(t, p.Backup(p.ctx, &backup), node.ErrClosed)
}
