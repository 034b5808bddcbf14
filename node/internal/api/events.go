package api

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
)

const (
	// maxStreams is far above the tabs and programs of one device. Each stream
	// costs every commit a little.
	maxStreams = 64
	// eventGap lets the changes of a busy peer merge, where each commit would be an event.
	eventGap = 50 * time.Millisecond
	// writeWait ends a stream whose reader has stopped reading.
	writeWait = 30 * time.Second
)

// written is the result of a route that has written its own response.
type written struct{}

// events streams the peer's changes. No event has an id: every stream begins
// with "all", so a reader that reconnects has missed nothing.
func (s *Server) events(w http.ResponseWriter, r *http.Request) (any, error) {
	defer s.streams.Add(-1)
	if s.streams.Add(1) > maxStreams {
		return nil, refuse(localapi.Busy, "busy: %d streams of events are open", maxStreams)
	}
	w.Header().Set("Content-Type", "text/event-stream")
	if r.Method == http.MethodHead {
		return written{}, nil
	}
	control := http.NewResponseController(w)
	for change := range s.peer.Follow(r.Context()) {
		data, _ := json.Marshal(change) // strings and booleans
		_ = control.SetWriteDeadline(time.Now().Add(writeWait))
		if _, err := fmt.Fprintf(w, "event: change\ndata: %s\n\n", data); err != nil || control.Flush() != nil {
			break
		}
		_ = control.SetWriteDeadline(time.Time{})
		pause(r.Context(), eventGap)
	}
	return written{}, nil
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}
