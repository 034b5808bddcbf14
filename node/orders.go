package node

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
)

// Cancel stops a process wherever it is, and has it undone. It returns once the
// request is on its way: a process that completes first stays completed.
func (n *Node) Cancel(ctx context.Context, id string) error {
	if _, err := n.askHome(ctx, id); err != nil {
		return err
	}
	return n.tell(ctx, func(c *engine.Engine) error { return c.Cancel(id) })
}

// Signal sends data to the await step of a process that has the given name. The
// step takes it now, or when the process gets there.
func (n *Node) Signal(ctx context.Context, id, name string, data map[string]any) error {
	data, err := toValues(data, n.config.Limits.Limits)
	if err != nil {
		return err
	}
	status, err := n.askHome(ctx, id)
	if err != nil {
		return err
	}
	if status != nil && !slices.Contains(status.Signals, name) {
		return refusal{ErrInvalid, fmt.Errorf("no step of the process awaits the signal %q; its signals are %q", name, status.Signals)}
	}
	return n.tell(ctx, func(c *engine.Engine) error { return c.Signal(id, name, data) })
}

// askHome refuses a process that its home, if that is another peer, does not
// know or has seen end. The status is nil if no other peer has answered: the
// engine then judges by what it knows, and sends the order in any case of doubt.
func (n *Node) askHome(ctx context.Context, id string) (*Status, error) {
	view, err := n.look(ctx, id, false)
	switch {
	case err != nil:
		return nil, err
	case view.final && view.missing != nil:
		return nil, view.missing
	case !view.remote:
		return nil, nil
	case view.State == Completed, view.State == Compensated:
		return nil, refusal{ErrState, fmt.Errorf("process %s has ended: it is %s", id, view.State)}
	}
	return &view.Status, nil
}

// Resolve resumes a process that is faulted or stuck. A peer that is not its home
// can resolve only the branches that it holds.
func (n *Node) Resolve(ctx context.Context, id string, how Resolution) error {
	err := n.tell(ctx, func(c *engine.Engine) error { return c.Resolve(id, how) })
	if !errors.Is(err, ErrNotFound) && !errors.Is(err, ErrState) {
		return err
	}
	// The engine has judged by this peer's part alone, and the fault may lie elsewhere.
	switch status, homeErr := n.askHome(ctx, id); {
	case homeErr != nil:
		return homeErr
	case status != nil:
		return refusal{ErrState, fmt.Errorf("process %s cannot be resolved from this peer; ask its home peer, %s", id, status.Home)}
	}
	return err
}

// Answer answers a question, or dismisses a notice. A value may also be given as
// the text that a person would type for it.
func (n *Node) Answer(ctx context.Context, task string, values map[string]any) error {
	values, err := toValues(values, n.config.Limits.Limits)
	if err != nil {
		return err
	}
	return n.tell(ctx, func(c *engine.Engine) error { return c.Answer(task, values, false) })
}

// GiveUp declines a question that is asked again, so that the failure behind it
// takes its course.
func (n *Node) GiveUp(ctx context.Context, task string) error {
	return n.tell(ctx, func(c *engine.Engine) error { return c.Answer(task, nil, true) })
}
