package p2p

import (
	"bytes"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOnlyItsReceiverOpensWhatIsSealed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "identity.key")
	receiver, err := LoadIdentity(path)
	require.NoError(t, err)
	data := []byte("for the receiver's eyes")
	sealed := Seal(receiver.SealKey(), data)
	require.NotContains(t, string(sealed), string(data))
	require.NotEqual(t, sealed, Seal(receiver.SealKey(), data))

	restarted, err := LoadIdentity(path)
	require.NoError(t, err)
	opened, ok := restarted.Open(sealed)
	require.True(t, ok)
	require.Equal(t, data, opened)

	_, ok = newIdentity(t).Open(sealed)
	require.False(t, ok)
	for i := range sealed {
		changed := bytes.Clone(sealed)
		changed[i] ^= 1
		_, ok = receiver.Open(changed)
		require.False(t, ok, "byte %d was changed", i)
		_, ok = receiver.Open(sealed[:i])
		require.False(t, ok, "it was cut to %d bytes", i)
	}
}

func TestNothingIsSealedToWhatIsNoKey(t *testing.T) {
	for _, key := range [][]byte{nil, []byte("short"), make([]byte, 32)} {
		require.Nil(t, Seal(key, []byte("data")))
	}
}
