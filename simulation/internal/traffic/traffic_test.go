package traffic

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

// ledgerOf records conversations in full, one a minute.
func ledgerOf(random *rand.Rand, flaws ...Flaw) *Ledger {
	ledger, begins := new(Ledger), time.Date(2027, 1, 4, 9, 0, 0, 0, time.UTC)
	for i, flaw := range flaws {
		begins = begins.Add(time.Minute)
		for _, m := range Conversation(random, fmt.Sprint(i), flaw) {
			m.Report.Time = begins.Add(m.At).UnixNano()
			ledger.add(m.Report)
		}
	}
	return ledger
}

// The monitor and the verifier share their rules, so it takes this test to show that
// the traffic is what it is meant to be.
func TestEachFlawIsTheViolationThatItIsNamedFor(t *testing.T) {
	kinds := map[Flaw]string{
		OutOfOrder: "order", WrongData: "data", Slow: "timeout", Silent: "timeout", UsedVoucher: "across",
		Undelivered: "", Retried: "", Unread: "", Flawless: "",
	}
	random := rand.New(rand.NewPCG(1, 1))
	for _, flaw := range Flaws {
		for range 20 {
			j := ledgerOf(random, flaw, flaw).Judge()
			if flaw == Lost {
				assert.Equal(t, []int{8, 2}, []int{j.Checked, j.Lost})
				continue
			}
			first := ""
			if len(j.Violations) > 0 {
				first = j.Violations[0].Kind
			}
			assert.Equal(t, kinds[flaw], first, flaw)
			assert.Zero(t, j.Lost, flaw)
		}
	}
}
