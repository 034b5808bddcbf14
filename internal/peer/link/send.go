package link

import (
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/steady"
)

const (
	// Window is how many bytes of letters may be on a link unacknowledged before no
	// further letter is sent. The last one may pass it, however large that is.
	Window = 1 << 20
	// MaxPostcards bounds those of one section. More are dropped, as any may be.
	MaxPostcards = 256
	// maxAttachments bounds the hashes that a link remembers to have carried.
	maxAttachments = 1024

	// A link that is owed an answer pings after firstPing, and then at twice the
	// interval up to lastPing.
	firstPing = 500 * time.Millisecond
	lastPing  = 15 * time.Second
)

// A sender is what a link has sent and is about to send. A restart may lose all of it.
type sender struct {
	next     Section // what is gathering for the end of the batch
	owed     bool    // a section must go, even an empty one, to acknowledge or to echo
	sent     uint64  // the last letter that has gone out
	inFlight []int   // the sizes of those that are not acknowledged
	attached map[Hash]bool

	ping     uint64 // the one whose echo is awaited
	pingAt   steady.Time
	interval time.Duration
}

// rewind has every letter that is not acknowledged sent again.
func (l *Link) rewind() { l.sent, l.inFlight = l.Acked.Number, nil }

// Postcard adds an encoded postcard to the next section, if the link is live.
func (l *Link) Postcard(body []byte) {
	if l.Live() && len(l.next.Postcards) < MaxPostcards {
		l.next.Postcards = append(l.next.Postcards, body)
	}
}

// Fill puts letters into the next section, until the window is full.
func (l *Link) Fill() { l.fill(Window) }

func (l *Link) fill(limit int) {
	if l.sent >= l.Posted {
		return
	}
	bytes := 0
	for _, size := range l.inFlight {
		bytes += size
	}
	for ; l.sent < l.Posted && bytes < limit; l.sent++ {
		letter := l.stored(l.sent + 1)
		if letter == nil {
			return
		}
		body, attachment := l.host.Contents.Complete(letter.Body)
		size := len(body) + l.attach(attachment)
		l.next.Letters = append(l.next.Letters, Letter{Mark: letter.Mark, Body: body})
		l.inFlight, bytes = append(l.inFlight, size), bytes+size
	}
}

// attach adds an attachment unless the link has carried it, and returns the bytes added.
func (l *Link) attach(hash *Hash) int {
	if hash == nil || l.attached[*hash] {
		return 0
	}
	if l.attached == nil || len(l.attached) >= maxAttachments {
		l.attached = map[Hash]bool{}
	}
	data := l.host.Contents.Attachment(*hash)
	l.attached[*hash], l.next.Attachments = true, append(l.next.Attachments, data)
	return len(data)
}

// Ping adds a ping to the next section if the link has waited long enough for an
// answer. Others who share its frames say with unsettled that they wait for one too.
func (l *Link) Ping(unsettled bool) {
	now := l.host.Clock.Now()
	waiting := l.up && (!l.heard || unsettled || l.sent > l.Acked.Number)
	if !waiting {
		l.pingAt, l.interval = 0, 0
		return
	}
	if l.pingAt > now {
		return
	}
	// A wait that has only now begun sets the timer, and does not ping yet.
	if l.pingAt != 0 {
		l.ping = l.host.Random.Uint64() | 1
		l.next.Ping = l.ping
	}
	l.interval = min(max(firstPing, 2*l.interval), lastPing)
	l.pingAt = now.Add(l.interval)
}

// Ready reports whether the link has anything to send.
func (l *Link) Ready() bool {
	return l.owed || l.next.Ping != 0 || len(l.next.Letters) > 0 || len(l.next.Postcards) > 0
}

// Emit returns the section that has gathered, and begins the next.
func (l *Link) Emit() Section {
	s := l.next
	s.Clock, s.Taken, s.Acked = l.host.Clock.Now(), l.Taken, l.Acked
	l.next, l.owed = Section{}, false
	return s
}

// Backlog returns a section for a courier, which has the unacknowledged letters up
// to limit bytes and every attachment that they need. It leaves the link as it is.
func (l *Link) Backlog(limit int) Section {
	draft := Link{ledger: l.ledger, host: l.host, peer: l.peer}
	draft.rewind()
	draft.fill(limit)
	return draft.Emit()
}

// Bare returns a section with nothing in it but how far the link has got.
func (l *Link) Bare() Section { return l.Backlog(0) }
