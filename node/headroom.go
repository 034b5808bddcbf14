package node

import (
	"sync"
	"time"
)

// A peer's live heap is a few megabytes, so under load Go would collect it every
// hundred processes, for a quarter of the peer's time. The collector's settings
// belong to the program, not to a library. So a busy peer holds a block that it
// never touches, which lets as much more garbage gather between collections.
const (
	headroomBytes = 16 << 20
	// headroomFrom is how many processes one batch must change to count as load.
	headroomFrom = 16
	// headroomFor outlasts the pauses in a load.
	headroomFor = 5 * time.Second
)

// headroom is shared by all the peers of a program, as the heap is.
var headroom struct {
	sync.Mutex
	block   []byte
	release *time.Timer
}

func holdHeadroom() {
	headroom.Lock()
	defer headroom.Unlock()
	if headroom.block != nil {
		headroom.release.Reset(headroomFor)
		return
	}
	headroom.block = make([]byte, headroomBytes)
	headroom.release = time.AfterFunc(headroomFor, func() {
		headroom.Lock()
		defer headroom.Unlock()
		headroom.block = nil
	})
}
