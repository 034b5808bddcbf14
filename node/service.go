package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
	"github.com/sojourn-engine/sojourn/internal/text/typo"
	"github.com/sojourn-engine/sojourn/node/internal/service"
)

// defaultCallTimeout suits a slow endpoint, and still frees a call that hangs.
const defaultCallTimeout = 5 * time.Minute

// A Service is what a peer does for the steps that call it by name.
//
// With Undo it is compensable. With Prepare, Commit and Rollback it is
// protected, and Prepare is called in place of Do. With only Do it is
// irreversible, unless it is ReadOnly.
type Service struct {
	Do, Undo                  Handler
	Prepare, Commit, Rollback Handler
	Confirm                   Handler // is told when an effect has become final

	ReadOnly    bool
	Volatile    bool          // it prepares before the services that are not
	Allow       []string      // names or ids of the home peers that may use it; empty for all
	Timeout     time.Duration // for one call; default 5 minutes
	Concurrency int           // open calls, and apart from those open follow-ups; default 64

	// Conflicts, if set, has its calls ordered between processes.
	Conflicts *Conflicts
}

// A Handler answers one verb of a service. It comes from [Func], [FollowUp],
// [HTTP] or [Command]. The zero Handler is none.
type Handler struct {
	bind func(Config) (service.Func, error)
	// killable says that the end of its context stops a call for certain. An HTTP
	// server or a Go function may go on, and then it is better to hear its answer.
	killable bool
}

// HTTP returns a handler that posts each call to a URL.
func HTTP(url string) Handler {
	return Handler{bind: func(c Config) (service.Func, error) { return service.HTTP(url, c.Limits.Limits) }}
}

// Command returns a handler that runs a program in the home folder, without a
// shell, with the call on its standard input. The program and its children are
// killed when its step is given up, when its time is up, and when the peer ends.
func Command(argv ...string) Handler {
	argv = slices.Clone(argv)
	return Handler{killable: true, bind: func(c Config) (service.Func, error) { return service.Command(argv, c.Home, c.Limits.Limits) }}
}

func (h Handler) given() bool { return h.bind != nil }

type slot struct {
	verb    journal.Verb
	handler *Handler
}

func (s *Service) slots() []slot {
	return []slot{
		{journal.Do, &s.Do}, {journal.Undo, &s.Undo}, {journal.Confirm, &s.Confirm},
		{journal.Prepare, &s.Prepare}, {journal.Commit, &s.Commit}, {journal.Rollback, &s.Rollback},
	}
}

func (s *Service) checkShape() error {
	switch protected := s.Prepare.given(); {
	case protected != s.Commit.given() || protected != s.Rollback.given():
		return errors.New("prepare, commit and rollback come together")
	case !protected && !s.Do.given():
		return errors.New("it needs do, or else prepare, commit and rollback")
	case s.ReadOnly && (protected || s.Undo.given() || s.Confirm.given()):
		return errors.New("a readonly service has no undo and no other verb but do")
	case s.Volatile && !protected:
		return errors.New("only a service with prepare can be volatile")
	case s.Timeout < 0 || s.Concurrency < 0:
		return errors.New("its timeout or its concurrency is negative")
	}
	return nil
}

// checkMode refuses a misspelt write, which would make calls commute that do not.
func checkMode(mode string) error {
	switch {
	case mode == "", mode == "write":
		return nil
	case typo.Nearest(mode, []string{"write"}) != "":
		return fmt.Errorf("the mode %q would let its calls commute; did you mean \"write\"?", mode)
	}
	return checkName("mode", mode)
}

// An offer is a service that is ready to be called.
type offer struct {
	traits  directory.Service
	verbs   map[journal.Verb]service.Func
	timeout time.Duration
	// killable is that of the handler which begins its effects.
	killable bool
}

func newOffer(name string, s Service, config Config) (*offer, error) {
	o := &offer{
		traits: directory.Service{
			Undo: s.Undo.given(), Protected: s.Prepare.given(), Confirm: s.Confirm.given(),
			ReadOnly: s.ReadOnly, Volatile: s.Volatile, Allow: slices.Clone(s.Allow), Concurrency: s.Concurrency,
		},
		verbs:    map[journal.Verb]service.Func{},
		timeout:  cmp.Or(s.Timeout, defaultCallTimeout),
		killable: s.Prepare.killable || !s.Prepare.given() && s.Do.killable,
	}
	err := cmp.Or(checkName("service", name), s.checkShape())
	if s.Conflicts != nil {
		o.traits.Conflicts, err = new(*s.Conflicts), cmp.Or(err, isolation.CheckConflicts(*s.Conflicts), checkMode(s.Conflicts.Mode))
	}
	for _, slot := range s.slots() {
		if err == nil && slot.handler.given() {
			o.verbs[slot.verb], err = slot.handler.bind(config)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("the service %q: %w", name, err)
	}
	return o, nil
}

// call makes one call. The offer may be nil: a service can be withdrawn after
// the engine has decided to call it.
func (o *offer) call(ctx context.Context, call provider.Call) provider.Result {
	if o == nil || o.verbs[call.Verb] == nil {
		return provider.Result{Outcome: provider.Unsent, Reason: "the service was withdrawn"}
	}
	ctx, cancel := context.WithTimeout(ctx, o.timeout)
	defer cancel()
	result := o.verbs[call.Verb](ctx, call)
	result.Timeout = o.timeout
	return result
}
