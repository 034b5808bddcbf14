package directory_test

import (
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/testing/fakekeys"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
	"github.com/sojourn-engine/sojourn/process"
)

// A member is a peer that has only a directory. Its machine does not know the date.
type member struct {
	*directory.Directory
	t       require.TestingT
	id      string
	store   memstore.Memory
	clock   *steady.Clock
	elapsed time.Duration
}

func newMember(t require.TestingT, id string, profile directory.Profile) *member {
	m := &member{t: t, id: id, store: memstore.Memory{}}
	m.clock = steady.Start(&kv.DB{Store: m.store}, steady.Reading{})
	m.start(profile)
	return m
}

func admitting(ids ...string) directory.Profile { return directory.Profile{Members: ids} }

func (m *member) start(profile directory.Profile) {
	config := directory.Config{ID: m.id, Keys: fakekeys.Keys(m.id), Profile: profile, Limits: canonical.Limits(process.Limits{})}
	m.Directory = directory.Open(&kv.DB{Store: m.store}, m.clock, config)
	m.Publish()
}

func (m *member) restart() { m.start(*m.Profile()) }

func (m *member) wait(d time.Duration) {
	m.elapsed += d
	m.clock.Set(steady.Reading{Elapsed: m.elapsed})
}

func (m *member) own() *directory.Card { return m.Card(m.Me()) }

// hear takes the cards that others have and it lacks, and returns the removals in them.
func (m *member) hear(others ...*member) (removed []string) {
	for _, other := range others {
		for _, signed := range other.NewerThan(m.Stamps()) {
			require.NoError(m.t, m.Merge(other.Me(), signed))
		}
	}
	m.Review(func(id string) {
		removed = append(removed, id)
		m.Publish()
	})
	return removed
}

func (m *member) expel(name string) {
	_, err := m.Remove(name)
	require.NoError(m.t, err)
	m.Publish()
}
