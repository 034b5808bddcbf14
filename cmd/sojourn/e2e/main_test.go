package e2e

import (
	"testing"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

func TestMain(m *testing.M) {
	daemontest.Main(m)
	stopChromium()
}

type (
	spec   = daemontest.Spec
	call   = daemontest.Call
	reply  = daemontest.Reply
	status = daemontest.Status
	member = daemontest.Member
)

var (
	always = daemontest.Always
	refuse = daemontest.Refuse
)

// start runs the test in parallel with the others, on a cluster of its own.
func start(t *testing.T, specs ...spec) (c *daemontest.Cluster, first *daemontest.Peer) {
	t.Helper()
	t.Parallel()
	c = daemontest.Start(t, specs...)
	return c, c.Peers()[0]
}

func offers(name string, services ...string) spec { return spec{Name: name, Compensable: services} }

// travel is three peers that offer one service each.
func travel() []spec {
	return []spec{offers("home", "pay"), offers("airline", "fly"), offers("hotel", "stay")}
}

const sequence = `
data: {city: Oslo}
steps:
  - {id: flight, call: fly, with: {to: "${city}"}, into: ticket}
  - {id: room, call: stay, with: {after: "${ticket.peer}"}, into: booking}
  - {id: pay, call: pay}
`

func steps(rows []daemontest.Row) (names []string) {
	for _, row := range rows {
		names = append(names, row.Step+"@"+row.Peer)
	}
	return names
}
