package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const purchaseModel = `choreography: purchase
roles: [Buyer, Seller]
variables: {x: 0}
do:
  - workunit: [{interaction: quote, from: Buyer, to: Seller, within: 1h, request: {set: {x: "${data.n}"}}, respond: {check: data.n == x}}]
    repeat: unknown
`

// purchases returns a log in which instances take turns, 10 ms apart.
func purchases(messages, instances int) []byte {
	var log []byte
	ways := [...]string{`"from": "Buyer", "to": "Seller", "action": "request"`, `"from": "Seller", "to": "Buyer", "action": "respond"`}
	for n := range messages {
		at := time.Date(2026, 12, 20, 10, 0, 0, 0, time.UTC).Add(time.Duration(n) * 10 * time.Millisecond)
		log = fmt.Appendf(log, `{"instance": "order-%d", %s, "operation": "quote", "time": %q, "data": {"n": %[1]d}}`+"\n",
			n%instances, ways[n/instances%2], at.Format(time.RFC3339Nano))
	}
	return log
}

func verifyPurchases(t testing.TB, log []byte, flags ...string) (output string, _ error) {
	home, root := t.TempDir(), rootCommand()
	model := filepath.Join(home, "model.yaml")
	require.NoError(t, os.WriteFile(model, []byte(purchaseModel), 0o600))
	var out bytes.Buffer
	root.SetIn(bytes.NewReader(log))
	root.SetOut(&out)
	root.SetErr(&out)
	root.SetArgs(append([]string{"verify", model, "-", "--home", home}, flags...))
	err := root.ExecuteContext(t.Context())
	return out.String(), err
}

func TestALongLogIsCheckedWholeAndEndsAtItsFirstFault(t *testing.T) {
	log := purchases(4000, 2000)
	require.Greater(t, len(log), 4*batchBytes)
	output, err := verifyPurchases(t, log)
	require.NoError(t, err)
	require.Contains(t, output, "messages: 4000; instances: 2000 complete")

	log = append(log, "{\n"...)
	output, _ = verifyPurchases(t, log)
	require.Regexp(t, `^-:4001:1: invalid JSON[^\n]*\n$`, output)
	output, _ = verifyPurchases(t, log, "--max-instances", "10")
	require.Equal(t, "-:11:1: the log is over the limit --max-instances (10)\n", output)
}

func BenchmarkVerify(b *testing.B) {
	const messages = 400_000
	for _, instances := range []int{1, 100, 10_000} {
		b.Run(fmt.Sprint(instances), func(b *testing.B) {
			log := purchases(messages, instances)
			for b.Loop() {
				_, err := verifyPurchases(b, log)
				require.NoError(b, err)
			}
			b.ReportMetric(float64(b.N*messages)/b.Elapsed().Seconds(), "messages/s")
		})
	}
}
