package p2p

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func newIdentity(t testing.TB) *Identity {
	identity, err := LoadIdentity(filepath.Join(t.TempDir(), "identity.key"))
	require.NoError(t, err)
	return identity
}

func keyFile(t testing.TB) []byte {
	path := filepath.Join(t.TempDir(), "identity.key")
	_, err := LoadIdentity(path)
	require.NoError(t, err)
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return data
}

func TestRacingCommandsGetOneIdentity(t *testing.T) {
	path := filepath.Join(t.TempDir(), "identity.key")
	ids := make([]string, 16)
	var racers sync.WaitGroup
	for i := range ids {
		racers.Go(func() {
			if identity, err := LoadIdentity(path); assert.NoError(t, err) {
				ids[i] = identity.ID()
			}
		})
	}
	racers.Wait()
	require.Len(t, slices.Compact(ids), 1)
	if info, err := os.Stat(path); runtime.GOOS != "windows" {
		require.NoError(t, err)
		require.Equal(t, os.FileMode(0o600), info.Mode())
	}
}

func TestABadIdentityIsLeftAlone(t *testing.T) {
	good := keyFile(t)
	flipped := slices.Clone(good)
	flipped[10] ^= 1
	for data, cause := range map[string]string{"": "is empty", "hello": "holds no key", string(good[:40]): "holds no key", string(flipped): "do not match"} {
		path := filepath.Join(t.TempDir(), "identity.key")
		require.NoError(t, os.WriteFile(path, []byte(data), 0o600))
		_, err := LoadIdentity(path)
		require.ErrorContains(t, err, path)
		require.ErrorContains(t, err, cause)
		after, err := os.ReadFile(path)
		require.NoError(t, err)
		require.Equal(t, data, string(after))
	}
}

func TestSignatures(t *testing.T) {
	a, b, card := newIdentity(t), newIdentity(t), []byte("card")
	require.True(t, Verify(a.ID(), card, a.Sign(card)))
	require.False(t, Verify(a.ID(), []byte("other"), a.Sign(card)))
	require.False(t, Verify(b.ID(), card, a.Sign(card)))
	require.False(t, Verify(a.ID(), card, nil))
	require.False(t, Verify("nobody", card, a.Sign(card)))
}

func FuzzParseIdentity(f *testing.F) {
	f.Add(keyFile(f))
	f.Add([]byte{8, 1, 18, 0})
	f.Fuzz(func(t *testing.T, data []byte) {
		if identity, err := parseIdentity(data); err == nil {
			require.True(t, Verify(identity.ID(), data, identity.Sign(data)))
		}
	})
}
