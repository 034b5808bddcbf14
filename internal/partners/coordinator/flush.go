package coordinator

import (
	"bytes"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
)

const (
	// The pause between repeats of a question doubles from firstPause to lastPause.
	firstPause = time.Second
	lastPause  = 30 * time.Second
	// presumeAfter is how long an unanswered rollback is repeated.
	presumeAfter = 10 * time.Minute
)

// Output is what follows from a batch.
type Output struct {
	Callbacks []rules.Callback // to be made once the batch is durable
	Changed   []string         // the transactions that may have
	Timers    []Timer          // to be set in this batch
}

// A Timer says that [Coordinator.Wake] is wanted for a transaction at another time
// than before. Either time may be never, as Old is once the timer has fired.
type Timer struct {
	Transaction string
	Old, New    steady.Time
}

// Wake is for when the timer of a transaction has fired.
func (c *Coordinator) Wake(id string) {
	t := c.load(id)
	switch {
	case t == nil:
		return
	case t.Ended() && !t.touched:
		c.forget(t)
		return
	case t.Deadline == 0 || c.config.Clock.Now() < t.Deadline:
	case t.Outcome == "":
		t.Expire()
	default:
		t.Presume()
		t.Deadline = 0
	}
	// bugpoint: transaction-wakes
	t.Wake, t.repeat = 0, true
	c.touch(t)
}

func (c *Coordinator) forget(t *transaction) {
	db := c.config.DB
	for i := range t.Participants {
		db.Delete(participantKey(t.id, i))
	}
	if t.Choreography != "" {
		db.Delete(instanceKey(t.Choreography, t.Instance) + t.id)
	}
	db.Delete(headKey(t.id))
	delete(c.cache, t.id)
	c.out.Changed = append(c.out.Changed, t.id)
}

// Flush ends a batch, and writes what that has changed.
func (c *Coordinator) Flush() Output {
	for _, t := range c.touched {
		c.saveHead(t, c.saveParticipants(t))
		c.out.Changed = append(c.out.Changed, t.id)
		t.Changed, t.touched, t.repeat = nil, false, false
	}
	if c.cached > maxCached {
		clear(c.cache)
		c.cached = 0
	}
	out := c.out
	c.touched, c.out = nil, Output{}
	return out
}

// saveParticipants writes those that have changed, and puts the questions that are
// due. It reports whether it has put a new one outside a round of repeats.
func (c *Coordinator) saveParticipants(t *transaction) (askedAnew bool) {
	slices.Sort(t.Changed)
	for _, i := range slices.Compact(t.Changed) {
		kv.Write(c.config.DB, participantKey(t.id, i), t.Participants[i])
		if !t.repeat {
			askedAnew = c.callBack(t, i) || askedAnew
		}
	}
	// bugpoint: ask-again
	if t.repeat {
		for i := range t.Participants {
			c.callBack(t, i)
		}
	}
	return askedAnew
}

func (c *Coordinator) saveHead(t *transaction, askedAnew bool) {
	var before filing
	_ = wire.Unmarshal(t.stored, &before) // a new transaction has none

	c.setTimer(t, before, askedAnew)
	t.SavedStage, t.SavedFault, t.SavedUnsettled = t.Stage(), t.Fault(), new(t.Unsettled())
	if t.SavedFault != "" && before.SavedFault == "" {
		c.config.Log("the transaction " + t.id + " is faulted: " + t.SavedFault)
	}
	if !before.ended() && t.Ended() {
		c.countOpen(-1)
	} else if before.ended() && !t.Ended() {
		c.countOpen(+1)
	}
	if head := wire.Marshal(filing{t.Head, t.bookkeeping}); !bytes.Equal(head, t.stored) {
		c.config.DB.Put(headKey(t.id), head)
		t.stored = head
	}
}

func awaitsCallback(p *rules.Participant) bool { return p.Callback != "" && rules.Asks(p.State) != "" }

// callBack puts a participant's question, and reports whether there was one to put.
func (c *Coordinator) callBack(t *transaction, i int) bool {
	p := t.Participants[i]
	if !awaitsCallback(p) || !t.Asking() {
		return false
	}
	c.out.Callbacks = append(c.out.Callbacks, rules.Callback{URL: p.Callback, Key: p.Key, Standing: t.standing(i)})
	return true
}

// setTimer sets it for a repeat, the deadline, or the end of retention.
func (c *Coordinator) setTimer(t *transaction, before filing, askedAnew bool) {
	now, wake := c.config.Clock.Now(), t.Wake
	if before.Outcome == "" && t.Outcome != "" {
		t.Deadline = now.Add(presumeAfter)
	}
	switch {
	case t.Held:
		wake = 0
	case t.Ended() && before.ended() && wake != 0: // its retention time runs on
	case t.Ended():
		wake, t.Deadline = now.Add(c.config.Retention), 0
	case !t.Asking() || !slices.ContainsFunc(t.Participants, awaitsCallback):
		wake = t.Deadline
	case askedAnew:
		t.Pause = firstPause
		wake = steady.Sooner(now.Add(t.Pause), t.Deadline)
	case t.repeat:
		t.Pause = min(max(firstPause, 2*t.Pause), lastPause)
		wake = steady.Sooner(now.Add(t.Pause), t.Deadline)
	}
	c.out.Timers = append(c.out.Timers, Timer{t.id, t.Wake, wake})
	t.Wake = wake
}
