package agenda_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
)

func newAgenda() (*agenda.Agenda, *kv.DB) {
	db := &kv.DB{Store: memstore.Memory{}}
	return agenda.New(db), db
}

// address returns addresses that are the older the lower i is.
func address(i int) agenda.Address {
	return agenda.Address{Process: fmt.Sprintf("%0*d", ident.ProcessLength, i/2), Branch: ident.ID(i % 2)}
}

func TestEachTimerFiresOnceInOrderAndNotBeforeItsTime(t *testing.T) {
	type timer struct {
		kind agenda.Timer
		at   agenda.Address
	}
	rapid.Check(t, func(t *rapid.T) {
		a, db := newAgenda()
		set := map[timer]steady.Time{}
		times := rapid.SampledFrom([]steady.Time{0, 1, 2, 255, 256, 257, 1 << 40})
		first := func() (when steady.Time) {
			for _, other := range set {
				when = steady.Sooner(when, other)
			}
			return when
		}
		for range 8 {
			for range 3 {
				kind := rapid.SampledFrom([]agenda.Timer{agenda.TimerAgent, agenda.TimerGuard}).Draw(t, "kind")
				x, when := timer{kind, address(rapid.IntRange(0, 3).Draw(t, "agent"))}, times.Draw(t, "when")
				a.SetTimer(set[x], when, x.kind, x.at)
				set[x] = when
			}
			a = agenda.New(db)
			now := times.Draw(t, "now")
			for kind, at := range a.Due(now) {
				when := set[timer{kind, at}]
				require.True(t, when != 0 && when == first() && when <= now, "a timer for %d fired at %d", when, now)
				delete(set, timer{kind, at})
			}
			require.Equal(t, first(), a.Next())
			require.True(t, first() == 0 || first() > now, "a timer that is due is left")
		}
	})
}

func TestABatchTakesOnlyItsShareOfTheTimers(t *testing.T) {
	a, _ := newAgenda()
	for i := range agenda.BatchWakes + 2 {
		a.SetTimer(0, steady.Time(i+1), agenda.TimerAgent, address(i))
	}
	for range a.Due(1 << 40) {
		break
	}
	assert.EqualValues(t, 2, a.Next(), "those that were not yielded must stay")
	for range a.Due(1 << 40) {
	}
	assert.EqualValues(t, agenda.BatchWakes+2, a.Next())
}

func TestAnAnnouncementWakesTheTopicsThatBeginWithIt(t *testing.T) {
	a, db := newAgenda()
	pay := agenda.TopicService + "pay"
	for i, topic := range []string{pay, pay + "roll", agenda.TopicUser, agenda.TopicActive, agenda.TopicPeer} {
		a.SetTopic("", topic, address(i))
	}
	a.SetTopic(agenda.TopicPeer, pay, address(4))
	a.SetTopic(agenda.TopicActive, "", address(3))
	db.Begin(db.Store)
	a.SetTopic(pay, pay, address(0))
	assert.False(t, db.Wrote())

	assert.Equal(t, []agenda.Address{address(0), address(4)}, slices.Collect(a.Waiting(pay)))
	for topic, want := range map[string][]agenda.Address{
		agenda.Exactly(pay): {address(0), address(4)},
		pay:                 {address(0), address(4), address(1)},
		agenda.TopicGroup:   {address(0), address(4), address(1), address(2)},
		agenda.TopicPeer:    nil,
		agenda.TopicActive:  nil,
	} {
		assert.Equal(t, want != nil, a.Awaited(topic), topic)
		a.Announce(topic)
		assert.Equal(t, want, a.Sweep(), topic)
		assert.False(t, a.Sweeping(), topic)
	}
}

func TestASweepGoesOnOverBatchesAndStartsAgainAtNews(t *testing.T) {
	a, _ := newAgenda()
	var all []agenda.Address
	for i := range agenda.BatchWakes + 2 {
		all = append(all, address(i))
		a.SetTopic("", agenda.TopicPeer, all[i])
	}
	for range 2 {
		a.Announce(agenda.TopicPeer)
		assert.Equal(t, all[:agenda.BatchWakes], a.Sweep())
		assert.True(t, a.Sweeping())
	}
	assert.Equal(t, all[agenda.BatchWakes:], a.Sweep())
	assert.False(t, a.Sweeping())
}
