package generate

import (
	"fmt"
	"time"

	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/recovery"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

var modes = map[string]string{"book": "write", "charge": "add", "pack": "write", "look": "read", "hold": "write", "print": "write"}

// addKeys makes every call of a definition touch one of two keys. Which is
// which is its input, so that processes take them in opposite orders.
func addKeys(d dice, top *process.Definition) {
	top.Data = map[string]any{"keys": []any{"x", "y"}}
	var steps func([]process.Step, bool)
	var transactions func([]process.Transaction, bool)
	steps = func(list []process.Step, outermost bool) {
		for _, s := range list {
			if s.Kind == process.Call {
				if s.With["key"] = pick(d, "x", "y"); outermost {
					s.With["key"] = fmt.Sprintf("${keys[%d]}", d.IntN(2))
				}
			}
			steps(s.Steps, outermost)
			steps(s.Undo, outermost)
			for _, branch := range s.Branches {
				steps(branch.Steps, outermost)
			}
		}
	}
	transactions = func(list []process.Transaction, outermost bool) {
		for i := range list {
			if d.odds(0.3) {
				list[i].Isolation = "lock"
			}
			steps(list[i].Undo, outermost)
			transactions(list[i].Transactions, outermost)
		}
	}
	steps(top.Steps, true)
	transactions(top.Transactions, true)
	for _, sub := range top.Processes {
		steps(sub.Steps, false)
		transactions(sub.Transactions, false)
	}
}

// addContention declares conflicts, and starts a few processes at about one time.
func addContention(d dice, s *world.Setup) {
	for _, p := range s.Peers {
		for name, service := range p.Services {
			if mode := modes[name]; mode != "" {
				service.Conflicts = &recovery.Conflicts{Key: "${input.key}", Mode: mode, Group: "stock"}
				p.Services[name] = service
			}
		}
	}
	first := s.Processes[0]
	s.Processes, s.MaxEvents = s.Processes[:1], 4*s.MaxEvents // each rollback may sleep again
	for range d.between(1, 2) {
		next := first
		next.Peer, next.At = pick(d, first.Peer, pick(d, s.Peers...).Name), first.At+time.Duration(d.IntN(40))*time.Millisecond
		next.Input = map[string]any{"keys": pick(d, []any{"x", "y"}, []any{"y", "x"}, []any{"y", "x"})}
		s.Processes = append(s.Processes, next)
	}
	if d.odds(0.3) {
		s.Actions = append(s.Actions, world.Action{
			Kind: world.Undo, Process: d.IntN(len(s.Processes)), Name: pick(d, "", "cascade", "cascade"), At: pick(d, 0, 100*time.Millisecond, time.Second),
		})
	}
}
