package api_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Each line is a request of one of a transaction's partners: a digit that says
// which, and then its body. Every answer is held to the description.
func FuzzPartners(f *testing.F) {
	f.Add(`{"type": "atomic"}`, "0"+registration("a", `"protocol": "durable2PC"`)+"\n1"+`{"message": "prepared"}`)
	f.Add(`{"type": "mixedOutcome", "expires": "1m", "choreography": "sale", "instance": "7", "delegated": true}`, strings.Join([]string{
		"0" + registration("a", `"protocol": "participantCompletion", "calls": 1, "role": "Buyer"`),
		"3" + registration("b", `"protocol": "coordinatorCompletion", "group": "g"`),
		`1{"message": "choose", "group": "g", "chosen": ["b"]}`, `1{"message": "completed"}`, `2{"message": "fail"}`,
	}, "\n"))
	f.Add(`{"tyPe": "atomic"}`, "")
	// No other host may be called back.
	partner := httptest.NewServer(http.NotFoundHandler())
	f.Cleanup(partner.Close)
	coordinator := coordinate(f, partner.Listener.Addr().String())
	f.Fuzz(func(t *testing.T, activation, requests string) {
		contexts := []string{}
		send := func(route, body string, header ...string) {
			answer := coordinator.send(t, route, body, header...)
			require.NotEqual(t, http.StatusInternalServerError, answer.status, answer.body)
			var given struct{ Context string }
			require.NoError(t, json.Unmarshal([]byte(answer.body), &given))
			if given.Context != "" {
				contexts = append(contexts, strings.TrimPrefix(given.Context, coordinator.local.CoordinatorURL()))
			}
		}
		if send("POST /v1/contexts", activation); len(contexts) == 0 {
			return
		}
		for _, line := range strings.SplitN(requests, "\n", 10) {
			switch who, body := (line + "0")[0]%4, line[min(1, len(line)):]; who {
			case 0:
				send("POST "+contexts[0]+"/participants", body)
			case 3:
				send("POST "+contexts[len(contexts)-1]+"/participants", body)
			default:
				name := string(rune('a' + who - 1))
				send("POST "+contexts[0]+"/participants/"+name, body, as(name)...)
			}
		}
		coordinator.local.ok(t, "GET /v1/transactions/"+idOf(contexts[0]), "", "state")
	})
}
