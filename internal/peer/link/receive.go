package link

import (
	"crypto/sha256"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
)

// Contradicts reports whether a section remembers more of this peer than its own
// store does: a letter that it has not written, or an acknowledgement that it has not
// given. An old section can only understate those, so the store must be a backup or
// a copy. The caller must then call [Link.Resume].
func (l *Link) Contradicts(s *Section) bool {
	return s.Acked.Number > l.Taken.Number || !l.mayHaveWritten(s.Taken)
}

func (l *Link) mayHaveWritten(m Mark) bool {
	if m.Number <= l.Acked.Number {
		return m.Number < l.Acked.Number || m == l.Acked
	}
	letter := l.stored(m.Number)
	return letter != nil && letter.Mark == m
}

// Resume takes up the numbers of a section that contradicts the store. It empties
// the outbox, and returns the letters in it that were not acknowledged. The other
// copy of this peer may or may not have delivered them.
func (l *Link) Resume(s *Section) (unsure [][]byte) {
	db := l.host.DB
	for _, key := range db.AllKeys(keyOutbox + kv.Number(l.peer)) {
		if letter := kv.Read[Letter](db, key); letter != nil && letter.Mark.Number > l.Acked.Number {
			unsure = append(unsure, letter.Body)
		}
		db.Delete(key)
	}
	if s.Acked.Number > l.Taken.Number {
		l.Taken = s.Acked
	}
	if s.Taken.Number >= l.Acked.Number {
		l.Acked = s.Taken
	}
	l.Posted, l.tidied, l.dirty = l.Acked.Number, l.Acked.Number, true
	l.rewind()
	return unsure
}

// Acknowledge takes in how far the other end has got. It reports whether that shows
// frames to be lost, in which case their letters will be sent again. The meaning of
// unsettled is as for [Link.Ping].
func (l *Link) Acknowledge(s *Section, unsettled bool) (lost bool) {
	if s.Taken.Number > l.Acked.Number {
		l.inFlight = l.inFlight[min(uint64(len(l.inFlight)), s.Taken.Number-l.Acked.Number):]
		l.Acked, l.sent = s.Taken, max(l.sent, s.Taken.Number)
		// Steady traffic must not put off the ping that others are waiting for.
		if !unsettled {
			l.pingAt, l.interval = 0, 0
		}
	}
	// A connection keeps its order, so the echo comes after the acknowledgement of
	// every letter that was sent before the ping and has arrived.
	// bugpoint: ping-echoed
	if s.Echo != 0 && s.Echo == l.ping {
		l.ping, lost = 0, true
	}
	if len(s.Lacks) == sha256.Size {
		delete(l.attached, Hash(s.Lacks))
		lost = true
	}
	if lost {
		l.rewind()
	}
	return lost
}

// Hear answers the ping of a section that has come over the connection, and
// reports whether that section is the first to come.
func (l *Link) Hear(s *Section) (first bool) {
	if s.Ping != 0 {
		l.next.Echo, l.owed = s.Ping, true
	}
	if l.heard {
		return false
	}
	l.heard, l.Owes = true, false
	return true
}

// Take delivers the letters of a section that are next in order. The others are
// repeats, or will be repeated. If deliver returns the hash of an attachment that it
// lacks, that letter is not taken, and comes again with its attachment.
func (l *Link) Take(s *Section, deliver func(body []byte) (lacks *Hash)) {
	for _, letter := range s.Letters {
		// bugpoint: take-letter
		l.owed = true
		if letter.Mark.Number != l.Taken.Number+1 {
			continue
		}
		if lacks := deliver(letter.Body); lacks != nil {
			l.next.Lacks = lacks[:]
			return
		}
		l.Taken, l.dirty = letter.Mark, true
	}
}
