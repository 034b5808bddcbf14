package node_test

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
)

// The command's child holds a named pipe open for as long as it lives.
func TestACommandDoesNotOutliveItsStep(t *testing.T) {
	t.Parallel()
	home := t.TempDir()
	require.NoError(t, syscall.Mkfifo(filepath.Join(home, "alive"), 0o600))
	pipe, err := os.OpenFile(filepath.Join(home, "alive"), os.O_RDONLY|syscall.O_NONBLOCK, 0)
	require.NoError(t, err)
	defer pipe.Close()
	p := open(t, node.Config{Home: home, Services: map[string]node.Service{"work": {
		Do: node.Command("sh", "-c", "(touch begun; exec sleep 600) >alive & wait"),
		Undo: node.Func(func(context.Context, values) (any, error) {
			_ = pipe.SetDeadline(time.Now().Add(patience / 2))
			_, err := io.ReadAll(pipe)
			return nil, err
		}),
	}}})
	id := p.submit(`{id: a, call: work}`)
	eventually(t, func() bool {
		_, err := os.Stat(filepath.Join(home, "begun"))
		return err == nil
	})
	require.NoError(t, p.Cancel(p.ctx, id))
	assert.Empty(t, p.expect(id, node.Compensated).Kept)
}
