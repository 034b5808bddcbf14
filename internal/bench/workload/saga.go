package workload

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"sync"

	"github.com/sojourn-engine/sojourn/node"
)

// A Saga names the services that its steps call, in order. They do nothing.
type Saga [3]string

// Refuse is the service that turns every call down.
const Refuse = "refuse"

// The sagas.
var (
	Succeeding = Saga{"a", "b", "c"}
	Failing    = Saga{"a", "b", Refuse} // and so has two undos
)

// ErrRefused is the answer of [Refuse].
var ErrRefused = errors.New("refused")

// Undo names, among [Calls], the undo of a service.
func Undo(service string) string { return "undo-" + service }

// Definition returns the saga in DPDL.
func (s Saga) Definition() []byte {
	return fmt.Appendf(nil, "{dpdl: 1, name: saga, steps: [{id: a, call: %s}, {id: b, call: %s}, {id: c, call: %s}]}", s[0], s[1], s[2])
}

// CheckOutcome returns an error unless the saga is meant to end in that state.
func (s Saga) CheckOutcome(state node.State) error {
	want := node.Completed
	if s == Failing {
		want = node.Compensated
	}
	if state != want {
		return fmt.Errorf("a saga that should be %s is %q", want, state)
	}
	return nil
}

// CheckCalls returns an error unless these are the calls of exactly count sagas.
func (s Saga) CheckCalls(calls Calls, count int) error {
	want := Calls{s[0]: count, s[1]: count, s[2]: count}
	if s == Failing {
		want[Undo(s[0])], want[Undo(s[1])] = count, count
	}
	if !maps.Equal(calls, want) {
		return fmt.Errorf("%d sagas made the calls %v, not %v", count, calls, want)
	}
	return nil
}

// Run submits a definition of the saga to a peer, and checks how it ends.
func (s Saga) Run(ctx context.Context, peer *node.Node, definition []byte, input map[string]any) error {
	id, err := peer.Submit(ctx, definition, input, "")
	if err != nil {
		return err
	}
	status, err := peer.Wait(ctx, id)
	if err != nil {
		return err
	}
	return s.CheckOutcome(status.State)
}

// Calls counts calls by service.
type Calls map[string]int

// A Tally is the body of every service, under any engine. The zero value is ready.
type Tally struct {
	mu    sync.Mutex
	calls Calls
}

// Call counts a call, and answers it.
func (t *Tally) Call(service string) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.calls == nil {
		t.calls = Calls{}
	}
	if t.calls[service]++; service == Refuse {
		return ErrRefused
	}
	return nil
}

// Take returns the calls since the last Take.
func (t *Tally) Take() (calls Calls) {
	t.mu.Lock()
	defer t.mu.Unlock()
	calls, t.calls = t.calls, nil
	return calls
}

// Services returns Go services with undos, for a peer to offer.
func (t *Tally) Services(names ...string) map[string]node.Service {
	services := map[string]node.Service{}
	for _, name := range names {
		undo := Undo(name)
		services[name] = node.Service{
			Do:   node.Func(func(context.Context, map[string]any) (any, error) { return nil, t.Call(name) }),
			Undo: node.FollowUp(func(context.Context, map[string]any, *any) error { return t.Call(undo) }),
		}
	}
	return services
}
