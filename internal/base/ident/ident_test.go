package ident_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
)

func TestIdsSortByAgeAndNameTheirHome(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		home, other := ident.PeerOf("home"), ident.PeerOf("other")
		source := ident.Source{Home: home, Random: rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))}
		now, last := time.UnixMilli(rapid.Int64Range(-5, 1<<47).Draw(t, "start")), ""
		for range 20 {
			now = now.Add(rapid.SampledFrom([]time.Duration{0, time.Microsecond, time.Millisecond, time.Hour}).Draw(t, "pause"))
			id := source.Next(now)
			require.Greater(t, id, last)
			require.True(t, ident.IsProcess(id))
			require.Equal(t, home, ident.HomeAmong([]ident.Peer{other, home}, id))
			require.Zero(t, ident.HomeAmong([]ident.Peer{other}, id))
			last = id
		}

		effect := ident.ID(rapid.Uint64().Draw(t, "effect"))
		process, id, ok := ident.SplitQualified(ident.Qualified(last, effect))
		require.True(t, ok)
		require.Equal(t, last, process)
		require.Equal(t, effect, id)
	})
}

func TestWhatIsNotAnIdIsRefused(t *testing.T) {
	good := strings.Repeat("0", ident.ProcessLength)
	for _, id := range []string{"", good[1:], good + "0", good[:9] + "u" + good[10:], "A" + good[1:]} {
		assert.False(t, ident.IsProcess(id), id)
		assert.Zero(t, ident.HomeAmong([]ident.Peer{1}, id), id)
	}
	for _, name := range []string{good, good + "-", good + "-1-2", good + "-" + strings.Repeat("z", 13), "p-1"} {
		_, _, ok := ident.SplitQualified(name)
		assert.False(t, ok, name)
	}
}

// Stores and frames hold short names. SHA-256 of "abc" begins with ba7816bf8f01cfea.
func TestAShortNameIsTheStartOfAHashMadeOddSoThatItIsNeverZero(t *testing.T) {
	assert.Equal(t, ident.Peer(0xba7816bf8f01cfeb), ident.PeerOf("abc"))
}

func TestNeighbouringInputsAreScatteredFarApart(t *testing.T) {
	var ids []ident.ID
	for i := range uint64(1024) {
		ids = append(ids, ident.Scatter(i/32, i%32))
	}
	slices.Sort(ids)
	for i := range ids[1:] {
		require.Greater(t, ids[i+1]-ids[i], ident.ID(1<<32))
	}
}
