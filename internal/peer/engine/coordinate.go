package engine

import (
	"bytes"
	"crypto/sha256"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/internal/wire"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// A transaction of partners is a head and one record for each participant. It has
// no outbox: a participant's state says what it is asked, and the transaction's
// one timer has that asked again.

const (
	// maxOpen bounds the transactions that have not ended.
	maxOpen = 10_000
	// maxCached bounds the participants that stay in memory between batches.
	maxCached = 4 * rules.MaxParticipants

	// The pause between repeats doubles.
	firstAskAgain = time.Second
	lastAskAgain  = 30 * time.Second
	// presumeAfter is how long an unanswered rollback is repeated.
	presumeAfter = 10 * time.Minute
)

// A Callback is a question to a participant. Its answer goes to [Engine.Report]. It
// may be dropped, since it is repeated until the answer comes.
type Callback struct {
	URL, Key string
	Standing coordinator.Standing
}

// coordinating is a core's part in the transactions of partners.
type coordinating struct {
	transactions map[string]*transaction // a cache
	cached       int                     // about how many participants that holds
	stirred      []*transaction          // to be saved by this batch
}

type transaction struct {
	*rules.Transaction
	docket
	id      string
	stored  []byte // the filing, as last written
	stirred bool
	repeat  bool // its timer has fired
}

// A docket is what the peer adds to the head of a transaction.
type docket struct {
	Secret     []byte        `cbor:"20,keyasint"`
	Created    int64         `cbor:"21,keyasint"`           // Unix milliseconds
	Deadline   branch.Time   `cbor:"22,keyasint,omitempty"` // to expire, and then to presume
	Wake       branch.Time   `cbor:"23,keyasint,omitempty"`
	Pause      time.Duration `cbor:"24,keyasint,omitempty"`
	SavedStage string        `cbor:"25,keyasint,omitempty"`
	SavedFault string        `cbor:"26,keyasint,omitempty"`
	Run        uint32        `cbor:"27,keyasint,omitempty"` // that which began it, or in which a person ended its hold
	// SavedUnsettled is nil only in what an older release has written.
	SavedUnsettled *int `cbor:"28,keyasint,omitempty"`
}

// A filing is the stored head. A list needs nothing else.
type filing struct {
	rules.Head
	docket
}

func (f filing) ended() bool { return f.SavedStage == "ended" }

func headKey(id string) string { return keyTransaction + id }

func participantKey(id string, i int) string { return keyParticipant + id + number(i) }

func instanceKey(choreography, instance string) string {
	sum := sha256.Sum256([]byte(choreography + "\x00" + instance))
	return keyInstance + string(sum[:16])
}

// transaction returns nil if there is none, or if any part of it is damaged.
func (c *Engine) transaction(id string) *transaction {
	if t := c.transactions[id]; t != nil || !validID(id) {
		return t
	}
	f := read[filing](c, headKey(id))
	if f == nil {
		return nil
	}
	var participants []*rules.Participant
	whole := true
	c.store.Scan(keyParticipant+id, keyParticipant+id, func(key string, data []byte) bool {
		p := decode[rules.Participant](c, key, data)
		whole = p != nil && key == participantKey(id, len(participants)) && p.Caller >= rules.Creator && p.Caller < len(participants)
		participants = append(participants, p)
		return whole
	})
	if !whole {
		return nil
	}
	return c.cache(&transaction{Transaction: rules.Restore(f.Head, participants), docket: f.docket, id: id, stored: wire.Marshal(f)})
}

func (c *Engine) cache(t *transaction) *transaction {
	put(&c.transactions, t.id, t)
	c.cached += 1 + len(t.Participants)
	return t
}

func (c *Engine) stirTransaction(t *transaction) {
	if !t.stirred {
		t.stirred, c.stirred = true, append(c.stirred, t)
	}
}

func (c *Engine) countOpen(by int) (open int) {
	if stored := read[int](c, keyOpen); stored != nil {
		open = *stored
	}
	if by != 0 {
		write(c, keyOpen, open+by)
	}
	return open
}

// holdOlderTransactions holds those that were undecided at the start, and still are.
func (c *Engine) holdOlderTransactions() {
	var older []string
	scan(c, keyTransaction, func(key string, f *filing) {
		if f.Outcome == "" {
			older = append(older, key[len(keyTransaction):])
		}
	})
	for _, id := range older {
		if t := c.transaction(id); t != nil && t.Run != c.run && t.Hold() {
			c.stirTransaction(t)
		}
	}
}

// wakeTransaction is called by its timer.
func (c *Engine) wakeTransaction(id string) {
	t := c.transaction(id)
	switch {
	case t == nil:
		return
	case t.Ended() && !t.stirred:
		c.forgetTransaction(t)
		return
	case t.Deadline == 0 || c.clock.now < t.Deadline:
	case t.Outcome == "":
		t.Expire()
	default:
		t.Presume()
		t.Deadline = 0
	}
	// bugpoint: transaction-wakes
	t.Wake, t.repeat = 0, true
	c.stirTransaction(t)
}

func (c *Engine) forgetTransaction(t *transaction) {
	for i := range t.Participants {
		c.store.Delete(participantKey(t.id, i))
	}
	if t.Choreography != "" {
		c.store.Delete(instanceKey(t.Choreography, t.Instance) + t.id)
	}
	c.store.Delete(headKey(t.id))
	delete(c.transactions, t.id)
	c.out.Transactions = append(c.out.Transactions, t.id)
}

func (c *Engine) saveTransactions() {
	for _, t := range c.stirred {
		c.saveTransaction(t)
	}
	if c.stirred = nil; c.cached > maxCached {
		c.transactions, c.cached = nil, 0
	}
}

func (c *Engine) saveTransaction(t *transaction) {
	slices.Sort(t.Changed)
	changed, news := slices.Compact(t.Changed), false
	for _, i := range changed {
		write(c, participantKey(t.id, i), t.Participants[i])
		news = !t.repeat && c.callBack(t, i) || news
	}
	// bugpoint: ask-again
	if t.repeat {
		for i := range t.Participants {
			c.callBack(t, i)
		}
	}
	var before filing
	_ = wire.Unmarshal(t.stored, &before) // a new one has none
	c.setTransactionTimer(t, before, news)

	t.SavedUnsettled = new(t.Unsettled())
	if t.SavedStage, t.SavedFault = t.Stage(), t.Fault(); t.SavedFault != "" && before.SavedFault == "" {
		c.logf("", 0, "the transaction %s is faulted: %s", t.id, t.SavedFault)
	}
	if !before.ended() && t.Ended() {
		c.countOpen(-1)
	} else if before.ended() && !t.Ended() {
		c.countOpen(+1)
	}
	if head := wire.Marshal(filing{t.Head, t.docket}); !bytes.Equal(head, t.stored) {
		c.store.Put(headKey(t.id), head)
		t.stored = head
	}
	c.out.Transactions = append(c.out.Transactions, t.id)
	t.Changed, t.stirred, t.repeat = nil, false, false
}

func awaitsCallback(p *rules.Participant) bool {
	return p.Callback != "" && rules.Asks(p.State) != ""
}

// callBack puts a participant's question, and reports whether there was one to put.
func (c *Engine) callBack(t *transaction, i int) bool {
	p := t.Participants[i]
	if !awaitsCallback(p) || !t.Asking() {
		return false
	}
	c.out.Callbacks = append(c.out.Callbacks, Callback{p.Callback, p.Key, t.standing(i)})
	return true
}

// setTransactionTimer sets it for a repeat, the deadline, or the end of retention.
func (c *Engine) setTransactionTimer(t *transaction, before filing, news bool) {
	now, wake := c.clock.now, t.Wake
	if before.Outcome == "" && t.Outcome != "" {
		t.Deadline = now.Add(presumeAfter)
	}
	switch {
	case t.Held:
		wake = 0
	case t.Ended() && before.ended() && wake != 0:
	case t.Ended():
		wake, t.Deadline = now.Add(c.config.Retention), 0
	case !t.Asking() || !slices.ContainsFunc(t.Participants, awaitsCallback):
		wake = t.Deadline
	case news:
		t.Pause = firstAskAgain
		wake = branch.Sooner(now.Add(t.Pause), t.Deadline)
	case t.repeat:
		t.Pause = min(max(firstAskAgain, 2*t.Pause), lastAskAgain)
		wake = branch.Sooner(now.Add(t.Pause), t.Deadline)
	}
	c.setTimer(t.Wake, wake, timerTransaction, address{process: t.id})
	t.Wake = wake
}
