package node

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/dpdl/render"
	"github.com/sojourn-engine/sojourn/internal/peer/batch"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/node/internal/clock"
)

const (
	// locateWait is a few round trips on a local network. A branch that has not
	// moved changes nothing by answering, so there is no last answer to wait for.
	locateWait = 100 * time.Millisecond
	// locateEvery keeps a polling client from turning into traffic.
	locateEvery = 250 * time.Millisecond
	// inquiryWait is how long a home peer that is in reach has to answer.
	inquiryWait = time.Second
	// inquireEvery is how often Wait asks another home peer, which tells nobody unasked.
	inquireEvery = 250 * time.Millisecond
)

// Status returns how a process stands, and where each of its branches is. If its
// home is another peer, that one is asked. If it does not answer, the status is
// the part that this peer knows.
func (n *Node) Status(ctx context.Context, id string) (Status, error) {
	news, stop := n.settled.watch(id)
	defer stop()
	view, err := n.look(ctx, id, true)
	if err == nil && view.located {
		if _, err = n.await(ctx, news, time.After(locateWait)); err == nil {
			view, err = n.look(ctx, id, false)
		}
	}
	if err != nil {
		return Status{}, err
	}
	return detach(view.Status), view.missing
}

// Wait returns the status of a process once it has ended, or has faulted and
// needs a person. It returns an error only if it could not wait that long.
func (n *Node) Wait(ctx context.Context, id string) (Status, error) {
	news, stop := n.settled.watch(id)
	defer stop()
	if pending, err := query(ctx, n, func(c *engine.Engine) (bool, error) { return c.Pending(id), nil }); err != nil {
		return Status{}, err
	} else if pending {
		if status, err := n.await(ctx, news, nil); err != nil || status.State.Settled() {
			return detach(status), err
		}
	}
	for first := true; ; first = false {
		view, err := n.look(ctx, id, false)
		switch {
		case err != nil:
			return Status{}, err
		case view.missing != nil && (first || view.final):
			return Status{}, view.missing
		case view.State.Settled():
			return detach(view.Status), nil
		}
		var again <-chan time.Time
		if !view.final || view.remote {
			again = time.After(inquireEvery)
		}
		status, err := n.await(ctx, news, again)
		if err != nil {
			return Status{}, err
		}
		// What another peer than home knows is only a part.
		if again == nil && status.State.Settled() {
			return detach(status), nil
		}
	}
}

// A view is the best status that can be had now.
type view struct {
	Status
	missing error // why there is none
	final   bool  // it is the word of the process's home
	remote  bool  // and that is another peer
	located bool  // branches on other peers have just been asked where they are
}

func (n *Node) look(ctx context.Context, id string, locate bool) (view, error) {
	answer, stop := n.heard.watch(id)
	defer stop()
	var v view
	var asked, located bool
	err := n.request(ctx, event{Event: &batch.Event{
		Tell: func(c *engine.Engine) error {
			asked = c.Inquire(id)
			located = !asked && locate && n.driver.locate(c, id)
			return nil
		},
		Read: func(c *engine.Engine) error {
			v.Status, v.missing = c.Status(id)
			return nil
		},
	}})
	if err != nil {
		return view{}, err
	}
	if !asked {
		v.final = v.Home == n.ID() || v.Home == n.profile.Load().name
		v.located = located && v.final && slices.ContainsFunc(v.Waiting, func(w Waiting) bool { return w.Peer != v.Home })
		return v, nil
	}
	switch status, err := n.await(ctx, answer, time.After(inquiryWait)); {
	case err != nil:
		return view{}, err
	case status.State != "":
		return view{Status: status, final: true, remote: true}, nil
	case status.ID != "" && v.missing != nil:
		v.final, v.missing = true, refusal{ErrNotFound, fmt.Errorf("the home peer of %q knows no such process", id)}
	}
	return v, nil
}

// locating remembers the processes that have been located since a moment.
type locating struct {
	since   time.Duration
	located map[string]bool
}

func (l *locating) locate(c *engine.Engine, id string) bool {
	if now := clock.Elapsed(); l.located == nil || now-l.since > locateEvery {
		l.since, l.located = now, map[string]bool{}
	}
	if l.located[id] {
		return false
	}
	l.located[id] = true
	c.Locate(id)
	return true
}

// await returns the next news, or the zero Status if there is none in time.
func (n *Node) await(ctx context.Context, news <-chan Status, timeout <-chan time.Time) (Status, error) {
	select {
	case status := <-news:
		return status, nil
	case <-timeout:
		return Status{}, nil
	case <-ctx.Done():
		return Status{}, ctx.Err()
	case <-n.halted:
		return Status{}, ErrClosed
	}
}

// detach returns a status that the caller may change, with no nil list.
func detach(s Status) Status {
	s.Data, s.Signals = copyMap(s.Data), slices.Clone(s.Signals)
	s.Kept, s.Waiting, s.Trail = append([]Kept{}, s.Kept...), append([]Waiting{}, s.Waiting...), append([]Event{}, s.Trail...)
	if s.Error != nil {
		s.Error = new(*s.Error)
	}
	return s
}

// StateXML returns the definition of a process as DPDL XML, with the state of
// each activity and transaction. Only its home has the trail that tells them, so
// any other peer refuses with [ErrState].
func (n *Node) StateXML(ctx context.Context, id string) ([]byte, error) {
	switch view, err := n.look(ctx, id, false); {
	case err != nil:
		return nil, err
	case view.missing != nil:
		return nil, view.missing
	case view.remote || !view.final:
		return nil, refusal{ErrState, fmt.Errorf("only its home peer, %s, knows the state of each activity of process %s", view.Home, id)}
	}
	write, err := query(ctx, n, func(c *engine.Engine) (func() ([]byte, error), error) {
		v, err := c.View(id)
		if err != nil {
			return nil, err
		}
		definition, state := v.Graph.Definition, v.Activities()
		return func() ([]byte, error) { return render.XML(definition, state) }, nil
	})
	if err != nil {
		return nil, err
	}
	return write()
}
