package p2p

import (
	"bufio"
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
)

const (
	// maxBacklog is how many bytes may wait for one peer, in addition to one frame of
	// any size. It holds a few of the largest agents. A caller that repeats more
	// than this at once whenever a link comes up may reset it each time.
	maxBacklog = 64 << 20

	// frameOverhead is what a frame counts beyond its bytes, so that a flood of
	// tiny ones is bounded too.
	frameOverhead = 32
)

var errBacklog = errors.New("the peer does not keep up with the frames sent to it")

// A session is one spell of a link being up.
type session struct {
	stream network.Stream
	token  token
	began  time.Time
	relay  string // the member through which it runs, if any

	learned  chan struct{} // the member's card has changed
	reserved atomic.Bool   // the member passes circuits on to this host

	ctx   context.Context
	end   context.CancelCauseFunc // never blocks; the first cause counts
	ended chan struct{}           // closed once its last callback has returned

	mu      sync.Mutex
	queue   [][]byte
	waiting int           // bytes queued or being written
	filled  chan struct{} // wakes the writer
}

func newSession(ctx context.Context, stream network.Stream, t token) *session {
	s := &session{
		stream:  stream,
		token:   t,
		began:   time.Now(),
		relay:   relayOf(stream.Conn()),
		learned: make(chan struct{}, 1),
		ended:   make(chan struct{}),
		filled:  make(chan struct{}, 1),
	}
	s.ctx, s.end = context.WithCancelCause(ctx)
	// This wakes the reader and the writer, and tells the other end.
	context.AfterFunc(s.ctx, func() { _ = stream.Conn().Close() })
	return s
}

func (s *session) enqueue(frame []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.waiting > maxBacklog {
		s.end(errBacklog)
	}
	if s.ctx.Err() != nil { // no frame may follow one that was dropped
		return
	}
	s.queue = append(s.queue, frame)
	s.waiting += len(frame) + frameOverhead
	select {
	case s.filled <- struct{}{}:
	default:
	}
}

// write sends what is queued, and flushes whenever nothing more is. It returns
// why it stopped.
func (s *session) write() error {
	w := bufio.NewWriterSize(s.stream, bufferBytes)
	for {
		s.mu.Lock()
		batch := s.queue
		s.queue = nil
		s.mu.Unlock()

		for i, frame := range batch {
			if err := writeFrame(w, frame); err != nil {
				return err
			}
			batch[i] = nil
			s.mu.Lock()
			s.waiting -= len(frame) + frameOverhead
			s.mu.Unlock()
		}
		if len(batch) > 0 {
			continue
		}
		if err := w.Flush(); err != nil {
			return err
		}
		select {
		case <-s.filled:
		case <-s.ctx.Done():
			return s.ctx.Err()
		}
	}
}

// read delivers frames, and returns why it stopped.
func (s *session) read(maxFrame int, deliver func(frame []byte)) error {
	r := bufio.NewReaderSize(s.stream, bufferBytes)
	for s.ctx.Err() == nil {
		frame, err := readFrame(r, maxFrame)
		if err != nil {
			return err
		}
		deliver(frame)
	}
	return s.ctx.Err()
}
