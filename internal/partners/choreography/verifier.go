package choreography

import (
	"container/heap"
	"errors"
	"maps"
	"slices"
	"time"
)

// maxHeld bounds the records that a verifier holds back, whatever its window.
const maxHeld = 1 << 16

// ErrInstances says that a record would begin one instance more than [Verifier.MaxInstances].
var ErrInstances = errors.New("too many instances")

// A Verifier checks a log in memory, as it is read.
type Verifier struct {
	// MaxInstances bounds the instances, unless it is zero. None can be forgotten to make
	// room, since any may have more messages.
	MaxInstances int

	model        *Model
	window, skew time.Duration
	report       func(Violation)

	instances map[string]*Instance
	shared    memory
	held      turns // one for each waiting record
	arrivals  int
	latest    time.Time
}

// NewVerifier returns a verifier that passes each violation to report. A record
// is checked once the log has reached a time that is window and skew later.
func NewVerifier(m *Model, window, skew time.Duration, report func(Violation)) *Verifier {
	return &Verifier{model: m, window: window, skew: skew, report: report, instances: map[string]*Instance{}, shared: memory{}}
}

// Add takes the next record of the log, and reports whether it is new.
func (v *Verifier) Add(r Record) (bool, error) {
	in, known := v.instances[r.Instance]
	if !known {
		if v.MaxInstances > 0 && len(v.instances) >= v.MaxInstances {
			return false, ErrInstances
		}
		in = v.model.Start(r.Instance)
	}
	for in.Waiting() >= maxWaiting || len(v.held) >= maxHeld {
		v.checkOne()
	}
	if fresh, err := in.Receive(r); !fresh {
		return false, err
	}
	if !known {
		v.instances[r.Instance] = in
	}
	if v.arrivals++; r.Time.After(v.latest) {
		v.latest = r.Time
	}
	v.held = append(v.held, turn{r.Time.UnixNano(), v.arrivals, in})
	heap.Fix(&v.held, len(v.held)-1)
	// The horizon is measured from this record and not from the latest, so that one date
	// far in the future does not close the window for good.
	for horizon := r.Time.Add(-v.window).Add(-v.skew); moment(v.held[0].at).Before(horizon); {
		v.checkOne()
	}
	return true, nil
}

// checkOne checks a record, after the timers of its instance that ran out before
// it. Other timers can wait: a violation bears the time of its limit.
func (v *Verifier) checkOne() {
	in, last := v.held[0].instance, len(v.held)-1
	v.held[0], v.held = v.held[last], v.held[:last]
	if last > 0 {
		heap.Fix(&v.held, 0)
	}
	for checked := false; !checked; {
		checked = v.step(in)
	}
}

func (v *Verifier) step(in *Instance) (checked bool) {
	r, violation := in.Step(v.shared, v.skew)
	if violation != nil {
		v.report(*violation)
	}
	return r != nil
}

// Finish checks what is held back, lets time pass until end or the latest record,
// whichever is later, and returns the instances by id.
func (v *Verifier) Finish(end time.Time) map[string]*Instance {
	for len(v.held) > 0 {
		v.checkOne()
	}
	if v.latest.After(end) {
		end = v.latest
	}
	for _, id := range slices.Sorted(maps.Keys(v.instances)) {
		in := v.instances[id]
		for due, ok := in.Due(); ok && !due.After(end); due, ok = in.Due() {
			v.step(in)
		}
	}
	return v.instances
}

type turn struct {
	at       int64
	arrival  int
	instance *Instance
}

// turns is a heap. It is grown and shrunk in place, which spares an allocation.
type turns []turn

func (t turns) Len() int      { return len(t) }
func (t turns) Swap(i, j int) { t[i], t[j] = t[j], t[i] }
func (t turns) Less(i, j int) bool {
	return t[i].at < t[j].at || t[i].at == t[j].at && t[i].arrival < t[j].arrival
}
func (t *turns) Push(x any) { *t = append(*t, x.(turn)) }
func (t *turns) Pop() any {
	last := (*t)[len(*t)-1]
	*t = (*t)[:len(*t)-1]
	return last
}
