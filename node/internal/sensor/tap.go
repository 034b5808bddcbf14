package sensor

import (
	"errors"
	"io"
	"sync"
)

// A tap passes a body on as it comes, and keeps a copy unless that grows past
// its limit.
type tap struct {
	io.ReadCloser
	limit int

	mu          sync.Mutex // a transport may still read when the answer has come
	seen        []byte
	ended, over bool
}

func (t *tap) Read(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	n, err := t.ReadCloser.Read(p)
	if t.over = t.over || len(t.seen)+n > t.limit; t.over {
		t.seen = nil
	} else {
		t.seen = append(t.seen, p[:n]...)
	}
	t.ended = t.ended || errors.Is(err, io.EOF)
	return n, err
}

// whole returns a copy of the body, or nil if it is too large or has not been read to its end.
func (t *tap) whole() []byte {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.ended || t.over {
		return nil
	}
	return append([]byte{}, t.seen...)
}
