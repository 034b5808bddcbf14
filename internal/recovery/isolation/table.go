package isolation

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

const (
	keyClaim     = "i" // resource, process, effect → Claim
	keyPastClaim = "j" // resource, place, process → Claim
)

// maxCached bounds the lists that stay in memory between batches.
const maxCached = 256

// Config is what a table is made from.
type Config struct {
	DB    *kv.DB
	Clock *steady.Clock
	// Index returns the prefix of the keys under which the table may note the claims of
	// a process. They lie among that process's other records, and are forgotten with them.
	Index func(process string) string
	// Changed hears of each list that has changed in a way that may let a waiting call go on.
	Changed func(Resource)
}

// A Table has all the lists of claims of one provider.
type Table struct {
	config    Config
	lists     map[Resource][]*Claim // a cache
	templates map[string]*value.Expr
}

// A ref leads from a process to one of its claims.
type ref struct {
	_        struct{} `cbor:",toarray"`
	Resource Resource
	Place    steady.Time
}

// NewTable returns the table that is in the store.
func NewTable(config Config) *Table {
	return &Table{config: config, lists: map[Resource][]*Claim{}, templates: map[string]*value.Expr{}}
}

// Trim bounds the table's memory. Claims from before must not be used afterwards.
func (t *Table) Trim() {
	if len(t.lists) > maxCached {
		clear(t.lists)
	}
}

func (x *Claim) storeKey() string {
	if x.past {
		return keyPastClaim + string(x.resource[:]) + kv.Number(x.Place) + x.Process
	}
	return keyClaim + string(x.resource[:]) + x.Process + kv.Number(x.Effect)
}

func (t *Table) refKey(process string, effect ident.ID) string {
	return t.config.Index(process) + kv.Number(effect)
}

func (t *Table) list(on Resource) []*Claim {
	list, cached := t.lists[on]
	if !cached {
		kv.Each(t.config.DB, keyClaim+string(on[:]), func(_ string, x *Claim) { x.resource, list = on, append(list, x) })
		slices.SortFunc(list, byTurn)
		t.lists[on] = list
	}
	return list
}

// without returns a copy of the list of x that lacks it. A list is never changed in
// place, since a caller may be going through it.
func (t *Table) without(x *Claim) []*Claim {
	return slices.DeleteFunc(slices.Clone(t.list(x.resource)), func(y *Claim) bool { return y == x })
}

// Get returns the claim of an effect, or nil if it has none any more.
func (t *Table) Get(process string, effect ident.ID) *Claim {
	if r := kv.Read[ref](t.config.DB, t.refKey(process, effect)); r != nil {
		for _, x := range t.list(r.Resource) {
			if x.Effect == effect && x.Process == process {
				return x
			}
		}
	}
	return nil
}

// Of returns all the claims of a process that are in a list.
func (t *Table) Of(process string) (claims []*Claim) {
	for _, key := range t.config.DB.AllKeys(t.config.Index(process)) {
		if x := t.Get(process, ident.ID(kv.LastNumber(key))); x != nil {
			claims = append(claims, x)
		}
	}
	return claims
}

// Queue puts a new claim at the end of its list.
func (t *Table) Queue(x *Claim) {
	x.Came = t.latest(x.resource)
	t.place(x)
}

// LetThrough gives a queued claim its place in the order.
func (t *Table) LetThrough(x *Claim) {
	x.Place, x.State = t.latest(x.resource), Calling
	t.place(x)
}

// Hurry puts a queued claim ahead of those that are only queued too.
func (t *Table) Hurry(x *Claim) {
	if !x.Urgent {
		x.Urgent = true
		t.place(x)
		t.announce(x)
	}
}

// latest returns a time after all that the claims in a list have, even if a reboot
// has set the clock back.
func (t *Table) latest(on Resource) steady.Time {
	var floor steady.Time
	for _, y := range t.list(on) {
		floor = max(floor, y.Place, y.Came)
	}
	return t.config.Clock.Unique(floor)
}

// place adds a claim to its list, or moves it there.
func (t *Table) place(x *Claim) {
	list := t.without(x)
	at, _ := slices.BinarySearchFunc(list, x, byTurn)
	t.lists[x.resource] = slices.Insert(list, at, x)
	kv.Write(t.config.DB, t.refKey(x.Process, x.Effect), ref{Resource: x.resource, Place: x.Place})
	t.Save(x)
}

// Save writes a claim after a change that lets no other call go on.
func (t *Table) Save(x *Claim) { kv.Write(t.config.DB, x.storeKey(), x) }

// Amend changes the claim of an effect, if it has one, in a way that may let others go on.
func (t *Table) Amend(process string, effect ident.ID, change func(*Claim)) {
	if x := t.Get(process, effect); x != nil {
		change(x)
		t.Save(x)
		t.announce(x)
	}
}

func (t *Table) announce(x *Claim) {
	if len(t.list(x.resource)) > 0 {
		t.config.Changed(x.resource)
	}
}

func (t *Table) unlist(x *Claim) {
	t.config.DB.Delete(x.storeKey())
	t.lists[x.resource] = t.without(x)
	t.announce(x)
}

// Drop drops the claim of an effect that is undone or never came about, if it has one.
func (t *Table) Drop(process string, effect ident.ID) {
	// bugpoint: drop-claim
	if x := t.Get(process, effect); x != nil {
		t.unlist(x)
		t.config.DB.Delete(t.refKey(process, effect))
	}
}

// Retire frees the key of a claim whose process has completed. The claim is kept
// apart, to show what depends on what if that process is undone after all.
func (t *Table) Retire(x *Claim) {
	t.unlist(x)
	x.past, x.Locks, x.State = true, false, Standing
	t.Save(x)
}

// Revive puts the retired claims of a process back in their lists.
func (t *Table) Revive(process string) {
	for _, x := range t.takePast(process) {
		t.place(x)
	}
}

// Forget drops all the claims of a process. The caller deletes the keys under its Index.
func (t *Table) Forget(process string) {
	for _, x := range t.Of(process) {
		t.unlist(x)
	}
	for _, x := range t.takePast(process) {
		t.config.Changed(x.resource) // the undo of a reopened process may be waiting for it
	}
}

// takePast takes the retired claims of a process out of the store.
func (t *Table) takePast(process string) (claims []*Claim) {
	db := t.config.DB
	var places []Claim
	kv.Each(db, t.config.Index(process), func(_ string, r *ref) {
		places = append(places, Claim{Process: process, Place: r.Place, resource: r.Resource, past: true})
	})
	for _, at := range places {
		if x := kv.Read[Claim](db, at.storeKey()); x != nil {
			db.Delete(at.storeKey())
			x.resource, claims = at.resource, append(claims, x)
		}
	}
	return claims
}
