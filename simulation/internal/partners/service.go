package partners

import (
	"errors"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

const (
	nap = 25 * time.Minute // longer than a rollback is repeated
	// A service with a callback asks only when it has been in doubt for this long, so
	// that a coordinator which stops repeating is found out.
	shortDoubt = patience + 10*time.Minute
	longDoubt  = shortDoubt + 2*retention
)

// A service plays one part.
type service struct {
	*part
	run *run

	context      string
	joined, shut bool                 // shut: it sends no more
	unanswered   []coordinator.Report // what it says unasked, in order
	word         string               // the last that it said of its work
	hasFailed    bool

	// For the checker.
	worked                 bool            // it has completed or prepared
	heard                  map[string]bool // messages and outcomes
	skipped, skippedInTime bool
	excused                bool // a restore has left it to be settled by hand
}

func (s *service) away() bool {
	since := s.run.now - s.awayAt
	return since >= 0 && (s.quirk == vanishes || s.quirk == naps && since < nap)
}

// call is the arrival of its caller's request.
func (s *service) call(context string) {
	if s.quirk != "" {
		s.run.Faults["a service "+string(s.quirk)]++
	}
	if s.quirk != absent {
		s.context = context
		s.run.after(s.run.upTo(100*time.Millisecond), func() { s.tick(time.Second) })
	}
}

func (s *service) tick(pause time.Duration) {
	switch {
	case s.shut || s.away() && s.quirk == vanishes:
		return
	case s.away():
	case !s.joined:
		s.request("register", func(c *engine.Engine) (coordinator.Standing, error) {
			return c.Coordinator().Register(s.context, s.Registration)
		}, nil)
	case len(s.unanswered) > 0:
		s.sayNext()
	case s.Callback == "":
		s.poll()
	default:
		return
	}
	s.run.after(pause, func() { s.tick(min(pause*3/2, 30*time.Second)) })
}

func (s *service) request(name string, ask func(*engine.Engine) (coordinator.Standing, error), taken func()) {
	r := s.run
	r.Messages[name]++
	r.note(s.Name, "sends", name)
	r.carry(func() {
		r.tell(func(c *engine.Engine) func() {
			standing, err := ask(c)
			return func() { r.carry(func() { s.answered(name, standing, err, taken) }) }
		})
	})
}

func (s *service) answered(name string, standing coordinator.Standing, err error, taken func()) {
	switch {
	case s.away():
	case err == nil:
		if taken != nil {
			taken()
		}
		s.hear(standing)
	case errors.Is(err, reject.ErrUnknown):
		if s.shut = true; s.word == "prepared" {
			s.run.Faults["presumed abort"]++
			s.heard["rollback"], s.word = true, "aborted"
		}
	case name == "register":
		s.shut = !s.joined
	case name != "poll":
		s.run.Faults["refusal"]++
		s.poll()
	}
}

func (s *service) poll() {
	s.request("poll", func(c *engine.Engine) (coordinator.Standing, error) {
		return c.Coordinator().Standing(s.context, s.Name, s.Key)
	}, nil)
}

func (s *service) say(report coordinator.Report, taken func()) {
	s.request(report.Message, func(c *engine.Engine) (coordinator.Standing, error) {
		return c.Coordinator().Report(s.context, s.Name, s.Key, report)
	}, taken)
}

func (s *service) sayNext() {
	sent := s.unanswered[0]
	s.say(sent, func() {
		// A late answer must not stand for the report that came next.
		if len(s.unanswered) > 0 && s.unanswered[0].Message == sent.Message && s.unanswered[0].Group == sent.Group {
			if s.unanswered = s.unanswered[1:]; len(s.unanswered) > 0 {
				s.sayNext()
			}
		}
	})
}

// begin makes its calls, and plans what it says unasked.
func (s *service) begin(context string) {
	s.joined = true
	choices := map[string][]string{}
	for _, callee := range s.callees {
		s.run.services[callee.Name].call(context)
		chosen := choices[callee.Group]
		if !callee.unchosen {
			chosen = append(chosen, callee.Name)
		}
		choices[callee.Group] = chosen
	}
	for _, group := range []string{"a", "b"} {
		if chosen, owns := choices[group]; owns {
			s.unanswered = append(s.unanswered, coordinator.Report{Message: "choose", Group: group, Chosen: chosen})
		}
	}
	plan := func(message string) { s.unanswered = append(s.unanswered, coordinator.Report{Message: message}) }
	if s.quirk == failsSoon && s.run.Type != coordinator.Atomic {
		plan("fail")
	}
	switch {
	case s.Protocol == coordinator.Completion && s.quirk == refuses:
		plan("rollback")
	case s.Protocol == coordinator.Completion:
		plan("commit")
	case s.Protocol == coordinator.ParticipantCompletion && s.run.random.IntN(8) > 0:
		plan(s.work("completed", "exit", "cannotComplete"))
	case s.Protocol == coordinator.ParticipantCompletion:
		// Slow work, which a cancel may find unfinished.
		s.run.after(s.run.upTo(5*time.Second), func() {
			if s.word == "" {
				plan(s.work("completed", "exit", "cannotComplete"))
				s.tick(time.Second)
			}
		})
	}
}

func (s *service) work(done, left, refused string) string {
	switch s.quirk {
	case leaves:
		s.word = left
	case refuses:
		s.word = refused
	default:
		s.word, s.worked = done, true
	}
	return s.word
}

var lastStates = []coordinator.State{"readOnly", "committed", "aborted", "closed", "compensated", "canceled", "exited", "notCompleted", "skipped"}

// hear takes an answer or a callback, however old.
func (s *service) hear(standing coordinator.Standing) {
	if s.away() {
		return
	}
	if !s.joined {
		s.begin(standing.Context)
	}
	if standing.Outcome != "" {
		s.heard[string(standing.Outcome)], s.unanswered = true, nil
	}
	if s.shut = s.shut || slices.Contains(lastStates, standing.State); standing.Message == "" {
		return
	}
	s.run.note(s.Name, "hears", standing.Message)
	s.heard[standing.Message] = true
	// It answers once, and leaves a loss to the coordinator's repeats or its own next poll.
	report := coordinator.Report{Message: s.obey(standing.Message)}
	r := s.run
	r.Messages[report.Message]++
	r.note(s.Name, "answers", report.Message)
	r.carry(func() {
		r.tell(func(c *engine.Engine) func() {
			_, _ = c.Coordinator().Report(s.context, s.Name, s.Key, report)
			return func() {}
		})
	})
}

func (s *service) obey(message string) (answer string) {
	end := func(word string) {
		if answer = "fail"; s.quirk != failsLate || s.hasFailed {
			s.word, answer = word, word
		}
		s.hasFailed = true
	}
	switch s.word + " " + message {
	case " prepare":
		if s.work("prepared", "readOnly", "aborted") == "prepared" {
			s.run.after(pick(s.run.random, shortDoubt, longDoubt), s.doubt)
		}
		if s.quirk == naps {
			s.awayAt = s.run.now + 1
		}
	case " complete":
		s.work("completed", "exit", "cannotComplete")
	case "prepared commit":
		end("committed")
	case " rollback", "prepared rollback":
		end("aborted")
	case "completed close":
		end("closed")
	case "completed compensate":
		end("compensated")
	case " cancel":
		end("canceled")
	case "completed cancel":
		s.run.Faults["cancel crosses completed"]++
	}
	if answer == "" {
		return s.word
	}
	return answer
}

func (s *service) doubt() {
	if s.word == "prepared" && !s.shut && !s.skipped && s.quirk != vanishes {
		s.poll()
		s.run.after(time.Minute, s.doubt)
	}
}
