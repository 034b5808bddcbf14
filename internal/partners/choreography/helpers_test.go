package choreography_test

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	. "github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/process"
)

var epoch = time.Date(2026, 12, 20, 10, 0, 0, 0, time.UTC)

func second(n int) time.Time { return epoch.Add(time.Duration(n) * time.Second) }

// compiled compiles a body in which <a> is a one-way message from A to B, and
// <a, KEYS> an interaction of theirs with a response.
func compiled(t testing.TB, body string) *Model {
	body = regexp.MustCompile(`<(\w+)>`).ReplaceAllString(body, "<$1, respond: false>")
	body = regexp.MustCompile(`<(\w+),([^<>]*)>`).ReplaceAllString(body, "{interaction: $1, from: A, to: B,$2}")
	m, err := load.Choreography([]byte("choreography: test\nroles: [A, B, C]\nvariables: {x: 0}\ndo: "+body), process.Limits{})
	require.NoError(t, err, body)
	return m
}

// records reads words such as a, a' (its response), a'no (a named one), a=7 (with
// the data {n: 7}), a=? (unread), a@7 (at that second) and a#2 (of that instance).
func records(log string) (list []Record) {
	word := regexp.MustCompile(`^(\w+)('?)(\w*)(?:=(\d+|\?))?(?:@(\d+))?(?:#(\w+))?$`)
	for i, text := range strings.Fields(log) {
		m := word.FindStringSubmatch(text)
		r := Record{Instance: "i" + m[6], From: "A", To: "B", Operation: m[1], Action: Request, Exchange: m[3], Time: second(i), Unread: m[4] == "?"}
		if m[2] != "" {
			r.From, r.To, r.Action = "B", "A", Respond
		}
		if n, err := strconv.ParseInt(m[4], 10, 64); err == nil {
			r.Data = map[string]any{"n": n}
		}
		if n, err := strconv.Atoi(m[5]); err == nil {
			r.Time = second(n)
		}
		list = append(list, r)
	}
	return list
}

type store map[string][]byte

func (s store) Get(key string) []byte { return s[key] }
func (s store) Put(key string, value []byte) {
	if s[key] = value; value == nil {
		delete(s, key)
	}
}

// play checks each record as it comes, as a monitor would that restarts after each.
func play(t testing.TB, m *Model, log []Record, end time.Time) *Instance {
	instances, shared := map[string]*Instance{}, store{}
	var in *Instance
	advance := func(until time.Time) {
		var err error
		in, err = m.Restore(in.Encode())
		require.NoError(t, err)
		for due, ok := in.Due(); ok && !due.After(until); due, ok = in.Due() {
			in.Step(shared, 0)
		}
	}
	for _, r := range log {
		if in = instances[r.Instance]; in == nil {
			in = m.Start(r.Instance)
		}
		_, err := in.Receive(r)
		require.NoError(t, err)
		advance(r.Time)
		instances[r.Instance] = in
	}
	advance(end)
	return in
}

func summary(v Verdict) string {
	text := string(v.State)
	for _, violation := range v.Violations {
		text += fmt.Sprintf(" %s:%d:%s", violation.Kind, violation.Number, violation.Role)
	}
	return text
}
