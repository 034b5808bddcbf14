package steady_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
)

var (
	today  = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	noDate = time.Unix(0, 0)
)

func reading(boot string, elapsed time.Duration, wall time.Time) steady.Reading {
	return steady.Reading{Boot: boot, Elapsed: elapsed, Wall: wall}
}

func TestARestartCountsOnlyTheTimeThatIsKnownToHavePassed(t *testing.T) {
	const hour = time.Hour
	for name, c := range map[string]struct {
		stop, start steady.Reading
		want        time.Duration
	}{
		"one boot, and the date jumps": {reading("a", hour, today), reading("a", 3*hour, today.Add(99*hour)), 2 * hour},
		"a reboot":                     {reading("a", hour, today), reading("b", 3*hour, today.Add(5*hour)), 5 * hour},
		"the date goes back":           {reading("a", hour, today), reading("b", 3*hour, today.Add(-hour)), 0},
		"the date is lost":             {reading("a", hour, today), reading("b", 3*hour, noDate), 3 * hour},
		"the date is found":            {reading("a", hour, noDate), reading("b", 3*hour, today), 3 * hour},
		"the date is absurd":           {reading("a", hour, today), reading("b", 3*hour, today.AddDate(70, 0, 0)), 3 * hour},
		"boots have no names":          {reading("", hour, today), reading("", 3*hour, today.Add(5*hour)), 5 * hour},
		"nothing is known":             {reading("", hour, noDate), reading("", 3*hour, noDate), 0},
	} {
		db := &kv.DB{Store: memstore.Memory{}}
		before := steady.Start(db, c.stop)
		db.Put("x", []byte{})
		before.Save(db)
		assert.Equal(t, before.After(c.want), steady.Start(db, c.start).Now(), name)
	}
}

func TestAClockIgnoresTheDateAndNeverGoesBack(t *testing.T) {
	c := steady.Start(&kv.DB{Store: memstore.Memory{}}, reading("a", time.Hour, today))
	require.NotZero(t, c.Now())
	assert.EqualValues(t, today.UnixMilli(), c.Serial())
	want := c.After(time.Hour)
	for _, elapsed := range []time.Duration{2 * time.Hour, time.Minute} {
		c.Set(reading("a", elapsed, noDate))
		assert.Equal(t, want, c.Now())
	}
	assert.Equal(t, noDate, c.Wall())
	assert.Zero(t, c.Serial())
	assert.Equal(t, []steady.Time{want, want + 1, want + 10, want + 11}, []steady.Time{c.Unique(0), c.Unique(0), c.Unique(want + 9), c.Unique(0)})
}

func TestAClockIsSavedOnlyWithOtherWritesAndAtMostOnceASecond(t *testing.T) {
	db := &kv.DB{Store: memstore.Memory{}}
	c := steady.Start(db, steady.Reading{})
	start := c.Now()
	for _, batch := range []struct {
		at, saved time.Duration
		writes    bool
	}{{time.Second, 0, false}, {2 * time.Second, 2 * time.Second, true}, {3*time.Second - 1, 2 * time.Second, true}, {3 * time.Second, 3 * time.Second, true}} {
		db.Begin(db.Store)
		c.Set(steady.Reading{Elapsed: batch.at})
		if batch.writes {
			db.Put("x", []byte{})
		}
		c.Save(db)
		assert.Equal(t, start.Add(batch.saved), steady.Start(db, steady.Reading{}).Now(), batch.at)
	}
}

func TestTimesDoNotOverflowAndNeverIsNotSoon(t *testing.T) {
	far := steady.Time(5).Add(math.MaxInt64)
	assert.Greater(t, far, steady.Time(5).Add(100*365*24*time.Hour))
	assert.Equal(t, far, far.Add(math.MaxInt64))
	assert.EqualValues(t, 3, steady.Sooner(0, 5, 3, 0, 4))
	assert.Zero(t, steady.Sooner(0, 0))
}

func TestJitterShortensADelayByUpToAQuarter(t *testing.T) {
	random, seen := rand.New(rand.NewPCG(1, 2)), map[time.Duration]bool{}
	for range 100 {
		seen[steady.Jitter(16, random)] = true
	}
	assert.Equal(t, map[time.Duration]bool{13: true, 14: true, 15: true, 16: true}, seen)
}
