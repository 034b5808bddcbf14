package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/node/participant"
)

// postJSON returns the context in the answer, if that has one.
func postJSON(t *testing.T, url, key string, body any) string {
	text, err := json.Marshal(body)
	require.NoError(t, err)
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, url, strings.NewReader(string(text)))
	require.NoError(t, err)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Authorization", "Bearer "+key)
	response, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	require.Less(t, response.StatusCode, 300, "%s", text)
	var answer struct{ Context string }
	require.NoError(t, json.NewDecoder(response.Body).Decode(&answer))
	return answer.Context
}

// sale begins an activity in which a buyer has called a seller. Both poll, and say what they are given as NAME:MESSAGE.
func sale(t *testing.T, url string, a participant.Activation) (id string, say func(words string)) {
	const key = "a-key-of-enough-letters"
	a.Type = "atomicOutcome"
	first, err := participant.Begin(t.Context(), url, "", a)
	require.NoError(t, err)
	buyer := postJSON(t, first+"/participants", key, map[string]any{"name": "buyer", "role": "Buyer", "key": key, "protocol": "participantCompletion", "calls": 1})
	postJSON(t, buyer+"/participants", key, map[string]any{"name": "seller", "role": "Seller", "key": key, "protocol": "participantCompletion"})
	return regexp.MustCompile(`contexts/(\w+)`).FindStringSubmatch(first)[1], func(words string) {
		for word := range strings.FieldsSeq(words) {
			name, message, _ := strings.Cut(word, ":")
			postJSON(t, first+"/participants/"+name, key, map[string]any{"message": message})
		}
	}
}

func (b *browser) texts(selector string) []string {
	return eval[[]string](b, `[...document.querySelectorAll(%s)].map((e) => e.textContent)`, selector)
}

func TestTheConsoleMarksATransactionThatLeftWorkStanding(t *testing.T) {
	t.Parallel()
	hub, url := startCoordinator(t)
	skipped, say := sale(t, url, participant.Activation{})
	say("seller:completed buyer:cannotComplete seller:fail")
	abandoned, say := sale(t, url, participant.Activation{})
	say("seller:completed buyer:completed seller:fail")

	b := openConsole(t, hub, desktop)
	for id, way := range map[string]string{skipped: "Skip", abandoned: "Abandon"} {
		b.visit("/transactions/" + id)
		b.sees(".facts", id)
		b.click("main button", way)
		b.click("dialog button", way)
		b.sees(".notice", "Left to settle")
	}
	b.visit("/transactions/" + abandoned)
	b.sees(".notice", "Left to settle with 2 participants")
	assert.Equal(t, []string{"unsettled", "closing", "unsettled", "skipped"}, b.texts(".tree .badge"))
	b.review("unsettled")
	b.visit("/transactions")
	b.sees(".rows", skipped)
	assert.Equal(t, []string{"ended", "2 unsettled", "ended", "1 unsettled"}, b.texts(".rows .badge"))
	b.reviewAtEachSize("unsettled-list")

	assert.Regexp(t, `(?s)ended +failure, 1 unsettled.*ended +success, 2 unsettled`, hub.Must("transactions"))
	assert.Regexp(t, `seller +buyer +skipped .*unsettled`, hub.Must("transactions", skipped))
	assert.Contains(t, hub.Must("transactions", skipped, "--json"), `"unsettled": 1`)
}

func TestTheConsoleKeepsALateViolation(t *testing.T) {
	model := filepath.Join(t.TempDir(), "sale.yaml")
	require.NoError(t, os.WriteFile(model, []byte("{choreography: sale, roles: [Buyer, Seller], do: [{interaction: order, from: Buyer, to: Seller}]}"), 0o600))
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "{}") }))
	t.Cleanup(service.Close)
	coordinator, sensor := daemontest.ReserveAddress(t), daemontest.ReserveAddress(t)
	_, hub := start(t, spec{Name: "hub", Config: fmt.Sprintf(`
coordinator: {listen: %q, callbacks: [127.0.0.1]}
monitors:
  sale: {model: %q, window: 50ms}
sensors:
  all: {listen: %q, service: %q, choreography: sale, instance: "${body.order}", from: "${path[0]}", to: "${path[1]}", operation: "${path[2]}"}
`, coordinator, model, sensor, service.URL)})
	id, say := sale(t, "http://"+coordinator, participant.Activation{Choreography: "sale", Instance: "17"})
	postJSON(t, "http://"+sensor+"/Buyer/Seller/order", "none", map[string]any{"order": "17"})
	say("seller:completed buyer:completed")
	daemontest.Until(t, "a success", func() bool { return daemontest.Get[node.Transaction](hub, "/transactions/"+id).Outcome == "success" })
	say("seller:closed buyer:closed")
	postJSON(t, "http://"+sensor+"/Seller/Buyer/bill", "none", map[string]any{"order": "17"})

	b := openConsole(t, hub, desktop)
	b.visit("/transactions/" + id)
	b.sees(".notice", "Seller has broken the choreography")
	require.Equal(t, []string{"Acknowledge"}, b.texts("main button"))
	b.click("main button", "Acknowledge")
	b.click("dialog button", "Acknowledge")
	b.sees(".notice", "Violated after the decisionSeller has broken")
	assert.Equal(t, []string{"ended", "violated"}, b.texts(".named .badge"))
	b.review("violated")
	assert.Regexp(t, `(?s)success, violated.*violation: Seller has broken`, hub.Must("transactions", id))
}

func TestTheConsoleHighlightsNoChoiceForAHeldTransaction(t *testing.T) {
	if _, err := exec.LookPath("tar"); err != nil && os.Getenv("SOJOURN_NO_SKIP") == "" {
		t.Skip("there is no tar")
	}
	t.Parallel()
	hub, url := startCoordinator(t)
	id, _ := sale(t, url, participant.Activation{})
	backup := filepath.Join(t.TempDir(), "hub.tar")
	hub.Must("backup", backup)
	hub.Stop()
	require.NoError(t, exec.Command("tar", "-xf", backup, "-C", hub.Home).Run())
	hub.Start()

	b := openConsole(t, hub, desktop)
	b.visit("/transactions/" + id)
	b.sees("main button", "Go on")
	assert.Empty(t, b.texts("main button.primary"))
	b.review("held")
	b.click("main button", "Go on")
	b.sees("dialog button.danger", "Go on")
}

func TestTheConsoleMarksAProcessThatLeftWorkStanding(t *testing.T) {
	c, home := start(t, offers("home", "book", "mail"))
	c.On("do retract", always(refuse("the post is closed")))
	id := home.Submit(`
steps:
  - {id: room, call: book, undo: [{id: free, call: book}]}
  - {id: invite, call: mail, undo: [{id: retract, call: mail}]}
  - {id: stop, fail: no guests}
`)
	home.Settles(id, "faulted")
	home.Must("resolve", id, "--skip")
	home.Settles(id, "compensated")
	assert.Contains(t, home.Must("status"), "compensated, 1 not undone")

	b := openConsole(t, home, desktop)
	b.sees(".rows .badge", "1 not undone")
	b.click(".rows a", id)
	b.sees(".named", "1 not undone")
	b.seesStep("invite", "kept", "home")
	b.seesStep("room", "undone", "home")
	b.review("not-undone")

	// The later round is kept, and the earlier one is undone after that.
	var refused atomic.Bool
	c.On("undo seat", func(daemontest.Call) daemontest.Reply {
		if refused.CompareAndSwap(false, true) {
			return refuse("it is taken")
		}
		return daemontest.Reply{}
	})
	id = home.Submit(`
data: {n: 0}
steps:
  - {id: twice, loop: {while: n < 2, steps: [{id: seat, call: book}, {id: count, set: {n: "${n + 1}"}}]}}
  - {id: stop, fail: no guests}
`)
	home.Settles(id, "faulted")
	home.Must("resolve", id, "--skip")
	home.Settles(id, "compensated")
	b.visit("/processes/" + id)
	b.seesStep("seat", "kept", "home")
}
