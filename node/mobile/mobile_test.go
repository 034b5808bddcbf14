package mobile_test

import (
	"errors"
	"math"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/node/mobile"
)

var done = always(mobile.Done(""))

func TestAProcessCrossesPairedAppsAndIsUndone(t *testing.T) {
	t.Parallel()
	phone, tablet := pair(t)
	require.NoError(t, tablet.Offer("book", &mobile.Service{
		OnDo:   tablet.record("do", always(mobile.Done(`{"room": 9007199254740993}`))),
		OnUndo: tablet.record("undo", done),
	}))
	require.NoError(t, phone.Offer("pay", &mobile.Service{OnDo: phone.record("pay", done, always(mobile.Refused("card declined")))}))
	trip := definition(`{id: room, call: book, with: {city: "${x}"}, into: booking}, {id: pay, call: pay, with: {for: "${booking.room}"}}`)

	id := phone.must(phone.Submit(trip, `{"x": "Ålesund"}`, "once"))
	phone.settles(id, node.Completed)
	assert.Equal(t, id, phone.must(phone.Submit(trip, `{"x": "Ålesund"}`, "once")))
	assert.Equal(t, `{"for":9007199254740993}`, phone.called("pay")[0].Input)
	assert.Equal(t, node.Completed, decode[node.Status](t, tablet.must(tablet.Status(id))).State)

	second := phone.must(phone.Submit(trip, `{"x": "Porto"}`, ""))
	assert.Equal(t, "card declined", phone.settles(second, node.Compensated).Error.Message)
	do, undo := tablet.called("do")[1], tablet.called("undo")[0]
	assert.Equal(t, []string{second, "room", do.Effect, `{"city":"Porto"}`, `{"room":9007199254740993}`},
		[]string{undo.Process, undo.Step, undo.Effect, undo.Input, undo.Output})
	assert.NotEqual(t, do.Key, undo.Key)

	list := decode[[]node.Status](t, phone.must(phone.List(id, 10)))
	require.Len(t, list, 1)
	assert.Equal(t, second, list[0].ID)
}

func TestUndoNamesTheDependantsOfAServiceWithConflicts(t *testing.T) {
	t.Parallel()
	a := newApp(t).start("phone", nil)
	service := &mobile.Service{OnDo: done, OnUndo: a.record("undo", done)}
	service.Conflicts("${room}", "", "")
	failsWith(t, "invalid: ", a.Offer("book", service))
	service.Conflicts("${input.room}", "", "")
	require.NoError(t, a.Offer("book", service))
	var ids []string
	for _, room := range []string{"1", "2", "1"} {
		ids = append(ids, a.settles(a.submit(`{id: s, call: book, with: {room: `+room+`}}`), node.Completed).ID)
	}

	dependants := `"dependants": [{"process": "` + ids[2] + `", "name": "test", "peer": "phone", "key": "1"}]`
	assert.JSONEq(t, `{"undoing": false, `+dependants+`}`, a.must(a.Undo(ids[0], false)))
	assert.JSONEq(t, `{"undoing": true, `+dependants+`}`, a.must(a.Undo(ids[0], true)))
	a.settles(ids[0], node.Compensated)
	undos := a.called("undo")
	require.Len(t, undos, 2)
	assert.Equal(t, []string{ids[2], ids[0]}, []string{undos[0].Process, undos[1].Process})
	failsWith(t, "wrong-state: ", errorOf(a.Undo(ids[0], true)))
}

func TestWhatIsNotAnAnswerIsRepeatedWithTheSameKey(t *testing.T) {
	t.Parallel()
	for name, first := range map[string]callback{
		"unknown":      always(mobile.Unknown("no signal")),
		"null":         always(nil),
		"constructed":  always(&mobile.Outcome{}),
		"an exception": func(*mobile.Call) (*mobile.Outcome, error) { return nil, errors.New("thrown") },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			a := newApp(t).start("phone", nil)
			require.NoError(t, a.Offer("s", &mobile.Service{OnDo: a.record("do", first, done)}))
			a.settles(a.submit(`{id: s, call: s}`), node.Completed)
			calls := a.called("do")
			require.Len(t, calls, 2)
			assert.Equal(t, calls[0].Key, calls[1].Key)
		})
	}
}

func TestACallThatMayHaveActedIsUndone(t *testing.T) {
	t.Parallel()
	for name, do := range map[string]callback{
		"its output is not JSON": always(mobile.Done("{")),
		"it outlasts its time": func(call *mobile.Call) (*mobile.Outcome, error) {
			assert.Eventually(t, call.Cancelled, patience, time.Millisecond)
			return mobile.Unknown("given up"), nil
		},
	} {
		t.Run(name, func(t *testing.T) {
			a := newApp(t).start("phone", nil)
			require.NoError(t, a.Offer("s", &mobile.Service{OnDo: do, OnUndo: a.record("undo", done), TimeoutMillis: 50}))
			a.settles(a.submit(`{id: s, call: s, timeout: 300ms}`), node.Compensated)
			require.NotEmpty(t, a.called("undo"))
			assert.Equal(t, "null", a.called("undo")[0].Output)
		})
	}
}

func TestAProtectedServiceIsCommittedOrRolledBack(t *testing.T) {
	t.Parallel()
	a := newApp(t).start("phone", nil)
	require.NoError(t, a.Offer("hold", &mobile.Service{
		OnPrepare: always(mobile.Done("7")), OnCommit: a.record("commit", done),
		OnRollback: a.record("rollback", done), OnConfirm: a.record("confirm", done),
	}))
	require.NoError(t, a.Offer("pay", &mobile.Service{OnDo: a.record("pay", done, always(mobile.Refused("no"))), ReadOnly: true}))
	const atomic = `{dpdl: 1, name: test, steps: [{id: hold, call: hold}, {id: pay, call: pay}],
  transactions: [{id: both, type: ATOMIC, steps: [hold, pay]}]}`
	kept := a.settles(a.must(a.Submit(atomic, "", "")), node.Completed).ID
	undone := a.settles(a.must(a.Submit(atomic, "", "")), node.Compensated).ID
	require.Eventually(t, func() bool { return len(a.called("confirm")) > 0 }, patience, time.Millisecond)
	for verb, id := range map[string]string{"commit": kept, "confirm": kept, "rollback": undone} {
		require.Len(t, a.called(verb), 1, verb)
		assert.Equal(t, id, a.called(verb)[0].Process, verb)
	}
	assert.Equal(t, "7", a.called("rollback")[0].Output)
}

func TestAProcessOutlastsARestartAndIsCancelledAndResolved(t *testing.T) {
	t.Parallel()
	a, services := newApp(t), &mobile.Services{}
	services.Add("s", &mobile.Service{OnDo: a.record("do", done), OnUndo: a.record("undo", always(mobile.Refused("jammed")), done)})
	id := a.start("phone", services).submit(`{id: s, call: s}, {id: w, await: go}`)
	require.Eventually(t, func() bool { return len(a.called("do")) > 0 }, patience, time.Millisecond)
	require.NoError(t, a.Stop())
	assert.Empty(t, a.hears("stop", ""))
	failsWith(t, "stopping: ", a.Cancel(id))

	a.start("phone", services)
	failsWith(t, "timeout: ", errorOf(a.WaitFor(id, 1)))
	require.NoError(t, a.Cancel(id))
	a.settles(id, node.Faulted)
	failsWith(t, "invalid: ", a.Resolve(id, "ignore"))
	require.NoError(t, a.Resolve(id, "retry"))
	a.settles(id, node.Compensated)
	assert.Len(t, a.called("do"), 1)
	failsWith(t, "wrong-state: ", a.Cancel(id))
}

func TestATaskFollowsItsUserAndIsTold(t *testing.T) {
	t.Parallel()
	phone, tablet := pair(t)
	require.NoError(t, phone.Login("dana"))
	id := tablet.submit(`{id: q, ask: {user: dana, fields: {nights: number}}, into: plan}, {id: w, await: go, into: x}`)

	told := phone.hears("tasks", id)
	assert.Equal(t, phone.must(phone.Tasks("dana")), told)
	task := decode[[]node.Task](t, told)[0].ID
	failsWith(t, "invalid: ", phone.GiveUp(task))
	require.NoError(t, phone.Answer(task, `{"nights": 2}`))
	require.Eventually(t, func() bool { return slices.Equal(phone.events("tasks"), []string{"[]", told, "[]"}) }, patience, time.Millisecond)

	require.NoError(t, tablet.Signal(id, "go", `{"by": "sea"}`))
	data := tablet.settles(id, node.Completed).Data
	assert.Equal(t, map[string]any{"nights": 2.0}, data["plan"])
	assert.Equal(t, map[string]any{"by": "sea"}, data["x"])
	tablet.hears("process", id)
	assert.Empty(t, tablet.events("process")[0])

	require.NoError(t, phone.Logout("dana"))
	assert.Empty(t, decode[node.Peer](t, phone.must(phone.Describe())).Users)
}

func TestWorkWaitsOutASuspensionAndANetworkChange(t *testing.T) {
	t.Parallel()
	phone, tablet := pair(t)
	require.NoError(t, phone.Offer("scan", &mobile.Service{OnDo: phone.record("scan", done), ReadOnly: true}))
	require.NoError(t, phone.SetContext(`{"site": "north"}`))
	tablet.hears("peers", `"site":"north"`)

	require.NoError(t, phone.Suspend())
	tablet.hears("peers", `"connected":false`)
	id := tablet.submit(`{id: scan, call: scan}`)
	phone.settles(phone.submit(`{id: scan, call: scan}`), node.Completed)
	assert.Len(t, phone.called("scan"), 1)
	require.NoError(t, phone.Resume())
	tablet.settles(id, node.Completed)

	phone.NetworkChanged()
	tablet.settles(tablet.submit(`{id: scan, call: scan}`), node.Completed)
	require.NoError(t, phone.Withdraw("scan"))
	tablet.hears("peers", `"services":[]`)
	assert.Equal(t, "phone", decode[[]node.Peer](t, tablet.must(tablet.Peers()))[0].Name)
}

func TestAServiceServesOnlyTheHomesThatItAllows(t *testing.T) {
	t.Parallel()
	phone, tablet := pair(t)
	service := &mobile.Service{OnDo: done}
	service.Allow("phone")
	require.NoError(t, phone.Offer("scan", service))
	tablet.hears("peers", "scan")
	tablet.settles(tablet.submit(`{id: scan, call: scan, timeout: 200ms}`), node.Compensated)
	phone.settles(phone.submit(`{id: scan, call: scan}`), node.Completed)
}

// A meddler is a listener that calls its peer.
type meddler struct {
	*app
	onProcess func(id string)
}

func (m meddler) OnProcess(id string) { m.onProcess(id) }

func TestAListenerHoldsUpNothingAndMayStopItsPeer(t *testing.T) {
	t.Parallel()
	a, busy, release := newApp(t), make(chan struct{}), make(chan struct{})
	var err error
	a.Peer, err = mobile.Start(a.home, loopback, nil, meddler{a, func(id string) {
		if id == "" {
			close(busy)
			<-release
			return
		}
		a.OnProcess(id)
		assert.NoError(t, a.Stop())
	}})
	require.NoError(t, err)
	<-busy
	id := a.submit(`{id: w, await: go}`)
	require.NoError(t, a.Signal(id, "go", ""))
	a.settles(id, node.Completed)
	close(release)
	assert.Empty(t, a.hears("stop", ""))
	assert.Equal(t, []string{id}, a.events("process"))
}

func TestAListenerThatReadsStatusesDoesNotFeedItself(t *testing.T) {
	t.Parallel()
	phone, tablet := pair(t)
	require.NoError(t, phone.Login("dana"))
	id := tablet.submit(`{id: q, ask: {user: dana, fields: {nights: number}}}`)
	phone.hears("tasks", id)
	require.Eventually(t, func() bool {
		count := func() int { return len(phone.events("process")) + len(tablet.events("process")) }
		before := count()
		// Together they last longer than the node's pause between two searches for a branch.
		for began := time.Now(); time.Since(began) < 400*time.Millisecond; {
			assert.NoError(t, errors.Join(errorOf(phone.Status(id)), errorOf(tablet.Status(id))))
		}
		return count() == before
	}, patience, time.Millisecond)
}

func TestBadInputGetsACodeAndACause(t *testing.T) {
	t.Parallel()
	a := newApp(t).start("phone", nil)
	assert.NoFileExists(t, filepath.Join(a.home, localapi.TokenFile))
	shapeless := &mobile.Services{}
	shapeless.Add("s", nil)
	wait := definition(`{id: w, await: go}`)
	for prefix, err := range map[string]error{
		"locked: ":                        errorOf(mobile.Start(a.home, loopback, nil, nil)),
		"invalid: the configuration: 3:1": errorOf(mobile.Start(t.TempDir(), loopback+"nickname: x", nil, nil)),
		`invalid: the service "s"`:        errorOf(mobile.Start(t.TempDir(), loopback, shapeless, nil)),
		`invalid: the service "t"`:        a.Offer("t", &mobile.Service{OnUndo: done}),
		"invalid: the input: invalid":     errorOf(a.Submit(wait, "{", "")),
		"invalid: the input: expected":    errorOf(a.Submit(wait, "[]", "")),
		"invalid: 1:":                     errorOf(a.Submit("{dpdl: 1, stpes: []}", "", "")),
		"invalid: the timeout":            errorOf(a.WaitFor("x", 0)),
		"invalid: an invitation":          errorOf(a.Invite(math.MaxInt64)),
		"invalid: ":                       a.Join("not a code"),
		"not-found: ":                     errorOf(a.WaitFor("x", math.MaxInt64)),
		"stopping: ":                      errorOf(new(mobile.Peer).Peers()),
	} {
		failsWith(t, prefix, err)
	}
}
