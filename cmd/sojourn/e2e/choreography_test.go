package e2e

import (
	"context"
	"encoding/json"
	"io"
	"io/fs"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
	_ "github.com/sojourn-engine/sojourn/examples/lookup"
	_ "github.com/sojourn-engine/sojourn/examples/purchase"
	"github.com/sojourn-engine/sojourn/internal/examples/kit"
	"github.com/sojourn-engine/sojourn/node"
)

// startPartners runs an example's peer files on daemons, and its partners here.
func startPartners(t *testing.T, example kit.Example) (*daemontest.Cluster, kit.Addresses, kit.Partners) {
	server := httptest.NewUnstartedServer(nil)
	t.Cleanup(server.Close)
	at, err := example.Place(server.Listener.Addr().String(), func() (string, error) { return daemontest.ReserveAddress(t), nil })
	require.NoError(t, err)
	partners := example.Partners(at)
	server.Config.Handler = partners
	server.Start()

	names, err := example.Peers()
	require.NoError(t, err)
	var specs []spec
	for _, name := range names {
		text, err := fs.ReadFile(example.Files, "peers/"+name+".yaml")
		require.NoError(t, err)
		specs = append(specs, spec{Name: name, Config: at.In(strings.TrimPrefix(string(text), "name: "+name+"\n")), Down: true})
	}
	c, _ := start(t, specs...)
	for _, p := range c.Peers() {
		require.NoError(t, example.CopyModel(p.Home))
		p.Launch()
	}
	for _, p := range c.Peers() {
		p.AwaitLinks(c.Peers()...)
	}
	return c, at, partners
}

// playUntil plays an example's partners, and waits until the monitor lists those words.
func playUntil(t *testing.T, partners kit.Partners, monitor *daemontest.Peer, choreography, words string) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	require.NoError(t, partners.Play(ctx, io.Discard))
	daemontest.Until(t, words, func() bool {
		return strings.HasSuffix(strings.Join(strings.Fields(monitor.Must("instances", choreography)), " "), "OFFENDERS "+words)
	})
}

func transactionsAt(t *testing.T, p *daemontest.Peer) map[string]node.Transaction {
	var list []node.Transaction
	require.NoError(t, json.Unmarshal([]byte(p.Must("transactions", "--json")), &list))
	byInstance := map[string]node.Transaction{}
	for _, one := range list {
		require.NoError(t, json.Unmarshal([]byte(p.Must("transactions", one.ID, "--json")), &one))
		byInstance[one.Instance] = one
	}
	return byInstance
}

func TestASellerThatShipsTooEarlyIsNamedAndCompensated(t *testing.T) {
	c, _, partners := startPartners(t, kit.NewExample("purchase"))
	auditor, gateway := c.Peer("auditor"), c.Peer("gateway")
	playUntil(t, partners, auditor, "purchase",
		"delegated-rush erroneous 11 0 Seller delegated-honest complete 11 0 embedded-rush erroneous 11 0 Seller embedded-honest complete 11 0")
	auditor.AwaitLog("violated in embedded-rush by Seller")

	for tie, coordinator := range map[string]*daemontest.Peer{"embedded": auditor, "delegated": gateway} {
		found := transactionsAt(t, coordinator)
		assert.EqualValues(t, "success", found[tie+"-honest"].Outcome, tie)
		assert.EqualValues(t, "failure", found[tie+"-rush"].Outcome, tie)
		assert.Contains(t, found[tie+"-rush"].Reason, "ship request from Seller", tie)
	}

	log := filepath.Join(t.TempDir(), "log")
	require.NoError(t, os.WriteFile(log, []byte(auditor.Must("records", "purchase")), 0o600))
	verified := auditor.Run("verify", filepath.Join(auditor.Home, "model.yaml"), log)
	assert.Contains(t, verified.Stdout, "delegated-rush")
	assert.NotContains(t, verified.Stdout, "honest")
}

func TestAnAgencyThatNeverRepliesIsNamed(t *testing.T) {
	c, _, partners := startPartners(t, kit.NewExample("lookup"))
	playUntil(t, partners, c.Peer("registry"), "lookup", "case-2 timed-out 5 0 Customs case-1 complete 6 0")
}

func TestRecordsAndVerdictsOutlastKills(t *testing.T) {
	c, at, _ := startPartners(t, kit.NewExample("purchase"))
	auditor, gateway := c.Peer("auditor"), c.Peer("gateway")
	send := func(operation string, offer int) {
		_, err := kit.Post(t.Context(), at.URL(9001)+"/"+operation, kit.Output{"order": "o", "offer": offer})
		require.NoError(t, err)
	}
	shows := func(words string) {
		daemontest.Until(t, words, func() bool {
			return strings.Contains(strings.Join(strings.Fields(auditor.Must("instances", "purchase")), " "), words)
		})
	}
	send("quote", 0)
	shows("o valid 2 0")

	auditor.Kill()
	send("haggle", 80)
	send("haggle", 99) // below the list price, and above the seller's last
	gateway.Stop()
	gateway.Start()
	gateway.Restart()
	auditor.Start()
	shows("o erroneous 6 0 Buyer")
	auditor.Restart()
	shows("o erroneous 6 0 Buyer")
}
