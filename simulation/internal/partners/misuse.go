package partners

import (
	"encoding/json"
	"errors"
	"reflect"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/recovery"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// look checks that the list of transactions, read in pages from either end, agrees
// with the view of one. What it reads goes into the digest.
func (r *run) look(c *engine.Engine) {
	t, err := c.Coordinator().Transaction(r.id)
	if err != nil {
		return
	}
	var lists [2][]coordinator.Transaction
	for i := range lists {
		for q := (status.Query{Limit: 1, Newest: i == 1}); ; {
			page, next := c.Coordinator().Transactions(q.After, q.Limit, q.Newest)
			if lists[i], q.After = append(lists[i], page...), next; next == "" {
				break
			}
		}
	}
	seen, _ := json.Marshal([]any{t, lists}) // they hold only text, numbers and times
	r.sum(string(seen))
	slices.Reverse(lists[1])
	t.Participants = nil
	if !reflect.DeepEqual(lists[0], lists[1]) || !slices.ContainsFunc(lists[0], func(listed coordinator.Transaction) bool { return reflect.DeepEqual(listed, t) }) {
		r.violate("view", "the list of transactions disagrees with itself, or with the view of one")
	}
}

func errorOf[T any](_ T, err error) error { return err }

// misuse makes requests that are wrong, or wrong at this moment. Each must be refused with
// the right kind of error, and leave the transaction as it was.
func (r *run) misuse(c *engine.Engine) {
	before, err := c.Coordinator().Transaction(r.id)
	if err != nil {
		return
	}
	refused := func(kind error, request string, err error) {
		if !errors.Is(err, kind) {
			r.violate("refusal", "%s is not refused as %q, but gives %v", request, kind, err)
		}
	}
	if described, err := c.Coordinator().Describe(r.context); err != nil || described.Transaction != r.id || described.Type != r.Type {
		r.violate("view", "the creator's context is described as %+v (%v)", described, err)
	}
	refused(reject.ErrUnknown, "a forged context", errorOf(c.Coordinator().Describe(r.context+"x")))
	refused(reject.ErrUnknown, "a resolution of no transaction", c.Coordinator().Resolve("none", recovery.Retry))
	refused(reject.ErrInvalid, "an activation that never expires", errorOf(c.Coordinator().Activate(coordinator.Activation{Type: r.Type, Expires: "never"}, nil)))
	refused(reject.ErrInvalid, "an activation of no type", errorOf(c.Coordinator().Activate(coordinator.Activation{Type: "other"}, nil)))
	refused(reject.ErrInvalid, "an unknown resolution", c.Coordinator().Resolve(r.id, "ignore"))
	refused(reject.ErrInvalid, "a violation by no role", c.Coordinator().Invalidate(r.id, "", ""))
	if before.State != "faulted" || before.Held {
		refused(reject.ErrState, "a skip with nobody to skip", c.Coordinator().Resolve(r.id, recovery.Skip))
	}
	if !before.Held {
		refused(reject.ErrState, "an outcome by hand", c.Coordinator().Resolve(r.id, recovery.Resolution(coordinator.Success)))
	}
	if before.Outcome == "" {
		refused(reject.ErrState, "an abandon before the decision", c.Coordinator().Resolve(r.id, recovery.Abandon))
	}

	root := r.parts[0].Registration
	for _, spoil := range []func(*coordinator.Registration){
		func(g *coordinator.Registration) { g.Name = ".hidden" },
		func(g *coordinator.Registration) { g.Key = "short" },
		func(g *coordinator.Registration) { g.Protocol = "other" },
		func(g *coordinator.Registration) { g.Calls = -1 },
		func(g *coordinator.Registration) { g.NonVital = true }, // which no root may be
		func(g *coordinator.Registration) { g.Supervisor, g.Calls = true, 1 },
		func(g *coordinator.Registration) { g.Role = "two\nlines" },
	} {
		spoilt := root
		spoil(&spoilt)
		refused(reject.ErrInvalid, "a malformed registration", errorOf(c.Coordinator().Register(r.context, spoilt)))
	}
	// Whatever a skipped participant says is taken, and ignored.
	if slices.ContainsFunc(before.Participants, func(p coordinator.Participant) bool { return p.Name == root.Name && p.State != coordinator.Skipped }) {
		usurper, second := root, root
		usurper.Key, second.Name = root.Key+"x", "second"
		refused(reject.ErrState, "a registration under a name that is taken", errorOf(c.Coordinator().Register(r.context, usurper)))
		refused(reject.ErrState, "a second initiator", errorOf(c.Coordinator().Register(r.context, second)))
		refused(reject.ErrKey, "a poll with another key", errorOf(c.Coordinator().Standing(r.context, root.Name, usurper.Key)))
		for _, report := range []coordinator.Report{
			{Message: "other"}, {Message: "completed", Group: "a"}, {Message: "completed", Invalid: []string{"role0"}}, {Message: "choose", Group: "none"},
		} {
			refused(reject.ErrInvalid, "a malformed report", errorOf(c.Coordinator().Report(r.context, root.Name, root.Key, report)))
		}
	}
	if after, _ := c.Coordinator().Transaction(r.id); !reflect.DeepEqual(before, after) {
		r.violate("refusal", "requests that were refused have changed the transaction")
	}
}
