package e2e

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

// In these tests an old peer runs the oldest release, and a new one today's code.
var (
	ages     = []string{"old", "new"}
	otherAge = map[string]string{"old": "new", "new": "old"}
)

const migrated = "the store has been migrated"

// aged names the peer ROLE-AGE.
func aged(s spec, age string) spec {
	s.Name, s.Released = s.Name+"-"+age, age == "old"
	return s
}

// startWithRelease is start for a test that needs the old binary. It builds both
// first, or a peer that is being upgraded would be down for a whole build.
func startWithRelease(t *testing.T, specs ...spec) (*daemontest.Cluster, *daemontest.Peer) {
	t.Helper()
	daemontest.ReleasedBinary(t)
	daemontest.Binary(t)
	c, first := start(t, specs...)
	// A peer logs these when it is sent a kind of message that its release does not have.
	t.Cleanup(func() {
		for _, p := range c.Peers() {
			assert.NotRegexp(t, "was dropped|was ignored", p.Log())
		}
	})
	return c, first
}

// The step "joined" names no peer, so it runs where the branches have met.
const everyRole = `
guard: {after: 10m, at: %[4]s}
steps:
  - {id: deposit, call: work, peer: %[1]s}
  - id: both
    at: %[3]s
    parallel:
      - - {id: book, call: work, peer: %[2]s}
        - {id: go, await: go, into: signal}
      - - {id: wish, ask: {user: %[5]s, fields: {nights: number}}, into: wish}
  - {id: joined, call: work, with: {word: "${signal.word}", nights: "${wish.nights}"}}
  - {id: pay, call: work, peer: %[2]s, with: {declined: %[6]t}}
`

// A cast names the peer in each role of one such process.
type cast struct {
	id, home, shop, sync, guard, asked string
	declined                           bool
}

func TestReleasesShareAProcessInEveryRole(t *testing.T) {
	var specs []spec
	for _, age := range ages {
		shop := offers("shop", "work")
		shop.Config = "users: [shop-" + age + "]"
		specs = append(specs, aged(offers("home", "work"), age), aged(shop, age), aged(offers("sync", "work"), age), aged(offers("guard"), age))
	}
	c, _ := startWithRelease(t, specs...)
	c.On("do pay", func(call call) reply {
		if call.Body["declined"] == true {
			return refuse("card declined")
		}
		return reply{}
	})

	// Each bit of n decides one thing, so there is a process for each combination.
	var casts []cast
	for n := range 32 {
		k := cast{
			home: "home-" + ages[n&1], shop: "shop-" + ages[n>>1&1], sync: "sync-" + ages[n>>2&1], guard: "guard-" + ages[n>>3&1],
			asked: "shop-" + otherAge[ages[n>>1&1]], declined: n>>4 == 1,
		}
		k.id = c.Peer(k.home).SubmitByAPI(fmt.Sprintf(everyRole, k.home, k.shop, k.sync, k.guard, k.asked, k.declined), nil)
		casts = append(casts, k)
	}
	for _, k := range casts {
		c.Peer(k.asked).Answer(k.id, "wish", "nights=2")
		c.Peer(k.home).Must("signal", k.id, "go", "--set", "word=now")
	}
	for _, k := range casts {
		state, story := "completed", []string{"do deposit@" + k.home, "do book@" + k.shop, "do joined@" + k.sync, "do pay@" + k.shop}
		if k.declined {
			state, story = "compensated", append(story, "undo joined@"+k.sync, "undo book@"+k.shop, "undo deposit@"+k.home)
			c.Peer(k.asked).AwaitTask(k.id, "notice", "wish")
		}
		c.Peer(k.home).SettlesByAPI(k.id, state)
		assert.Equal(t, story, c.Story(k.id), "%+v", k)
		assert.Equal(t, map[string]any{"word": "now", "nights": 2.0}, c.Only(k.id, "do joined").Body, "%+v", k)
		// A guard offers no service, so nothing else brings the process there.
		c.Peer(k.guard).SettlesByAPI(k.id, state)
	}
}

func TestAGuardTakesOverFromAnotherRelease(t *testing.T) {
	for _, age := range ages {
		t.Run(age+" guard", func(t *testing.T) {
			hotel := spec{Name: "lost", Compensable: []string{"stay"}, Irreversible: []string{"post"}, Released: age != "old"}
			other := hotel
			other.Name, other.Down = "spare", true
			c, home := startWithRelease(t, aged(offers("home", "pay"), age), hotel, other)
			room := c.Hold("do room@lost")
			id := home.Submit(guarded)
			room.Await(id)
			c.Peer("lost").Kill()
			room.Open()
			c.Peer("spare").Start()
			home.Settles(id, "completed")

			// If it was old, it is fenced for what it did before its migration.
			c.Peer("lost").Released = false
			c.Peer("lost").Start()
			c.Await(id, "undo room@lost", 1)
			daemontest.Until(t, "one lineage to stand", func() bool { return len(c.Standing(id)) == 3 })
			assert.Equal(t, []string{"letter@spare", "pay@" + home.Name, "room@spare"}, c.Standing(id))
			c.Only(id, "do letter")
		})
	}
}

func TestAConflictCascadesAcrossReleases(t *testing.T) {
	for n := range 4 {
		keeps, yields := ages[n&1], ages[n>>1]
		t.Run(keeps+" keeper, "+yields+" dependant", func(t *testing.T) {
			bank := keeper("bank", "x")
			bank.Released = keeps == "old"
			c, first := startWithRelease(t, aged(offers("home"), otherAge[yields]), aged(offers("home", "pay"), yields), bank)
			second := c.Peers()[1]
			const dependant = "\nsteps: [{id: book, call: x, with: {key: k}}, {id: pay, call: pay}]"

			cancelled := first.Submit(undecided)
			first.AwaitWaiting(cancelled, "wait", "")
			id := second.Submit(dependant)
			second.AwaitWaiting(id, "book", "waiting for process "+cancelled)
			first.Must("cancel", cancelled)
			first.Settles(cancelled, "compensated")
			assert.Equal(t, 1, rollbacks(second.Settles(id, "completed")))
			require.Equal(t, []string{"do deposit", "do book", "do pay", "undo pay", "undo book", "undo deposit", "do book", "do pay"}, story(c))

			later := first.Submit("\nsteps: [{id: later, call: x, with: {key: k}}]")
			first.Settles(later, "completed")
			second.Must("undo", id, "--cascade")
			second.Settles(id, "compensated")
			first.Settles(later, "compensated")
			c.InOrder("", "do later", "undo later")
			assert.Empty(t, c.Standing(""))
		})
	}
}

func TestReleasesPairInBothDirections(t *testing.T) {
	for _, age := range ages {
		t.Run(age+" invites", func(t *testing.T) {
			specs := travel()
			for i := range specs {
				specs[i].Stranger, specs[i].Released = true, (i == 1) != (age == "old")
			}
			c, home := startWithRelease(t, specs...)
			airline, hotel := c.Peer("airline"), c.Peer("hotel")
			// The airline is the odd one out. Home hears of the hotel only through it.
			home.Invite(airline)
			airline.Invite(hotel)
			home.AwaitLinks(airline, hotel)
			id := home.Submit(sequence)
			home.Settles(id, "completed")
			assert.Equal(t, []string{"do flight@airline", "do room@hotel", "do pay@home"}, c.Story(id))
		})
	}
}

// requireRefusal gives the home of a stopped peer back to the old binary.
func requireRefusal(t *testing.T, p *daemontest.Peer) {
	t.Helper()
	files := func() (both []byte) {
		for _, name := range []string{"sojourn.db", "sojourn.db-commit"} {
			data, err := os.ReadFile(filepath.Join(p.Home, name))
			if !os.IsNotExist(err) { // an unpacked archive has only the first
				require.NoError(t, err)
			}
			both = append(both, data...)
		}
		return both
	}
	before := files()
	p.Released = true
	const named = "it has format version 2, and this release reads version 1"
	p.Refuses(daemontest.ExitBadInput, named, "peer")
	p.Refuses(daemontest.ExitBadInput, named, "backup", filepath.Join(t.TempDir(), "home.tar"))
	assert.Contains(t, p.Run("doctor").Stdout, named)
	require.True(t, bytes.Equal(before, files()), "the store of %s was changed", p.Name)
	p.Released = false
}

func TestArchivesAcrossReleases(t *testing.T) {
	c, home := startWithRelease(t, aged(offers("home", "pay"), "old"))
	backUp := func() string {
		file := filepath.Join(t.TempDir(), "home.tar")
		home.Must("backup", file)
		return file
	}
	restore := func(file string) {
		require.NoError(t, os.RemoveAll(home.Home))
		require.NoError(t, os.Mkdir(home.Home, 0o700))
		require.NoError(t, exec.Command("tar", "-xf", file, "-C", home.Home).Run())
	}
	id := home.Submit(parked)
	runsOn := func(released bool) {
		home.Released = released
		home.Start()
		home.AwaitWaiting(id, "go", "restored")
		home.Must("resolve", id, "--retry")
		home.Must("signal", id, "go")
		home.Settles(id, "completed")
		home.Stop()
	}
	byOld := backUp()
	home.Stop()
	home.Released = false
	assert.Contains(t, home.Must("doctor"), "the store has format 1")
	beforeMigration := backUp()
	home.Start()
	afterMigration := backUp()
	home.Stop()

	restore(byOld)
	runsOn(false)
	requireRefusal(t, home)

	restore(beforeMigration)
	runsOn(true)

	restore(afterMigration)
	requireRefusal(t, home)
	runsOn(false)
	assert.Equal(t, []string{"do pay@home-old"}, c.Story(id))
}
