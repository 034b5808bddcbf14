package registry

import (
	"cmp"
	"crypto/sha256"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/definitions"
	"github.com/sojourn-engine/sojourn/process"
)

// Config is what a table is made from.
type Config struct {
	DB          *kv.DB
	Clock       *steady.Clock
	Agenda      *agenda.Agenda
	Definitions *definitions.Library

	Me        ident.Peer
	Label     func() string // of this peer
	Run       uint32        // drawn anew at each start of the peer
	Limits    process.Limits
	Retention time.Duration
	Cache     int // processes kept in memory between batches
	Log       func(process, message string)
}

// A Table has all the processes of one peer.
type Table struct {
	Config
	processes map[string]*Process // a cache
	touched   []*Process          // by this batch
	ended     []string            // to be dropped from the cache by the next
	census    int                 // agents that are here
	counted   int                 // what the store says of that
}

// Open returns the table that is in the store.
func Open(config Config) *Table {
	t := &Table{Config: config, processes: map[string]*Process{}}
	if census := kv.Read[int](t.DB, keyCensus); census != nil {
		t.census, t.counted = *census, *census
	}
	return t
}

// Agents returns the number of agents that are here, parked or not.
func (t *Table) Agents() int { return t.census }

// Cached returns a process if it is in memory.
func (t *Table) Cached(id string) *Process { return t.processes[id] }

// Get returns a process, or nil if this peer has no record of it.
func (t *Table) Get(id string) *Process {
	p := t.processes[id]
	if p == nil {
		stored := kv.Read[Header](t.DB, keyProcess+id+string(partHeader))
		if stored == nil {
			return nil
		}
		p = &Process{Header: *stored, ID: id, table: t}
		t.processes[id] = p
	}
	p.used = t.Clock.Now()
	return p
}

// Lookup returns a process that can be run and shown, or the error for a person who
// has asked about it.
func (t *Table) Lookup(id string) (*Process, error) {
	if p := t.Get(id); ident.IsProcess(id) && p.Known() && p.Graph() != nil {
		return p, nil
	}
	return nil, reject.As(reject.ErrUnknown, "this peer knows no process %q", id)
}

// Peek shows look what Lookup finds, and leaves the cache as it was. So a list of all
// processes does not push out those that are at work.
func (t *Table) Peek(id string, look func(*Process)) {
	_, cached := t.processes[id]
	if p, err := t.Lookup(id); err == nil {
		look(p)
	}
	if !cached {
		delete(t.processes, id)
	}
}

// Resident returns an agent, or nil if it is not here.
func (t *Table) Resident(at agenda.Address) *Resident { return t.Get(at.Process).Resident(at.Branch) }

// Create begins the record of a process.
func (t *Table) Create(id string) *Process {
	p := &Process{
		Header: Header{Run: t.Run, Created: t.Clock.Wall().UnixMilli()},
		ID:     id, table: t, used: t.Clock.Now(), allLoaded: true, empty: ^partSet(0),
	}
	t.processes[id] = p
	p.Change()
	return p
}

// Submitted returns the process that was submitted with a key, or nil.
func (t *Table) Submitted(key string) *Process {
	return t.Get(string(t.DB.Get(keySubmission + hashKey(key))))
}

func hashKey(key string) string {
	sum := sha256.Sum256([]byte(key))
	return string(sum[:])
}

// IDs returns up to limit stored processes, oldest first, starting after one.
func (t *Table) IDs(after string, limit int) (ids []string) {
	for len(ids) < limit {
		after = t.Beside(after, false)
		if after == "" {
			break
		}
		ids = append(ids, after)
	}
	return ids
}

// Beside returns the stored process after id or before it, or "" if there is none.
// An empty id lies outside both ends.
func (t *Table) Beside(id string, before bool) string {
	var key string
	switch {
	case before:
		key = t.DB.Before(keyProcess + cmp.Or(id, "\xff"))
	case id == "":
		key = strings.Join(t.DB.Keys(keyProcess, keyProcess, 1), "")
	default:
		key = strings.Join(t.DB.Keys(keyProcess, keyProcess+id+"\xff", 1), "")
	}
	if !strings.HasPrefix(key, keyProcess) {
		return ""
	}
	return key[len(keyProcess):][:ident.ProcessLength]
}

// HasAgents reports whether an agent of a process is stored here. It loads nothing.
func (t *Table) HasAgents(id string) bool { return t.DB.Any(keyProcess + id + string(partAgent)) }

// Begin begins a batch. The processes that the last one ended were kept in memory
// only for whoever was waiting for their status.
func (t *Table) Begin() {
	for _, id := range t.ended {
		if p := t.processes[id]; p != nil && len(p.agents) == 0 {
			delete(t.processes, id)
		}
	}
	t.ended = t.ended[:0]
}

// Edited returns the agents that this batch has changed, with those that have left.
func (t *Table) Edited() (agents []*Resident) {
	for _, p := range t.touched {
		agents = append(agents, p.edited...)
	}
	return agents
}

// Save writes what the batch has changed, and returns the processes whose status
// may have changed.
func (t *Table) Save() (changed []string) {
	for _, p := range t.touched {
		p.save()
		if p.Known() {
			changed = append(changed, p.ID)
		}
		if p.Ended != "" && len(p.agents) == 0 {
			t.ended = append(t.ended, p.ID)
		}
	}
	t.touched = t.touched[:0]
	if t.census != t.counted {
		kv.Write(t.DB, keyCensus, t.census)
		t.counted = t.census
	}
	return changed
}

// Evict ends a batch. Once the cache is full, it drops the half that has waited longest.
func (t *Table) Evict() {
	size := max(0, t.Cache)
	if len(t.processes) <= size {
		return
	}
	times := make([]steady.Time, 0, len(t.processes))
	for _, p := range t.processes {
		times = append(times, p.used)
	}
	slices.Sort(times)
	cutoff := times[len(times)-1-size/2]
	maps.DeleteFunc(t.processes, func(_ string, p *Process) bool { return p.used <= cutoff })
}
