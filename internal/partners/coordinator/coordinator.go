package coordinator

import (
	"crypto/sha256"
	"errors"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
)

const (
	keyTransaction = "t"  // transaction → filing
	keyParticipant = "v"  // transaction, number → rules.Participant
	keyInstance    = "ei" // hash of a choreography and an instance, transaction → nothing
	keyOpen        = "eo" // → the number of transactions that have not ended
)

const (
	// maxOpen bounds the transactions that have not ended.
	maxOpen = 10_000
	// maxCached bounds the participants that stay in memory between batches.
	maxCached = 4 * rules.MaxParticipants
)

// Config is what a coordinator is made from.
type Config struct {
	DB        *kv.DB
	Clock     *steady.Clock
	IDs       *ident.Source
	Run       uint32        // drawn anew at each start of the peer
	Retention time.Duration // of a transaction that has ended
	Log       func(message string)
}

// A Coordinator has all the transactions of one peer.
type Coordinator struct {
	config  Config
	cache   map[string]*transaction
	cached  int            // about how many participants that holds
	touched []*transaction // to be saved by this batch
	out     Output
}

// New returns the coordinator whose transactions are in the store.
func New(config Config) *Coordinator {
	return &Coordinator{config: config, cache: map[string]*transaction{}}
}

type transaction struct {
	*rules.Transaction
	bookkeeping
	id      string
	stored  []byte // the filing, as last written
	touched bool
	repeat  bool // its open questions are all to be put again
}

// bookkeeping is what the peer adds to the head of a transaction.
type bookkeeping struct {
	Secret  []byte `cbor:"20,keyasint"` // from which its contexts are derived
	Created int64  `cbor:"21,keyasint"` // Unix milliseconds
	// Deadline is when it expires, and once it is decided, when to stop repeating a rollback.
	Deadline steady.Time   `cbor:"22,keyasint,omitempty"`
	Wake     steady.Time   `cbor:"23,keyasint,omitempty"` // its timer
	Pause    time.Duration `cbor:"24,keyasint,omitempty"` // before the next repeat
	// Run is that of the peer which began it, or in which a person ended its hold.
	Run uint32 `cbor:"27,keyasint,omitempty"`

	// These follow from the participants, and spare a list from reading those.
	SavedStage     string `cbor:"25,keyasint,omitempty"`
	SavedFault     string `cbor:"26,keyasint,omitempty"`
	SavedUnsettled *int   `cbor:"28,keyasint,omitempty"` // nil in format 1
}

// A filing is the stored head of a transaction.
type filing struct {
	rules.Head
	bookkeeping
}

func (f filing) ended() bool { return f.SavedStage == "ended" }

func headKey(id string) string { return keyTransaction + id }

func participantKey(id string, i int) string { return keyParticipant + id + kv.Number(i) }

func instanceKey(choreography, instance string) string {
	sum := sha256.Sum256([]byte(choreography + "\x00" + instance))
	return keyInstance + string(sum[:16])
}

// load returns nil if there is no such transaction, or if any part of it is damaged.
// To go on without one participant could decide it wrongly.
func (c *Coordinator) load(id string) *transaction {
	if t := c.cache[id]; t != nil || !ident.IsProcess(id) {
		return t
	}
	db := c.config.DB
	f := kv.Read[filing](db, headKey(id))
	if f == nil {
		return nil
	}
	var participants []*rules.Participant
	whole := true
	db.Scan(keyParticipant+id, keyParticipant+id, func(key string, data []byte) bool {
		p := kv.Decode[rules.Participant](db, key, data)
		whole = p != nil && key == participantKey(id, len(participants)) && p.Caller >= rules.Creator && p.Caller < len(participants)
		participants = append(participants, p)
		return whole
	})
	if !whole {
		return nil
	}
	t := &transaction{Transaction: rules.Restore(f.Head, participants), bookkeeping: f.bookkeeping, id: id, stored: wire.Marshal(f)}
	c.remember(t)
	return t
}

func (c *Coordinator) remember(t *transaction) {
	c.cache[t.id] = t
	c.cached += 1 + len(t.Participants)
}

func (c *Coordinator) touch(t *transaction) {
	if !t.touched {
		t.touched, c.touched = true, append(c.touched, t)
	}
}

// settle takes what the rules have said to a request about t. It has t saved unless
// they have refused, and returns the error for the one who asked.
func (c *Coordinator) settle(t *transaction, err error) error {
	var refused rules.Refusal
	switch {
	case !errors.As(err, &refused):
		c.touch(t)
		return nil
	case refused.Untimely:
		return reject.As(reject.ErrState, "%v", err)
	}
	return reject.As(reject.ErrInvalid, "%v", err)
}

func (c *Coordinator) open() int {
	if stored := kv.Read[int](c.config.DB, keyOpen); stored != nil {
		return *stored
	}
	return 0
}

func (c *Coordinator) countOpen(change int) { kv.Write(c.config.DB, keyOpen, c.open()+change) }

// where returns the ids of the stored transactions whose heads pass a test.
func (c *Coordinator) where(test func(*filing) bool) (ids []string) {
	kv.Each(c.config.DB, keyTransaction, func(key string, f *filing) {
		if test(f) {
			ids = append(ids, key[len(keyTransaction):])
		}
	})
	return ids
}

// HoldOlder holds for a person the transactions that were undecided at the start,
// and still are. It is for a store that is older than the peer's last run, in which
// they may have been decided.
func (c *Coordinator) HoldOlder() {
	for _, id := range c.where(func(f *filing) bool { return f.Outcome == "" }) {
		if t := c.load(id); t != nil && t.Run != c.config.Run && t.Hold() {
			c.touch(t)
		}
	}
}
