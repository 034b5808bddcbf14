package engine

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// The rules of isolation: which claim a call makes, and how the claims in one
// list stand to each other. Nothing here changes a list.

// CheckConflicts returns what is wrong with k, or nil.
func CheckConflicts(k Conflicts) error {
	_, err := compileKey(k.Key)
	return err
}

func compileKey(template string) (*value.Expr, error) {
	key, err := value.CompileTemplate(template, process.Limits{})
	if err == nil && slices.ContainsFunc(key.Reads(), func(name string) bool { return name != "input" }) {
		err = errors.New("it can read only input")
	}
	if err != nil {
		return nil, fmt.Errorf("the key of its conflicts: %w", err)
	}
	return key, nil
}

// newClaim returns the claim that a call would make.
func (c *Engine) newClaim(service string, conflicts *Conflicts, input map[string]any) (*claim, error) {
	template := c.keyTemplates[conflicts.Key]
	if template == nil {
		var err error
		if template, err = compileKey(conflicts.Key); err != nil {
			return nil, err
		}
		put(&c.keyTemplates, conflicts.Key, template)
	}
	key, err := template.Text(func(string) any { return input })
	if err != nil {
		return nil, fmt.Errorf("the key of the conflicts of %s: %w", service, err)
	}
	sum := sha256.Sum256([]byte(cmp.Or(conflicts.Group, service) + "\x00" + key))
	return &claim{Key: fmt.Sprintf("%.*s", maxKeyShown, key), Mode: cmp.Or(conflicts.Mode, modeWrite), resource: resource(sum[:])}, nil
}

func (x *claim) conflicts(y *claim) bool {
	return x.Process != y.Process && (x.Mode != y.Mode || x.Mode == modeWrite)
}

// waitsFor reports whether the queued claim x may not follow y as that stands.
func (x *claim) waitsFor(y *claim) bool { return x.conflicts(y) && (x.Strict || y.Locks || y.Prepared) }

// byTurn puts claims in their order, and behind them those that are queued,
// first come first but for the pushy. So a victim queues behind the process that
// it has made way for.
func byTurn(x, y *claim) int {
	if x.Place == y.Place && x.Pushy != y.Pushy {
		if x.Pushy {
			return -1
		}
		return 1
	}
	return cmp.Or(cmp.Compare(uint64(x.Place-1), uint64(y.Place-1)), cmp.Compare(x.Came, y.Came), cmp.Compare(x.Process, y.Process))
}

// before returns the earliest claim of another process that precedes x and
// conflicts with it, or nil.
func (c *Engine) before(x *claim) *claim {
	// bugpoint: earlier-claim
	for _, y := range c.claims(x.resource) {
		if y == x || y.State == claimQueued {
			break
		}
		if x.conflicts(y) {
			return y
		}
	}
	return nil
}

// after returns up to limit claims of other processes that follow x and conflict
// with it. Those of completed processes matter only to one that is reopened.
func (c *Engine) after(x *claim, past bool, limit int) (later []*claim) {
	// bugpoint: later-claims
	for _, y := range c.claims(x.resource) {
		if y.Place > x.Place && x.conflicts(y) && !y.Repairs && len(later) < limit {
			later = append(later, y)
		}
	}
	if prefix := keyPastClaim + string(x.resource[:]); past {
		c.store.Scan(prefix, prefix+number(x.Place), func(key string, data []byte) bool {
			if y := decode[claim](c, key, data); y != nil && x.conflicts(y) && !y.Repairs {
				y.resource, y.past, later = x.resource, true, append(later, y)
			}
			return len(later) < limit
		})
	}
	return later
}

// obstacle returns a claim that keeps the queued claim x from its call, or nil.
// One that will not go by itself comes first.
func (c *Engine) obstacle(x *claim) (obstacle *claim) {
	// bugpoint: find-obstacle
	list := c.claims(x.resource)
	own := slices.DeleteFunc(slices.Clone(list), func(z *claim) bool { return z.Process != x.Process || z.State == claimQueued })
	for _, y := range list {
		switch {
		case y == x:
			return obstacle
		case !x.conflicts(y), x.Repairs && y.Reopened && y.State != claimCalling:
		case y.State == claimQueued:
			// A process does not queue behind one that waits for it anyway.
			if obstacle == nil && !x.Pushy && !slices.ContainsFunc(own, y.waitsFor) {
				return y
			}
		case y.State != claimStanding:
			obstacle = cmp.Or(obstacle, y)
		case x.waitsFor(y):
			return y
		}
	}
	return obstacle
}
