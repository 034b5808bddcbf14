package mobile

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/sojourn-engine/sojourn/node"
)

// A Service is what the app does for the steps that call it by name. With OnUndo
// it is compensable. With OnPrepare, OnCommit and OnRollback it is protected.
// With only OnDo it is irreversible, unless it is ReadOnly.
type Service struct {
	OnDo       Callback
	OnUndo     Callback
	OnPrepare  Callback
	OnCommit   Callback
	OnRollback Callback
	OnConfirm  Callback

	ReadOnly bool
	// PreparesFirst is "volatile" in peer.yaml, a word that C and Java reserve.
	PreparesFirst bool
	// TimeoutMillis is for one call. The default is 5 minutes.
	TimeoutMillis int64
	// Concurrency bounds the open calls, each of which holds a thread. The default is 64.
	Concurrency int32

	allow     []string
	conflicts *node.Conflicts
}

// Conflicts has the service's calls ordered between processes. The key, the mode
// and the group are as in peer.yaml, and each may be empty for its default.
func (s *Service) Conflicts(key, mode, group string) {
	s.conflicts = &node.Conflicts{Key: key, Mode: mode, Group: group}
}

// Allow adds the name or id of a home peer that may use the service. Without
// any, all members may.
func (s *Service) Allow(peer string) { s.allow = append(s.allow, peer) }

// forNode copies s, so that the app may go on to change it.
func (s *Service) forNode() node.Service {
	if s == nil {
		return node.Service{}
	}
	return node.Service{
		Do: opening(s.OnDo), Undo: followUp(s.OnUndo), Confirm: followUp(s.OnConfirm),
		Prepare: opening(s.OnPrepare), Commit: followUp(s.OnCommit), Rollback: followUp(s.OnRollback),
		ReadOnly: s.ReadOnly, Volatile: s.PreparesFirst, Allow: slices.Clone(s.allow),
		Timeout: duration(s.TimeoutMillis), Concurrency: int(s.Concurrency), Conflicts: s.conflicts,
	}
}

// Services are offered from the start, before any stored process resumes.
type Services struct {
	mu     sync.Mutex
	byName map[string]node.Service
}

// Add adds a service, in place of any that has the name. Start checks it.
func (s *Services) Add(name string, service *Service) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byName == nil {
		s.byName = map[string]node.Service{}
	}
	s.byName[name] = service.forNode()
}

func (s *Services) over(configured map[string]node.Service) map[string]node.Service {
	s.mu.Lock()
	defer s.mu.Unlock()
	all := map[string]node.Service{}
	maps.Copy(all, configured)
	maps.Copy(all, s.byName)
	return all
}

// Offer offers a service on a running peer, in place of any that has the name.
func (p *Peer) Offer(name string, service *Service) error {
	return p.do(func(context.Context) error { return p.node.Handle(name, service.forNode()) })
}

// Withdraw stops offering a service. The undo of an earlier call waits until it
// is offered again.
func (p *Peer) Withdraw(name string) error {
	return p.do(func(context.Context) error { return p.node.Withdraw(name) })
}

// A Callback answers one verb of a service. To throw, or to return null, is to
// return Unknown: only Refused promises that nothing has happened.
type Callback interface {
	Run(call *Call) (*Outcome, error)
}

// A Call is one call of a service.
type Call struct {
	Process string
	Step    string
	// Effect is the same on a do and its follow-ups.
	Effect string
	// Key is the same on every repeat of one call, and different for its undo.
	Key string
	// Input is the step's input, as a JSON object.
	Input string
	// Output is, for a follow-up, the JSON that the first call returned. It is
	// the text null where that call returned nothing, or its outcome is unknown.
	Output string
	// TraceParent is the W3C trace context of the process, with TraceState. Either may be empty.
	TraceParent string
	TraceState  string

	ctx context.Context
}

// Cancelled reports whether the peer has given up on the call. The call stays
// open until its callback returns, so a long one should ask now and then.
func (c *Call) Cancelled() bool { return c.ctx != nil && c.ctx.Err() != nil }

// An Outcome is how a call has ended. It comes from Done, Refused or Unknown.
type Outcome struct {
	done    bool
	output  string
	failure error
}

// Done says that the call has acted. The output is JSON, or empty for none.
func Done(output string) *Outcome { return &Outcome{done: true, output: output} }

// Refused says that the call has had no effect. A refused do fails its step,
// and a refused follow-up leaves the process faulted.
func Refused(reason string) *Outcome { return &Outcome{failure: errors.New(reason)} }

// Unknown says that the call may or may not have acted. It is repeated with the
// same key, and undone if its step fails.
func Unknown(reason string) *Outcome { return &Outcome{failure: doubt(reason)} }

// A doubt is node.ErrRepeat in the app's words.
type doubt string

func (d doubt) Error() string { return string(d) }
func (doubt) Unwrap() error   { return node.ErrRepeat }

// rawOutput leaves the reading of an output to the node, which undoes a call
// that has acted but whose output is not JSON.
type rawOutput struct{ text string }

func (o rawOutput) MarshalJSON() ([]byte, error) { return []byte(o.text), nil }

func opening(callback Callback) node.Handler {
	if callback == nil {
		return node.Handler{}
	}
	return node.Func(func(ctx context.Context, input map[string]any) (any, error) {
		output, err := invoke(ctx, callback, input, nil)
		if output == "" {
			return nil, err
		}
		return rawOutput{output}, err
	})
}

func followUp(callback Callback) node.Handler {
	if callback == nil {
		return node.Handler{}
	}
	return node.FollowUp(func(ctx context.Context, input map[string]any, output *any) error {
		_, err := invoke(ctx, callback, input, output)
		return err
	})
}

func invoke(ctx context.Context, callback Callback, input map[string]any, earlier *any) (output string, err error) {
	who := node.CallOf(ctx)
	call := &Call{Process: who.Process, Step: who.Step, Effect: who.Effect, Key: who.Key, TraceParent: who.TraceParent, TraceState: who.TraceState, ctx: ctx}
	call.Input, err = encode(input, nil)
	if call.Output, err = encode(earlier, err); err != nil {
		return "", err
	}
	switch outcome, err := callback.Run(call); {
	case err != nil:
		return "", doubt(err.Error())
	case outcome == nil, !outcome.done && outcome.failure == nil:
		return "", doubt("the callback returned no outcome")
	default:
		return outcome.output, outcome.failure
	}
}
