package choreography

import (
	"errors"
	"hash/fnv"
	"slices"
	"strings"
	"time"
)

const (
	maxWaiting = 4096
	maxSeen    = 256
	// The search for an order that fits looks at so many records, and tries so many moves.
	lookAhead = 8
	maxMoves  = 256
)

// ErrFull says that an instance takes no more records until it has stepped.
var ErrFull = errors.New("too many records of the instance wait to be checked")

// Receive puts a record among those that wait, and reports whether it is new. An
// invalid record is an error, and changes nothing.
func (in *Instance) Receive(r Record) (bool, error) {
	s := &in.state
	if err := r.validate(); err != nil {
		return false, err
	}
	if len(s.Waiting) >= maxWaiting {
		return false, ErrFull
	}
	if r.ID != "" {
		hash := hashOf(r.ID)
		if slices.Contains(s.Seen, hash) {
			return false, nil
		}
		s.Seen = append(s.Seen[max(0, len(s.Seen)+1-maxSeen-len(s.Waiting)):], hash)
	}
	i := len(s.Waiting)
	for i > 0 && s.Waiting[i-1].Time.After(r.Time) {
		i--
	}
	s.Waiting = slices.Insert(s.Waiting, i, &r)
	return true, nil
}

func hashOf(texts ...string) uint64 {
	hash := fnv.New64a()
	hash.Write([]byte(strings.Join(texts, "\x00")))
	return hash.Sum64()
}

// Waiting returns how many records have been received and not checked.
func (in *Instance) Waiting() int { return len(in.state.Waiting) }

// mayOvertake reports whether b, which is listed after a, may have been sent first.
func mayOvertake(b, a *Record, skew time.Duration) bool {
	if skew > 0 && a.clock() != b.clock() {
		return b.Time.Sub(a.Time) <= skew
	}
	// A request is recorded once it is delivered, so after the calls that serve it.
	return b.Time.Equal(a.Time) && b.Action == Request && (a.Action == Request && b.To == a.From || a.Action == Respond && b.To == a.To)
}

// next returns the waiting record to check. Where the clocks leave the order
// open, it is the first of the order in which the model accepts the most.
func (in *Instance) next(skew time.Duration) int {
	near := in.state.Waiting[:min(lookAhead, len(in.state.Waiting))]
	if !slices.ContainsFunc(near[1:], func(r *Record) bool { return mayOvertake(r, near[0], skew) }) {
		return 0
	}
	moves := 0
	var search func(readings []reading, left []*Record) (first, accepted int)
	search = func(readings []reading, left []*Record) (first, accepted int) {
		for i := 0; i < len(left) && accepted < len(left) && moves < maxMoves; i++ {
			if slices.ContainsFunc(left[:i], func(a *Record) bool { return !mayOvertake(left[i], a, skew) }) {
				continue
			}
			moves++
			w := in.walk(left[i])
			if after := w.accept(readings); len(after) > 0 {
				if _, more := search(after, slices.Delete(slices.Clone(left), i, i+1)); more+1 > accepted {
					first, accepted = i, more+1
				}
			}
		}
		return first, accepted
	}
	first, _ := search(in.state.Readings, near)
	return first
}
