package partners

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/recovery/coordinator"
	"github.com/sojourn-engine/sojourn/simulation/internal/judge"
	"github.com/sojourn-engine/sojourn/simulation/internal/traffic"
)

func (r *run) violate(rule, format string, args ...any) {
	r.Violations = append(r.Violations, judge.Violation{Rule: rule, Detail: fmt.Sprintf(format, args...)})
}

func (s *service) kept() bool { return s.heard["commit"] || s.heard["close"] }

func (s *service) undone() bool {
	return s.heard["rollback"] || s.heard["compensate"] || s.heard["cancel"]
}

// cannotRepeat reports whether s has got to an end that it could not tell a restored
// coordinator of: it polls and has stopped, or it has no legal answer to a cancel.
func (s *service) cannotRepeat() bool {
	return s.Callback == "" && s.Protocol != coordinator.Completion && s.shut || s.heard["cancel"] && s.word == "compensated"
}

// deserves reports whether a success would have to keep the work of s.
func (r *run) deserves(s *service) bool {
	own := !s.unchosen && !s.skippedInTime && !r.invalid[s.Role]
	if r.Type == coordinator.Atomic {
		return own && (s.worked || s.word == "readOnly" || s.Protocol == coordinator.Completion && s.quirk != refuses)
	}
	return own && s.worked && (s.caller == nil || r.deserves(r.services[s.caller.Name]))
}

func (r *run) check() {
	success, vanished, flawless := r.Outcome == "success", false, !r.hasty && len(r.invalid) == 0 && (!r.restored() || !r.restore.released)
	stranded := false
	for _, p := range r.parts {
		s := r.services[p.Name]
		vanished, flawless = vanished || p.quirk == vanishes, flawless && p.quirk == ""
		stranded = stranded || s.excused || r.restored() && s.cannotRepeat()
		// One that the commit overtook was never a part of an atomic transaction.
		member := r.Type != coordinator.Atomic || s.joined
		switch {
		case s.kept() && s.undone() && !s.excused:
			r.violate("agreement", "%s was told both to keep its work and to undo it", p.Name)
		case !r.ended:
		case s.heard["success"] && !success, s.heard["failure"] && success, s.kept() && !success:
			r.violate("agreement", "%s heard otherwise of a transaction that ended in %s", p.Name, r.Outcome)
		case s.excused:
		case s.kept() && !r.deserves(s):
			r.violate("agreement", "%s was told to keep work that is unfinished, unchosen, invalid, or under such", p.Name)
		case success && s.undone() && r.deserves(s):
			r.violate("agreement", "%s was undone in a success, for no reason", p.Name)
		case success && member && p.vital() && !r.deserves(s):
			r.violate("agreement", "the transaction succeeded without %s, which is vital", p.Name)
		case (s.word == "prepared" || s.word == "completed") && p.quirk != vanishes && !s.skipped:
			r.violate("ends", "%s is left %s", p.Name, s.word)
		}
	}
	switch {
	case !r.ended:
		r.violate("ends", "the transaction never ends")
	case r.abandoned && !vanished && !stranded:
		r.violate("ends", "the transaction had to be abandoned, though every service was there")
	case success && r.Choreography != "" && !r.Delegated && !r.checked && (r.tie == nil || r.tie.checkingSince.IsZero()):
		r.violate("agreement", "the transaction succeeded before its choreography was checked")
	case !success && flawless:
		r.violate("cause", "the transaction failed, though every service did its part in time")
	}
	if r.tie != nil {
		r.checkTie()
	}
	// The clock, the peer's own record, its card and the count of open transactions stay.
	if i := slices.IndexFunc(r.peer.Keys(), func(key string) bool { return !strings.Contains("csm", key[:1]) && key != "eo" && !traffic.Lasts(key) }); i >= 0 && r.ended {
		r.violate("leftover", "the key %q outlasts retention", r.peer.Keys()[i])
	}
}
