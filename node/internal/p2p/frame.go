package p2p

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// bufferBytes is the size of a session's two buffers, and the most that a
// length alone can make it allocate. It holds dozens of usual frames.
const bufferBytes = 32 << 10

// errBadFrame marks a fault of the sender, as opposed to one of the network.
var errBadFrame = errors.New("bad frame")

func writeFrame(w *bufio.Writer, frame []byte) error {
	if _, err := w.Write(binary.AppendUvarint(w.AvailableBuffer(), uint64(len(frame)))); err != nil {
		return err
	}
	_, err := w.Write(frame)
	return err
}

// readFrame returns the next frame in memory of its own, which grows only as
// the bytes arrive.
func readFrame(r *bufio.Reader, maxFrame int) ([]byte, error) {
	size, err := readLength(r)
	if err != nil {
		return nil, err
	}
	if size > uint64(maxFrame) {
		return nil, fmt.Errorf("%w: %d bytes are over the limit of %d", errBadFrame, size, maxFrame)
	}
	frame := []byte{}
	for have := 0; have < int(size); have = len(frame) {
		grown := make([]byte, have+min(int(size)-have, max(have, bufferBytes)))
		copy(grown, frame)
		frame = grown
		if _, err := io.ReadFull(r, frame[have:]); err != nil {
			return nil, err
		}
	}
	return frame, nil
}

// readLength is binary.ReadUvarint with errors that tell who is at fault.
func readLength(r *bufio.Reader) (uint64, error) {
	for n := 1; n <= binary.MaxVarintLen64; n++ {
		head, err := r.Peek(n)
		if err != nil {
			return 0, err
		}
		if size, used := binary.Uvarint(head); used > 0 {
			_, err = r.Discard(used)
			return size, err
		}
	}
	return 0, fmt.Errorf("%w: its length is malformed", errBadFrame)
}
