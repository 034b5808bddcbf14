package e2e

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
	"github.com/sojourn-engine/sojourn/node/participant"
)

// reviewAtEachSize ends at the size of a desktop.
func (b *browser) reviewAtEachSize(name string) {
	b.t.Helper()
	for _, size := range []screen{phone, {800, 900}, desktop} {
		b.do(chromedp.EmulateViewport(size[0], size[1]))
		b.review(fmt.Sprint(name, "-", size[0]))
	}
}

func TestTheConsoleResolvesACoordinatedTransaction(t *testing.T) {
	address := daemontest.ReserveAddress(t)
	_, hub := start(t, spec{Name: "hub", Config: fmt.Sprintf("coordinator: {listen: %q, callbacks: [127.0.0.1]}", address)})
	b := openConsole(t, hub, desktop)
	b.click("nav a", "Transactions")
	b.sees(".empty", "No transactions yet")

	partners := httptest.NewUnstartedServer(nil)
	host := participant.NewHost("http://" + partners.Listener.Addr().String())
	partners.Config.Handler = host
	partners.Start()
	t.Cleanup(partners.Close)
	var mended atomic.Bool
	join := func(under, name string, calls int) *participant.Participant {
		p, err := host.Join(t.Context(), under, participant.Registration{Name: name, Protocol: "participantCompletion", Calls: calls},
			participant.Work{Close: func(context.Context, participant.Standing) error {
				if name == "bank" && !mended.Load() {
					return errors.New(hostile)
				}
				return nil
			}})
		require.NoError(t, err)
		return p
	}
	root, err := participant.Begin(t.Context(), "http://"+address, "", participant.Activation{Type: "atomicOutcome"})
	require.NoError(t, err)
	b.tabTo(".rows a", "preparing")
	b.press(kb.Enter)
	b.sees(".card", "Nobody has registered yet")

	buyer := join(root, "buyer", 2)
	seller, insurer := join(buyer.Context(), "seller", 1), join(buyer.Context(), "insurer", 0)
	bank := join(seller.Context(), "bank", 0)
	b.sees(".card", "4 participants")
	assert.Equal(t, "Business activity", eval[string](b, `document.querySelector("h1").textContent`))
	assert.Equal(t, []string{"1 buyer", "2 seller", "3 bank", "2 insurer"},
		eval[[]string](b, `[...document.querySelectorAll(".tree li")].map((li) => li.ariaLevel + " " + li.querySelector("strong").textContent)`))
	for _, p := range []*participant.Participant{bank, seller, insurer, buyer} {
		require.NoError(t, p.Send(t.Context(), "completed"))
	}
	b.sees(".notice", "Needs your decision")
	b.sees(".tree li", "<marquee>")
	b.reviewAtEachSize("transaction")

	mended.Store(true)
	b.tabTo("button", "Try again")
	b.press(kb.Enter)
	b.click("dialog button", "Try again")
	b.sees(".named", "succeeded")
	b.misses("main button", "Try again")
	b.click("a.back", "Transactions")
	b.sees(".rows a", "succeeded")
	b.review("transactions")
}

func TestTheConsoleMarksTheFirstViolation(t *testing.T) {
	model := filepath.Join(t.TempDir(), "sale.yaml")
	require.NoError(t, os.WriteFile(model, []byte(`
choreography: sale
roles: [Buyer, Seller, Bank, Shipper]
variables: {due: null}
do:
  - {interaction: order, from: Buyer, to: Seller, request: {set: {due: "${data.due}"}}}
  - {interaction: credit, from: Seller, to: Bank, deadline: "${due}"}
  - {interaction: ship, from: Seller, to: Shipper}
`), 0o600))
	service := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	t.Cleanup(service.Close)
	address := daemontest.ReserveAddress(t)
	_, hub := start(t, spec{Name: "hub", Config: fmt.Sprintf(`
monitors:
  sale: {model: %q, window: 50ms}
sensors:
  all: {listen: %q, service: %q, choreography: sale, instance: "${body.order}", from: "${path[0]}", to: "${path[1]}", operation: "${path[2]}"}
`, model, address, service.URL)})
	call := func(order, path string, due any) {
		body, _ := json.Marshal(map[string]any{"order": order, "due": due})
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, "http://"+address+path, strings.NewReader(string(body)))
		require.NoError(t, err)
		request.Header.Set("Content-Type", "application/json")
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
	}
	b := openConsole(t, hub, desktop)
	b.click("nav a", "Choreographies")
	b.sees(".empty", "No instances yet")

	order := "17/a?b#c " + hostile
	call(order, "/Buyer/Seller/order", nil)
	b.tabTo(".rows a", "<marquee>")
	b.press(kb.Enter)
	b.seesInLane("Buyer", "order response")
	b.sees(".named", "valid")
	call(order, "/Seller/Shipper/ship", nil)
	call(order, "/Seller/Bank/credit", nil)
	b.seesInLane("Seller", "credit response")
	b.sees(".notice", "Seller is at fault")
	b.seesInLane("Shipper", "ship requestFirst violation. Seller is at fault.")
	assert.Equal(t, []string{"Seller"}, eval[[]string](b, `[...document.querySelectorAll("[data-marked] td:has(.sender)")].map((td) => td.closest("table").rows[0].cells[td.cellIndex].textContent)`))
	b.reviewAtEachSize("instance")

	call("order-18", "/Buyer/Seller/order", time.Now().Add(time.Second).Format(time.RFC3339Nano))
	b.click("a.back", "Choreographies")
	b.sees(".rows a", "timed out")
	b.reviewAtEachSize("instances")
	b.click("label", "Timed out")
	b.misses(".rows a", "erroneous")
	b.click(".rows a", "order-18")
	b.sees("[data-marked]", "timed out")
	b.review("instance-timed-out")
}
