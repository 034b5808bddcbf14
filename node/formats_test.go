package node_test

import (
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/testing/formats"
	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/node/internal/store"
)

// keptEnds says how each kept process ends, and which calls that takes after the stop.
var keptEnds = map[string]struct {
	state node.State
	calls string // in the order of the alphabet
	data  values // some of its variables
}{
	"completed":   {node.Compensated, "undo a, undo b", nil},
	"compensated": {node.Compensated, "", nil},
	"faulted":     {node.Compensated, "undo a", nil},
	"undoing":     {node.Compensated, "undo a, undo b", nil},
	"calling":     {node.Completed, "do a, do b", nil},
	"queued":      {node.Completed, "do a", nil},
	"forked":      {node.Completed, "do a", values{"n": int64(2)}},
	"each":        {node.Completed, "do a, do a", values{"x": []any{int64(1), int64(2)}}},
	"napping":     {node.Completed, "do b", nil},
	"sleeping":    {node.Compensated, "undo a", nil},
	"asking":      {node.Completed, "", values{"x": values{"lamps": int64(3)}}},
	"answered":    {node.Compensated, "", nil},
	"awaiting":    {node.Completed, "", values{"x": values{"v": int64(7)}}},
	"unprovided":  {node.Completed, "do a", nil},
	"expiring":    {node.Compensated, "undo a", nil},
	"prepared":    {node.Completed, "commit a, commit b, prepare b", nil},
	"committing":  {node.Completed, "commit a", nil},
	"settled":     {node.Compensated, "undo a", nil},
	"dependant":   {node.Compensated, "undo a", nil},
	"claiming":    {node.Compensated, "undo a", nil},
	"indebted":    {node.Completed, "do a, undo a", nil},
	"guarded":     {node.Completed, "do b", nil},
	"large":       {node.Completed, "", values{"n": int64(4000)}},
	"looped":      {node.Compensated, "undo a" + strings.Repeat(", undo a", 17), nil},
	"posted":      {node.Completed, "do a", nil},
}

// lay puts a kept store into a home folder.
func (w *world) lay(folder, name string) {
	w.furnish(name)
	require.NoError(w.t, os.WriteFile(w.path(name, "sojourn.db"), formats.Read(w.t, folder, name+".db.gz"), 0o600))
}

// setBack has a peer believe that it was switched off that long ago, whatever
// the date is by now. It edits the boot and the date in the anchor of its clock.
func (w *world) setBack(name string, away time.Duration) {
	db, err := store.Open(w.path(name, "sojourn.db"), store.Options{})
	require.NoError(w.t, err)
	defer db.Close()
	require.NoError(w.t, db.Update(func(tx *store.Tx) error {
		var anchor map[int]any
		require.NoError(w.t, wire.Unmarshal(tx.Get("c"), &anchor))
		anchor[2], anchor[4] = "", time.Now().Add(-away).UnixMilli()
		tx.Put("c", wire.Marshal(anchor))
		return nil
	}))
}

// gist is a status without the words that a later release may change.
func gist(t *testing.T, s node.Status) string {
	data, err := json.Marshal(s.Data)
	require.NoError(t, err)
	text := fmt.Sprintln(s.ID, s.Name, s.State, s.Home, s.Created.UTC(), s.Error, s.Signals, string(data))
	for _, w := range s.Waiting {
		text += fmt.Sprintln("waits", w.Step, w.Peer, w.Faulted, w.Process, w.Key)
	}
	for _, e := range s.Trail {
		text += fmt.Sprintln(e.Event, e.Step, e.Peer, e.At.UTC())
	}
	return text
}

func TestKeptHomesOpenAndTheirProcessesRunToTheirEnds(t *testing.T) {
	for _, folder := range formats.Folders(t, manifestFile) {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			var m manifest
			require.NoError(t, json.Unmarshal(formats.Read(t, folder, manifestFile), &m))
			w := newWorld(t, false)
			for _, name := range keptPeers {
				w.lay(folder, name)
				w.setBack(name, 0)
			}
			w.checkStatuses(m)

			for _, name := range keptPeers {
				w.lay(folder, name)
				w.setBack(name, 2*time.Hour)
			}
			// The office is still off, so only the van can have brought this one.
			shop, _ := w.open("shop"), w.open("van")
			eventually(t, func() bool { return len(w.callsOf(m.Processes[carriedProcess].ID)) > 0 })
			self, err := shop.Self(shop.ctx)
			require.NoError(t, err)
			assert.Equal(t, values{"floor": int64(2)}, self.Context)
			assert.Equal(t, []string{"omar"}, self.Users)

			office := w.open("office")
			eventually(t, func() bool { return office.reaches(shop) && shop.reaches(office) })
			w.finishProcesses(m)
			w.finishPartners(m)
			for name, p := range w.peers {
				warnings := regexp.MustCompile(`\[(WARN|ERROR)\].*`).FindAllString(p.logText(), -1)
				if format := filepath.Base(folder); format == strconv.Itoa(store.Format) {
					assert.Empty(t, warnings, name)
				} else if assert.Len(t, warnings, 1, name) {
					assert.Regexp(t, migrated+".* from="+format+" ", warnings[0], name)
				}
			}

			w.furnish("guest")
			guest := w.open("guest")
			require.NoError(t, guest.Join(guest.ctx, m.Code))
			require.NoError(t, office.AddPeer(w.furnish("thief")))
			members, err := office.Peers(office.ctx)
			require.NoError(t, err)
			assert.False(t, slices.ContainsFunc(members, func(p node.Peer) bool { return p.ID == w.furnish("thief") }), "a removal is for good")
		})
	}
}

// checkStatuses opens the office alone, with its services as stuck as they were.
func (w *world) checkStatuses(m manifest) {
	stuck := &world{t: w.t, folder: w.folder, writing: true, released: make(chan struct{}), peers: map[string]*peer{}}
	office := stuck.open("office")
	for name, want := range m.Processes {
		got, err := office.Status(office.ctx, want.ID)
		require.NoError(w.t, err, name)
		assert.Equal(w.t, gist(w.t, want), gist(w.t, got), name)
	}
	close(stuck.released)
	require.NoError(w.t, office.Close())
}

func (w *world) finishProcesses(m manifest) {
	t, office := w.t, w.peers["office"]
	ctx, id := office.ctx, func(name string) string { return m.Processes[name].ID }
	again, err := office.Submit(ctx, keptProcesses[0].definition(), nil, "key of "+keptProcesses[0].name)
	require.NoError(t, err)
	assert.Equal(t, id(keptProcesses[0].name), again)

	for _, name := range []string{"forked", "awaiting", "large"} {
		require.NoError(t, office.Signal(ctx, id(name), "go", nil), name)
	}
	for _, name := range []string{"sleeping", "claiming", "looped"} {
		require.NoError(t, office.Cancel(ctx, id(name)), name)
	}
	require.NoError(t, office.Resolve(ctx, id("faulted"), node.Retry))
	require.NoError(t, office.Answer(ctx, office.taskOf(id("asking")).ID, values{"lamps": 3}))
	assert.EqualValues(t, "notice", office.taskOf(id("answered")).Kind)
	require.NoError(t, w.peers["shop"].Handle("repair", node.Service{Do: w.handler("do")}))
	_, err = office.Undo(ctx, id("completed"), false)
	require.NoError(t, err)
	dependants, err := office.Undo(ctx, id("settled"), true)
	require.NoError(t, err)
	require.Len(t, dependants, 1)

	for _, name := range slices.Sorted(maps.Keys(m.Processes)) {
		end := keptEnds[name]
		var status node.Status
		require.EventuallyWithT(t, func(t *assert.CollectT) {
			status, _ = office.Status(ctx, id(name))
			assert.Equal(t, end.state, status.State, "%+v", status)
		}, patience, 5*time.Millisecond, name)
		assert.Empty(t, status.Kept, name)
		for variable, value := range end.data {
			assert.Equal(t, value, status.Data[variable], name)
		}
		before := slices.DeleteFunc(slices.Clone(m.Calls), func(c keptCall) bool { return c.Process != id(name) })
		assert.Equal(t, end.calls, checkCalls(t, before, w.callsOf(id(name))), name)
	}
}

// checkCalls holds a process's calls against those before the stop, and spells them.
func checkCalls(t *testing.T, before, after []keptCall) string {
	effects, answered := map[string]bool{}, map[string]bool{}
	for _, call := range before {
		if effects[call.Effect], answered[call.Key] = true, !call.Open; call.Open {
			call.Open = false
			assert.Contains(t, after, call, "an open call is repeated with its key")
		}
	}
	var spelt []string
	for _, call := range after {
		assert.False(t, answered[call.Key], "%v was answered before", call)
		assert.Equal(t, keptTrace, call.Trace)
		effects[call.Effect] = effects[call.Effect] || call.Verb == "do" || call.Verb == "prepare"
		assert.True(t, effects[call.Effect], "%v follows up no effect", call)
		spelt = append(spelt, call.Verb+" "+call.Step)
	}
	slices.Sort(spelt)
	return strings.Join(spelt, ", ")
}

func (w *world) finishPartners(m manifest) {
	office := w.peers["office"]
	assert.Equal(w.t, "complete", w.tell("order-1", "pay", 2))
	say := func(name, message string) {
		w.post(office.CoordinatorURL()+m.Context+"/participants/"+name, name, values{"message": message})
	}
	reaches := func(state string) (found node.Transaction) {
		eventually(w.t, func() bool {
			found, _ = office.Transaction(office.ctx, m.Transaction)
			return found.State == state
		})
		return found
	}
	say("bank", "prepared")
	reaches("finishing")
	say("bank", "committed")
	say("stock", "committed")
	assert.EqualValues(w.t, "success", reaches("ended").Outcome)
}

// keptElsewhere are the kinds of key that are too brief or too rare for a kept
// home, with the fixture of their own package that has each.
var keptElsewhere = map[string]string{
	"registry.partMail": "passing.cbor.gz", "registry.partKept": "passing.cbor.gz", "monitor.keyUnaddressed": "passing.cbor.gz", "agenda.TimerPin": "passing.cbor.gz",
	"registry.partInput": "input.cbor.gz",
	"monitor.keyQueue":   "store.cbor.gz", "monitor.keyShared": "store.cbor.gz",
}

// Each kind of key is a constant of one or two letters, whose name says where in a key it stands.
var (
	keyKind   = regexp.MustCompile(`^(key|[pP]art|Timer|Topic)[A-Z]`)
	keyPlaces = map[string]string{"key": `^`, "part": `^p.{26}`, "timer": `^w[0-9a-f]{16}`, "topic": `^q`}
)

// The keys in monitorKeys are a monitor's own, and follow its choreography's name.
const monitorKeys, monitorPlace = "../internal/partners/monitor/store.go", `^ympurchase\x00`

func TestTheKeptHomesHaveEveryKindOfKey(t *testing.T) {
	var keys []string
	w := &world{t: t, folder: t.TempDir()}
	for _, folder := range formats.Folders(t, manifestFile) {
		for _, name := range keptPeers {
			w.lay(folder, name)
			db, err := store.OpenReadOnly(w.path(name, "sojourn.db"))
			require.NoError(t, err)
			require.NoError(t, db.View(func(tx *store.Tx) error {
				tx.Scan("", "", func(key string, _ []byte) bool {
					if key[0] == 'w' {
						key = fmt.Sprintf("w%x%s", key[1:9], key[9:])
					}
					keys = append(keys, key)
					return true
				})
				return nil
			}))
			require.NoError(t, db.Close())
		}
	}

	has := func(pattern string) bool { return slices.ContainsFunc(keys, regexp.MustCompile(pattern).MatchString) }
	kinds := kindsOfKey(t)
	for name, pattern := range kinds {
		assert.Equal(t, keptElsewhere[name] == "", has(pattern), "%s is either in a kept home, or listed as kept elsewhere", name)
	}
	for name := range keptElsewhere {
		assert.Contains(t, kinds, name)
	}
	assert.Greater(t, len(kinds), 50)
	assert.True(t, slices.ContainsFunc(keys, func(key string) bool {
		return len(key) == 44 && key[0] == 'p' && key[27] == 'a' && key[43] > 0
	}), "no agent is stored as deltas")
}

// kindsOfKey returns a pattern for each kind of key in the pure packages.
func kindsOfKey(t *testing.T) map[string]string {
	kinds := map[string]string{}
	for _, tree := range []string{"agent", "base", "dpdl", "partners", "peer", "process", "recovery"} {
		require.NoError(t, filepath.WalkDir("../internal/"+tree, func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
				return err
			}
			for name, text := range textConstants(t, path) {
				kind := keyKind.FindStringSubmatch(name)
				if kind == nil || len(text) > 2 {
					continue
				}
				place := keyPlaces[strings.ToLower(kind[1])]
				if filepath.ToSlash(path) == monitorKeys {
					place = monitorPlace
				}
				kinds[filepath.Base(filepath.Dir(path))+"."+name] = place + text
			}
			return nil
		}))
	}
	return kinds
}

// textConstants returns the constants of a source file that are plain text.
func textConstants(t *testing.T, path string) map[string]string {
	file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
	require.NoError(t, err)
	found := map[string]string{}
	for n := range ast.Preorder(file) {
		if spec, ok := n.(*ast.ValueSpec); ok && len(spec.Values) == 1 {
			if literal, ok := spec.Values[0].(*ast.BasicLit); ok && literal.Kind == token.STRING {
				found[spec.Names[0].Name], _ = strconv.Unquote(literal.Value)
			}
		}
	}
	return found
}
