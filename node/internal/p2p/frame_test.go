package p2p

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
)

func reading(data []byte) *bufio.Reader { return bufio.NewReader(bytes.NewReader(data)) }

func TestBadLengths(t *testing.T) {
	for _, data := range [][]byte{{101}, binary.AppendUvarint(nil, 1<<63), bytes.Repeat([]byte{0xff}, 10)} {
		_, err := readFrame(reading(data), 100)
		require.ErrorIs(t, err, errBadFrame)
	}
}

func TestALengthAloneAllocatesLittle(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := readFrame(reading(binary.AppendUvarint(nil, 1<<30)), 1<<30)
	runtime.ReadMemStats(&after)
	require.ErrorIs(t, err, io.EOF)
	require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(1<<20))
}

func FuzzReadFrame(f *testing.F) {
	f.Add([]byte{2, 'h', 'i', 0, 1})
	f.Add([]byte{0x80})
	f.Add(bytes.Repeat([]byte{0xff}, 11))
	f.Add(append([]byte{0xc8, 1}, make([]byte, 200)...))
	f.Fuzz(func(t *testing.T, data []byte) {
		const limit = 300
		for r := reading(data); ; {
			frame, err := readFrame(r, limit)
			if err != nil {
				break
			}
			require.LessOrEqual(t, len(frame), limit)
			require.True(t, bytes.Contains(data, frame))
		}

		var wire bytes.Buffer
		w := bufio.NewWriter(&wire)
		require.NoError(t, writeFrame(w, data))
		require.NoError(t, w.Flush())
		frame, err := readFrame(bufio.NewReader(&wire), len(data))
		require.NoError(t, err)
		require.Equal(t, string(data), string(frame))
	})
}
