package world

import (
	"cmp"
	"hash/fnv"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// callTime is the most that a call takes when nothing is scripted.
const callTime = 20 * time.Millisecond

type answer = provider.Result

// A ruleUse counts the calls that a rule has decided for one step and input.
type ruleUse struct {
	rule                 int
	process, step, input string
}

// Fits reports whether the rule is about such a call, however often it is made.
func (r *Rule) Fits(peer string, call provider.Call) bool {
	for key, want := range r.Input {
		if value.Compare(call.Input[key], want) != 0 {
			return false
		}
	}
	return cmp.Or(r.Peer, peer) == peer && cmp.Or(r.Service, call.Service) == call.Service && cmp.Or(r.Step, call.Step) == call.Step &&
		(r.Verb == call.Verb || r.Verb == "" && call.Verb.Begins())
}

// DefaultOutput is what a service returns where no rule says: 0, 1 or 2.
func DefaultOutput(step string, input map[string]any) any {
	h := fnv.New32a()
	h.Write([]byte(step))
	h.Write(wire.Marshal(input))
	return int64(h.Sum32() >> 8 % 3)
}

// decide returns what the service will do with a call.
func (w *world) decide(p *peer, call provider.Call, service Service) Rule {
	odds := w.setup.Chances
	switch {
	case w.chance(odds.Unavailable, "service unavailable"):
		return Rule{Does: Unavailable}
	case w.chance(odds.Unreachable, "service unreachable"):
		return Rule{Does: Unreachable}
	case w.chance(odds.Hang, "service hangs"):
		return Rule{Does: Hang}
	}
	var rule Rule
	for i, r := range w.setup.Rules {
		if !r.Fits(p.Name, call) {
			continue
		}
		use := ruleUse{i, call.Process, call.Step, string(wire.Marshal(call.Input))}
		if w.uses[use]++; r.Times == 0 || w.uses[use] <= r.Times {
			rule, w.record.Obeyed[i] = r, true
			break
		}
	}
	if cmp.Or(rule.Does, Succeed) != Succeed {
		return rule
	}
	switch {
	case call.Verb.Begins() && w.chance(odds.Refuse, "service refuses"), !call.Verb.Begins() && w.chance(odds.RefuseUndo, "follow-up refused"):
		rule.Does = Refuse
	case w.chance(odds.LoseReply, "reply lost"):
		rule.Does = LoseReply
	case w.chance(odds.Late, "service late"):
		rule.After += w.upTo(2 * service.timeout())
	case call.Verb.Begins() && w.chance(odds.Redirect, "service redirects"):
		rule.Does = Redirect
	}
	return rule
}

// call makes a call. The service lives on if its peer dies.
func (w *world) call(p *peer, call provider.Call) {
	service := p.Services[call.Service]
	e := w.effects[call.Effect]
	if e == nil {
		e = &Effect{Name: call.Effect, Process: call.Process, Step: call.Step, Peer: p.Name, Service: service, Input: call.Input}
		w.effects[call.Effect], w.record.Effects = e, append(w.record.Effects, e)
	}
	made := &Call{Verb: call.Verb, Key: call.Key, Peer: p.Name, Input: call.Input, Output: call.Output, Trace: call.Trace, Sent: w.tick(), At: w.now}
	e.Calls = append(e.Calls, made)
	addRecord(&w.digest, call)
	w.note(Event{Peer: p.Name, Kind: "call", Process: w.processIndex(call.Process), Step: call.Step, What: string(call.Verb), Key: call.Key, Note: call.Service})

	life, replied := p.life, false
	reply := func(result provider.Result) {
		if replied || p.life != life {
			return
		}
		replied = true
		w.give(p, func(c *engine.Engine) func() {
			made.Answered, made.Result = w.tick(), result
			made.Took = w.now - made.At
			w.note(Event{Peer: p.Name, Kind: "answer", Process: w.processIndex(call.Process), Step: call.Step, What: outcomes[result.Outcome], Key: call.Key, Note: result.Reason})
			c.Result(call.ID, result)
			return func() { w.atCall(p, call, true) }
		})
	}
	defer w.atCall(p, call, false)
	if w.running[call.Key] {
		w.after(w.upTo(callTime), func() {
			reply(provider.Result{Outcome: provider.Conflict, Reason: "still running", Timeout: service.timeout()})
		})
		return
	}
	rule := w.decide(p, call, service)
	takes := cmp.Or(rule.After, w.upTo(callTime))
	if service.Strict && rule.Does != Hang && rule.Does != Unreachable && rule.Does != Unavailable {
		w.running[call.Key] = true
	}
	if rule.Does == Hang || takes > service.timeout() {
		w.after(service.timeout(), func() { reply(provider.Result{Reason: "no answer in time"}) })
	}
	w.after(takes, func() {
		delete(w.running, call.Key)
		switch rule.Does {
		case Hang:
		case Unavailable:
			reply(provider.Result{Reason: cmp.Or(rule.Reason, "unavailable")})
		case Unreachable:
			reply(provider.Result{Outcome: provider.Unsent, Reason: cmp.Or(rule.Reason, "connection refused")})
		case LoseReply:
			w.serve(e, call, rule)
			reply(provider.Result{Reason: "connection broken"})
		case Redirect:
			w.serve(e, call, rule)
			reply(provider.Result{Outcome: provider.Failed, Reason: cmp.Or(rule.Reason, "redirected")})
		default:
			reply(w.serve(e, call, rule))
		}
	})
}

var outcomes = [...]string{
	provider.Unknown: "unknown", provider.Done: "done", provider.Refused: "refused", provider.Unsent: "unsent", provider.Failed: "failed", provider.Conflict: "conflict",
}

// serve carries out a call that has reached its service.
func (w *world) serve(e *Effect, call provider.Call, rule Rule) provider.Result {
	if known, repeated := w.answers[call.Key]; repeated {
		return known
	}
	result := provider.Result{Outcome: provider.Done}
	switch {
	case rule.Does == Refuse:
		result = provider.Result{Outcome: provider.Refused, Reason: cmp.Or(rule.Reason, "refused")}
	case call.Verb.Begins() && e.cancelled && !e.Service.Careless:
		result = provider.Result{Outcome: provider.Refused, Reason: "already undone"}
	case call.Verb.Begins():
		e.Applied, e.Reversed, e.Prepared = true, false, call.Verb == journal.Prepare
		e.AppliedAt = w.tick()
		if result.Output = rule.Output; rule.Output == nil {
			result.Output = DefaultOutput(call.Step, call.Input)
		}
	case call.Verb == journal.Commit:
		e.Prepared = false
	case call.Verb == journal.Confirm:
		e.Confirmed = true
	default:
		if e.Applied && !e.Reversed {
			e.ReversedAt = w.tick()
		}
		e.cancelled, e.Reversed, e.Prepared = true, e.Applied, false
	}
	w.answers[call.Key] = result
	return result
}

func (w *world) atCall(p *peer, call provider.Call, answered bool) {
	w.trigger(p, func(a *Action) bool {
		t := a.Trigger
		return t.Write == 0 && (!t.Here || a.Peer == p.Name) && t.Answered == answered && cmp.Or(t.Step, call.Step) == call.Step && (t.Verb == call.Verb || t.Verb == "" && call.Verb.Begins())
	})
}
