package mobile

import (
	"context"
	"errors"

	"github.com/sojourn-engine/sojourn/node"
)

// Submit starts a process from its definition, and returns its id once it is on
// disk. The input is a JSON object, or empty. The same key gives the same
// process, and an empty key is no key.
func (p *Peer) Submit(definition, input, key string) (process string, err error) {
	err = p.doWith("the input", input, func(ctx context.Context, input map[string]any) (err error) {
		process, err = p.node.Submit(ctx, []byte(definition), input, key)
		return err
	})
	return process, err
}

// Status returns how a process stands, as a JSON object.
func (p *Peer) Status(process string) (string, error) {
	return p.text(func(ctx context.Context) (string, error) { return encode(p.node.Status(ctx, process)) })
}

// WaitFor returns the status of a process once it has ended or faulted, and
// fails with the code timeout if that takes longer than the given time.
func (p *Peer) WaitFor(process string, timeoutMillis int64) (string, error) {
	return p.text(func(ctx context.Context) (string, error) {
		if timeoutMillis <= 0 {
			return "", invalid("the timeout", errors.New("it must be above 0"))
		}
		ctx, cancel := context.WithTimeout(ctx, duration(timeoutMillis))
		defer cancel()
		return encode(p.node.Wait(ctx, process))
	})
}

// List returns a JSON array of 1 to 1,000 processes, oldest first and without
// their data and trails. It starts after the given one, or with the first.
func (p *Peer) List(after string, limit int32) (string, error) {
	return p.text(func(ctx context.Context) (string, error) { return encode(p.node.List(ctx, after, int(limit))) })
}

// Cancel stops a process wherever it is, and has it undone.
func (p *Peer) Cancel(process string) error {
	return p.do(func(ctx context.Context) error { return p.node.Cancel(ctx, process) })
}

// Resolve resumes a process that is faulted or stuck. How is retry, skip or abandon.
func (p *Peer) Resolve(process, how string) error {
	return p.do(func(ctx context.Context) error { return p.node.Resolve(ctx, process, node.Resolution(how)) })
}

// Undo has a completed process undone, and with cascade those that depend on it
// first. It returns a JSON object with "undoing" and "dependants". If there are
// dependants and cascade is false, undoing is false and nothing has changed. Any
// other refusal is an error.
func (p *Peer) Undo(process string, cascade bool) (string, error) {
	return p.text(func(ctx context.Context) (string, error) {
		dependants, err := p.node.Undo(ctx, process, cascade)
		result := map[string]any{"undoing": err == nil, "dependants": dependants}
		// A binding gives a result or an error, never both.
		if errors.Is(err, node.ErrState) && len(dependants) > 0 && !cascade {
			err = nil
		}
		return encode(result, err)
	})
}

// Signal sends a JSON object, or nothing, to an await step of a process.
func (p *Peer) Signal(process, name, data string) error {
	return p.doWith("the data", data, func(ctx context.Context, data map[string]any) error {
		return p.node.Signal(ctx, process, name, data)
	})
}

// Tasks returns a JSON array of the questions and notices that wait at this
// peer: for one user, or for all if user is empty.
func (p *Peer) Tasks(user string) (string, error) {
	return p.text(func(ctx context.Context) (string, error) { return encode(p.node.Tasks(ctx, user)) })
}

// Answer answers a question with a JSON object, or dismisses a notice.
func (p *Peer) Answer(task, values string) error {
	return p.doWith("the answer", values, func(ctx context.Context, values map[string]any) error {
		return p.node.Answer(ctx, task, values)
	})
}

// GiveUp declines a question that is asked again, so that the failure behind it
// takes its course.
func (p *Peer) GiveUp(task string) error {
	return p.do(func(ctx context.Context) error { return p.node.GiveUp(ctx, task) })
}
