package branch

import (
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// A Slot is the value of a variable, stamped with the agent's Clock at the write.
// Parallel branches never write the same variable, so the higher stamp is always the
// later write.
type Slot struct {
	_     struct{} `cbor:",toarray"`
	Value wire.Value
	Stamp uint64
}

// Value returns what v holds.
func (a *Agent) Value(v *graph.Variable) any {
	if slot := a.Board.Get(v.Index); slot != nil {
		return slot.Value.V
	}
	return v.Default
}

// Env returns the board as formulas see it.
func (a *Agent) Env() graph.Env { return graph.Env{Board: a.Value} }

// Data returns the values of variables by name.
func (a *Agent) Data(variables []*graph.Variable) map[string]any {
	data := make(map[string]any, len(variables))
	for _, v := range variables {
		data[v.Name] = a.Value(v)
	}
	return data
}

// Write gives v a value. It checks no limit, and saves nothing for a back-out.
func (a *Agent) Write(v *graph.Variable, written any) {
	a.Clock++
	a.putSlot(v.Index, Slot{Value: wire.Value{V: written}, Stamp: a.Clock})
}

func (a *Agent) putSlot(index int, slot Slot) {
	a.boardBytes += a.growth(index, slot.Value.V)
	a.Board.Put(index, slot)
}

// growth returns the bytes that the board would gain by a write.
func (a *Agent) growth(index int, written any) int {
	if old := a.Board.Get(index); old != nil {
		return value.Size(written) - value.Size(old.Value.V)
	}
	return value.Size(written)
}

// BoardBytes returns the size of the variables as the limit agentBytes counts them. That
// can be more than the agent's whole encoding, in which a decimal may be shorter.
func (a *Agent) BoardBytes() int { return a.boardBytes }

// checkRoom refuses a write that would take the board past its limit.
func (a *Agent) checkRoom(index int, written any) error {
	if a.boardBytes+a.growth(index, written) > a.Limits.AgentBytes {
		return &process.LimitError{Name: "agentBytes", Max: a.Limits.AgentBytes}
	}
	return nil
}

// assign writes v on behalf of n, within the limits, and lets every scope that
// may have to take the write back remember what was there.
func (a *Agent) assign(n *graph.Node, v *graph.Variable, written any) error {
	if v == nil {
		return nil
	}
	if err := a.checkRoom(v.Index, written); err != nil {
		return err
	}
	for _, s := range n.Scopes {
		if !s.Rewinds() {
			continue
		}
		if p := a.Scopes.Get(s.Index); p == nil || p.Saved[v.Index] == nil {
			put(&a.Scopes.Edit(s.Index).Saved, v.Index, new(a.slotOf(v)))
		}
	}
	a.shadow(n, v.Index, true)
	a.Write(v, written)
	return nil
}

// slotOf returns the slot of v, or its default with stamp zero if it was never written.
func (a *Agent) slotOf(v *graph.Variable) Slot {
	if slot := a.Board.Get(v.Index); slot != nil {
		return *slot
	}
	return Slot{Value: wire.Value{V: v.Default}}
}

// capture returns the present values of those variables that have been written.
func (a *Agent) capture(variables []*graph.Variable) (values map[int]wire.Value) {
	for _, v := range variables {
		if slot := a.Board.Get(v.Index); slot != nil {
			put(&values, v.Index, slot.Value)
		}
	}
	return values
}

// put sets a key in a map, which it makes if that is nil.
func put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}
