//go:build unix

package choreography_test

import (
	"encoding/json"
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	. "github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/process"
)

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// Each instance goes round a purchase of eight messages. The instances take turns,
// a millisecond apart, under a window of a tenth of a second.
func BenchmarkVerifier(b *testing.B) {
	const (
		purchase    = "[{workunit: [<quote,%[1]s>, {choice: [<order,%[1]s>, <cancel,>]}, {parallel: [<pay,%[1]s>, <ship,%[1]s>]}], repeat: unknown}]"
		constraints = ` within: 1h, request: {set: {x: "${data.n}"}}, respond: {check: data.n == x}`
	)
	for _, kind := range []struct {
		name, constraints string
		parse             bool
	}{{"order", "", false}, {"time+data", constraints, false}, {"time+data+JSON", constraints, true}} {
		m := compiled(b, fmt.Sprintf(purchase, kind.constraints))
		for _, instances := range []int{1, 100, 10_000} {
			b.Run(fmt.Sprintf("%s/%d", kind.name, instances), func(b *testing.B) { measure(b, m, instances, kind.parse) })
		}
	}
}

func measure(b *testing.B, m *Model, instances int, parse bool) {
	round := records("quote=1 quote'=1 order=2 order'=2 pay=3 ship=3 ship'=3 pay'=3")
	ids, lines := make([]string, instances), make([][]byte, len(round))
	for i := range ids {
		ids[i] = fmt.Sprint("order-", i)
	}
	for i, r := range round {
		lines[i], _ = json.Marshal(r)
	}
	v := NewVerifier(m, 100*time.Millisecond, 0, func(v Violation) { b.Fatal(v) })
	n, began := 0, cpuTime(b)
	for ; b.Loop(); n++ {
		step := n / instances % len(round)
		r := round[step]
		if parse {
			r, _ = ParseRecord(lines[step], process.Limits{})
		}
		r.Instance, r.Time = ids[n%instances], epoch.Add(time.Duration(n)*time.Millisecond)
		if _, err := v.Add(r); err != nil {
			b.Fatal(err)
		}
	}
	v.Finish(time.Time{})
	b.ReportMetric(float64(n)/(cpuTime(b)-began).Seconds(), "messages/CPU-s")
}
