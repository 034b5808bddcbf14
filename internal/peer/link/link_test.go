package link_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/peer/link"
)

func TestLettersArriveOnceAndInOrderUnderLossRepeatsReorderingAndCrashes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := newPair(t)
		ends := [2]*end{a, b}
		posted := [2][]string{{}, {}}
		var sent [2][]link.Section // any of which may arrive at any time, any number of times
		for step := range 60 {
			i := rapid.IntRange(0, 1).Draw(t, "end")
			e, before := ends[i], ends[i].backup()
			var letters []string
			var out []link.Section
			switch action := rapid.SampledFrom([]string{"post", "receive", "receive", "wait"}).Draw(t, "action"); {
			case action == "post":
				letters = []string{fmt.Sprint(step, rapid.SampledFrom([]string{"", "+"}).Draw(t, "attachment"))}
				out = e.post(letters...)
			case action == "receive" && len(sent[1-i]) > 0:
				last := len(sent[1-i]) - 1
				out = e.receive(sent[1-i][last-rapid.IntRange(0, last).Draw(t, "age")])
			default:
				e.wait(time.Second)
				out = e.flush()
			}
			switch rapid.IntRange(0, 19).Draw(t, "fate") {
			case 7: // It crashes before the batch is durable.
				e.start(before)
				continue
			case 8: // It crashes just after.
				e.start(e.store)
			case 9:
				e.Connect(true)
			}
			posted[i], sent[i] = append(posted[i], letters...), append(sent[i], out...)
			taken := e.taken()
			require.LessOrEqual(t, len(taken), len(posted[1-i]))
			require.Equal(t, posted[1-i][:len(taken)], taken)
		}
		settle(a, b)
		for i, e := range ends {
			require.Equal(t, posted[1-i], e.taken())
			require.Zero(t, e.restores, "a crash was taken for a restore")
			require.Zero(t, e.Queued())
			require.Empty(t, e.host.DB.AllKeys("o"), "letters are left in the outbox")
			require.Zero(t, e.Save(), "an idle link wants a batch")
		}
	})
}

func TestARestoredStoreIsFoundOutByTheFirstSection(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		some := func(prefix string, least int) (bodies []string) {
			for i := range rapid.IntRange(least, 3).Draw(t, prefix) {
				bodies = append(bodies, fmt.Sprint(prefix, i))
			}
			return bodies
		}
		a, b := newPair(t)
		converse(a, b, a.post(some("early", 0)...))
		settle(a, b)
		pending := some("pending", 0)
		out := a.post(pending...)
		backup := a.backup()
		converse(a, b, out)
		if rapid.Bool().Draw(t, "it forgets what it wrote") {
			converse(a, b, a.post(some("written", 1)...))
		} else {
			converse(b, a, b.post(some("read", 1)...))
		}
		known := b.taken()

		// The new letters take the numbers of those that are forgotten.
		a.start(backup)
		fresh := some("fresh", 0)
		a.post(fresh...)
		converse(a, b, a.receive(b.Bare()))
		require.Equal(t, 1, a.restores)
		require.Equal(t, slices.Concat(pending, fresh), a.unsure)

		converse(a, b, a.post("onward"))
		converse(b, a, b.post("back"))
		require.Equal(t, append(known, "onward"), b.taken())
		require.Equal(t, []string{"back"}, a.taken())
		require.Equal(t, [2]int{1, 0}, [2]int{a.restores, b.restores})
	})
}

func TestASlowLetterIsNotSentAgainUntilAnEchoShowsItLost(t *testing.T) {
	a, b := newPair(t)
	require.Len(t, a.post("lost"), 1)
	var last link.Section
	for _, pause := range []time.Duration{500, 1000, 2000, 4000, 8000, 15000, 15000} {
		pause *= time.Millisecond
		require.Equal(t, a.host.Clock.After(pause), a.Save())
		a.wait(pause - 1)
		require.Empty(t, a.flush())
		a.wait(1)
		last = a.flush()[0]
		assert.NotZero(t, last.Ping)
		assert.Empty(t, last.Letters)
	}
	converse(a, b, []link.Section{last})
	assert.Equal(t, []string{"lost"}, b.taken())
}

func TestTheWindowHoldsLettersBackButLetsAnyOneThrough(t *testing.T) {
	a, b := newPair(t)
	half := strings.Repeat("h", link.Window/2)
	first := a.post(half, half, half+half+half, "last")
	assert.Len(t, first[0].Letters, 2)
	assert.Empty(t, a.flush())
	second := a.receive(b.receive(first...)...)
	require.Len(t, second[0].Letters, 1)
	assert.Equal(t, 3*len(half), len(second[0].Letters[0].Body))
}

func TestAnAttachmentTravelsOnceUnlessItIsLacking(t *testing.T) {
	a, b := newPair(t)
	first := a.post("one+", "two+")
	assert.Len(t, first[0].Attachments, 1)
	converse(a, b, first)
	b.attached = false
	second := a.post("three+", "four")
	assert.Empty(t, second[0].Attachments)
	converse(a, b, second)
	assert.Equal(t, []string{"one+", "two+", "three+", "four"}, b.taken())
}

func TestPostcardsNeedALiveLinkCostNoWriteAndAreBounded(t *testing.T) {
	unheard := newEnd(t)
	unheard.Postcard([]byte{1})
	assert.False(t, unheard.Ready())

	a, _ := newPair(t)
	for range link.MaxPostcards + 1 {
		a.Postcard([]byte{1})
	}
	assert.Len(t, a.Emit().Postcards, link.MaxPostcards)
	assert.Empty(t, a.Emit().Postcards)
	a.Save()
	assert.False(t, a.host.DB.Wrote())
}

func TestAnAcknowledgementWaitsASecondForAnotherWrite(t *testing.T) {
	for name, then := range map[string]func(*end){
		"the second passes": func(e *end) { e.wait(time.Second) },
		"another writes":    func(e *end) { e.host.DB.Put("y", []byte{}) },
		"it is touched":     func(e *end) { e.Touch() },
	} {
		a, b := newPair(t)
		converse(a, b, a.post("one"))
		assert.Equal(t, a.host.Clock.After(time.Second), a.Save(), name)
		assert.False(t, a.host.DB.Wrote(), name)
		then(a)
		assert.Zero(t, a.Save(), name)
		a.start(a.store)
		assert.Zero(t, a.Queued(), name)
	}
}

func TestABacklogHasAllThatIsOwedAndLeavesTheLinkAsItIs(t *testing.T) {
	a, b := newPair(t)
	converse(a, b, a.post("one+"))
	a.post("two+", "three")
	assert.Equal(t, []string{"two+"}, texts(a.Outbox(1)))
	assert.Len(t, a.Backlog(1).Letters, 1)
	assert.Empty(t, a.Bare().Letters)

	b.start(b.store)
	b.receive(a.Backlog(link.Window))
	assert.Equal(t, []string{"one+", "two+", "three"}, b.taken())
	assert.Empty(t, a.flush())
	assert.Equal(t, []string{"two+", "three"}, texts(a.Outbox(9)))

	a.Discard()
	assert.Empty(t, a.Outbox(9))
}
