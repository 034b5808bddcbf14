package daemontest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func (c Call) acted() bool   { return c.Reply.Status/100 == 2 }
func (c Call) begins() bool  { return c.Verb == "do" || c.Verb == "prepare" }
func (c Call) reverts() bool { return c.Verb == "undo" || c.Verb == "rollback" }

// Calls returns the calls of a process that match a pattern (see [Services.On]),
// repeats included, in the order of their arrival. An empty id means any process.
func (s *Services) Calls(id, pattern string) (calls []Call) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, call := range s.calls {
		if (id == "" || call.Process == id) && slices.Contains(call.patterns(), pattern) {
			calls = append(calls, *call)
		}
	}
	return calls
}

// Await waits until n such calls have arrived, and returns them.
func (s *Services) Await(id, pattern string, n int) (calls []Call) {
	s.t.Helper()
	Until(s.t, fmt.Sprintf("%d calls of %q", n, pattern), func() bool {
		calls = s.Calls(id, pattern)
		return len(calls) >= n
	})
	return calls
}

// Only returns the one call that matches, and requires that there is no other.
func (s *Services) Only(id, pattern string) Call {
	s.t.Helper()
	calls := s.Calls(id, pattern)
	require.Len(s.t, calls, 1, "calls of %q", pattern)
	return calls[0]
}

// Story returns a process's calls as "VERB STEP@PEER", in the order of their
// arrival and once for each key.
func (s *Services) Story(id string) (story []string) {
	seen := map[string]bool{}
	for _, call := range s.Calls(id, "") {
		if !seen[call.Key] {
			seen[call.Key], story = true, append(story, call.String())
		}
	}
	return story
}

// Standing returns, as sorted "STEP@PEER", the effects of a process on which a
// do or prepare has acted and no undo or rollback has acted since.
func (s *Services) Standing(id string) (standing []string) {
	calls := slices.DeleteFunc(s.Calls(id, ""), func(c Call) bool { return !c.acted() })
	slices.SortStableFunc(calls, func(a, b Call) int { return a.Ended.Compare(b.Ended) })
	effects := map[string]string{}
	for _, call := range calls {
		if call.begins() {
			effects[call.Effect] = call.Step + "@" + call.Peer
		} else if call.reverts() {
			delete(effects, call.Effect)
		}
	}
	for _, name := range effects {
		standing = append(standing, name)
	}
	slices.Sort(standing)
	return standing
}

// InOrder asserts that each pattern's first call arrived only after a call of
// the pattern before it had been answered.
func (s *Services) InOrder(id string, patterns ...string) {
	s.t.Helper()
	for i := 1; i < len(patterns); i++ {
		later := s.Calls(id, patterns[i])
		require.NotEmpty(s.t, later, "no call of %q", patterns[i])
		assert.True(s.t, slices.ContainsFunc(s.Calls(id, patterns[i-1]), func(c Call) bool {
			return !c.Ended.IsZero() && !c.Ended.After(later[0].Began)
		}), "%q began before %q had ended", patterns[i], patterns[i-1])
	}
}

// audit checks, at the end of every test, what has to hold of any record.
func (s *Services) audit() {
	calls := s.Calls("", "")
	keys, effects := map[string]Call{}, map[string]Call{}
	committed, rolledBack, reverted := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, call := range calls {
		assert.NotContains(s.t, []string{call.Process, call.Step, call.Effect, call.Key}, "", "%s lacks a header", call)
		if first, seen := keys[call.Key]; seen {
			assert.Equal(s.t, first.Effect+" "+first.Verb, call.Effect+" "+call.Verb, "two calls share the key %s", call.Key)
			assert.Equal(s.t, first.Body, call.Body, "the key %s has come with two bodies", call.Key)
		}
		if first, seen := effects[call.Effect]; seen {
			assert.Equal(s.t, first.Step+"@"+first.Peer, call.Step+"@"+call.Peer, "the effect %s has moved", call.Effect)
			assert.True(s.t, !call.begins() || !first.begins() || first.Key == call.Key, "the effect %s began under two keys", call.Effect)
		} else {
			effects[call.Effect] = call
		}
		assert.False(s.t, call.begins() && reverted[call.Effect], "%s was sent after its undo", call)
		keys[call.Key] = call
		reverted[call.Effect] = reverted[call.Effect] || call.reverts()
		committed[call.Effect] = committed[call.Effect] || call.Verb == "commit"
		rolledBack[call.Effect] = rolledBack[call.Effect] || call.Verb == "rollback"
		assert.False(s.t, committed[call.Effect] && rolledBack[call.Effect], "%s was both committed and rolled back", call.Effect)
	}
	if s.t.Failed() {
		var b strings.Builder
		for _, call := range calls {
			fmt.Fprintf(&b, "%s %-24s %d %s\n", call.Began.Format("15:04:05.000"), call, call.Reply.Status, call.Key)
		}
		s.t.Logf("calls:\n%s", tail(b.String()))
	}
}
