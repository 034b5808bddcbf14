package node_test

import (
	"encoding/json"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/testing/formats"
	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/node/internal/store"
)

// A keptProcess is submitted at the office, and runs until it is stuck.
type keptProcess struct {
	name, steps string
	until       string // a state, or words of what a branch waits for
}

const keptTrace = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01"

func (k keptProcess) definition() []byte {
	return []byte("dpdl: 1\nname: " + k.name + "\ndata: {x: null, n: 0}\nsteps: " + k.steps)
}

var (
	// These begin while all three peers are in reach.
	keptProcesses = []keptProcess{
		{"completed", `[{id: a, call: file}, {id: b, call: sell, with: {list: [-1, 2.0, 2.5, "Zoë", true, null], map: {}}, into: x}]`, "completed"},
		{"compensated", `[{id: a, call: sell}, {id: b, fail: "out of lamps"}]`, "compensated"},
		{"faulted", `[{id: a, call: file, with: {refuses: undo}}, {id: b, fail: "no"}]`, "faulted"},
		{"undoing", `[{id: a, call: file}, {id: b, call: sell, with: {hangs: undo}}, {id: c, fail: "no"}]`, "calling the undo"},
		{"calling", `[{id: a, call: print, with: {hangs: do}}, {id: b, call: sell}]`, "calling print"},
		{"queued", `[{id: a, call: print}]`, "print"},
		{"forked", `[{id: f, parallel: [[{id: a, call: sell, with: {hangs: do, v: 1}, into: x}], [{id: b, call: file}, {id: go, await: go}], [{id: c, call: sell}]]},
  {id: d, set: {n: "${x.v + 1}"}}]`, "calling sell"},
		{"each", `[{id: e, into: x, each: {in: "[1, 2]", collect: y.v, steps: [{id: a, call: sell, with: {hangs: do, v: "${item}"}, into: y}]}}]`, "calling sell"},
		{"napping", `[{id: a, sleep: 1h}, {id: b, call: file}]`, "sleep"},
		{"sleeping", `[{id: a, call: file}, {id: b, sleep: 30d}]`, "sleep"},
		{"asking", `[{id: a, ask: {user: dana, title: "How many?", fields: {lamps: number}}, into: x}]`, "dana"},
		{"answered", `[{id: a, ask: {user: dana, title: "Sure?"}}, {id: b, fail: "too late"}]`, "dana"},
		{"awaiting", `[{id: a, call: sell}, {id: go, await: go}, {id: b, await: early, into: x}]`, "signal"},
		{"unprovided", `[{id: a, call: repair, timeout: 30d}]`, "repair"},
		{"expiring", `[{id: a, call: file}, {id: b, await: never, timeout: 1h}]`, "signal"},
		{"prepared", `[{id: a, call: ledger}, {id: b, call: ledger, with: {hangs: prepare}}]
transactions: [{id: both, type: ATOMIC, steps: [a, b]}]`, "ledger"},
		{"committing", `[{id: a, call: ledger, with: {hangs: commit}}]
transactions: [{id: one, type: ATOMIC, steps: [a]}]`, "commit"},
		{"settled", `[{id: a, call: post, with: {account: south}}]`, "completed"},
		{"dependant", `[{id: a, call: post, with: {account: south}}]`, "completed"},
		{"claiming", `[{id: a, call: post, with: {account: north}}, {id: go, await: go}]`, "signal"},
		{"indebted", `[{id: a, call: post, with: {account: north}}]`, "north"},
		{"guarded", `[{id: a, call: sell}, {id: go, await: go}, {id: b, call: sell}]
guard: {after: 30d}`, "signal"},
		{"large", `[{id: a, call: file, with: {text: ` + strings.Repeat("lamp", 1000) + `}, into: x}, {id: b, call: file}, {id: go, await: go},
  {id: c, set: {n: "${size(x.text)}"}}]`, "signal"},
		{"looped", `[{id: l, loop: {until: n == 18, steps: [{id: a, call: file}, {id: b, set: {n: "${n + 1}"}}]}}, {id: go, await: go}]`, "signal"},
		{"posted", `[{id: go, await: go}, {id: a, call: sell}]`, "signal"},
	}
	// This one is sent on after the shop has gone, so the van takes it.
	carriedProcess = "posted"
)

func TestKeepHomes(t *testing.T) {
	write := formats.Keeper(t, manifestFile)
	w, m := newWorld(t, true), manifest{Processes: map[string]node.Status{}}
	for _, name := range keptPeers {
		w.furnish(name)
	}
	office, shop, van := w.open("office"), w.open("shop"), w.open("van")
	ctx := office.ctx
	for _, guest := range []*peer{shop, van} {
		code, err := office.Invite(ctx, 0)
		require.NoError(t, err)
		require.NoError(t, guest.Join(ctx, code))
	}
	eventually(t, func() bool { return van.reaches(shop) && shop.reaches(van) })
	var err error
	m.Code, err = office.Invite(ctx, 24*time.Hour)
	require.NoError(t, err)
	require.NoError(t, office.AddPeer(w.furnish("thief")))
	_, err = office.Remove(ctx, w.furnish("thief"))
	require.NoError(t, err)
	require.NoError(t, shop.SetContext(ctx, values{"floor": 2}))
	require.NoError(t, shop.Login(ctx, "omar"))

	ids := map[string]string{}
	for _, k := range keptProcesses {
		ids[k.name], err = office.Submit(node.WithTrace(ctx, keptTrace, ""), k.definition(), nil, "key of "+k.name)
		require.NoError(t, err, k.name)
		if state := node.State(k.until); slices.Contains([]node.State{node.Completed, node.Compensated, node.Faulted}, state) {
			office.expect(ids[k.name], state)
		} else {
			office.waitsFor(ids[k.name], k.until)
		}
	}
	require.NoError(t, office.Signal(ctx, ids["awaiting"], "early", values{"v": 7}))
	require.NoError(t, office.Answer(ctx, office.taskOf(ids["answered"]).ID, nil))
	office.expect(ids["answered"], node.Compensated)
	_, err = office.Undo(ctx, ids["settled"], false)
	require.ErrorIs(t, err, node.ErrState)
	w.keepPartners(&m)
	time.Sleep(3 * time.Second) // for the reports that peers send in batches

	require.NoError(t, shop.Close())
	eventually(t, func() bool { return !office.member("shop").Connected })
	require.NoError(t, office.Signal(ctx, ids[carriedProcess], "go", nil))
	require.NoError(t, office.Signal(ctx, ids["guarded"], "go", nil))
	eventually(t, func() bool { return office.member("shop").Queued >= 2 && van.member("shop").Carried > 0 })
	time.Sleep(time.Second) // for the last parcel
	for name, id := range ids {
		m.Processes[name], err = office.Status(ctx, id)
		require.NoError(t, err)
	}
	require.NoError(t, van.Close())
	require.NoError(t, office.Close())
	m.Calls = w.calls

	text, err := json.MarshalIndent(m, "", "\t")
	require.NoError(t, err)
	write(manifestFile, append(text, '\n'))
	for _, name := range keptPeers {
		write(name+".db.gz", w.pack(name))
	}
}

// keepPartners leaves a transaction with one vote outstanding, and a purchase that is half done.
func (w *world) keepPartners(m *manifest) {
	base := w.peers["office"].CoordinatorURL()
	created := w.post(base+"/v1/contexts", "", values{"type": "atomic", "expires": "30d", "choreography": "purchase", "instance": "order-1"})
	context := created["context"].(string)
	m.Transaction, m.Context = created["transaction"].(string), strings.TrimPrefix(context, base)
	for _, p := range [][3]string{{"buyer", "completion", "Buyer"}, {"stock", "durable", "Seller"}, {"bank", "durable", "Seller"}} {
		w.post(context+"/participants", "", values{"name": p[0], "key": "a-public-test-key-of-" + p[0], "protocol": p[1], "role": p[2]})
	}
	w.tell("order-1", "order", 1)
	w.post(context+"/participants/buyer", "buyer", values{"message": "commit"})
	w.post(context+"/participants/stock", "stock", values{"message": "prepared"})
}

// pack returns a peer's store without its free pages.
func (w *world) pack(name string) []byte {
	w.setBack(name, 0) // which takes out the id of this machine's boot
	db, err := store.OpenReadOnly(w.path(name, "sojourn.db"))
	require.NoError(w.t, err)
	defer db.Close()
	copied, err := db.Copy(w.t.Context())
	require.NoError(w.t, err)
	defer copied.Close()
	file, err := copied.File()
	require.NoError(w.t, err)
	data, err := io.ReadAll(file)
	require.NoError(w.t, err)
	return data
}

func (p *peer) taskOf(id string) node.Task {
	p.t.Helper()
	tasks, err := p.Tasks(p.ctx, "")
	require.NoError(p.t, err)
	at := slices.IndexFunc(tasks, func(task node.Task) bool { return task.Process == id })
	require.GreaterOrEqual(p.t, at, 0, "%+v", tasks)
	return tasks[at]
}
