package directory

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/testing/fakekeys"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
)

func TestSpaceAroundAUsersNameDoesNotCount(t *testing.T) {
	for name, arrive := range map[string]func(*Directory) error{
		"logged in":  func(d *Directory) error { return d.Login("ann\u00a0") },
		"configured": func(d *Directory) error { d.SetProfile(Profile{Users: []string{" ann"}}); return nil },
		"stored by an older release": func(d *Directory) error {
			return d.become(self{Logins: map[string]uint64{"ann ": 5, " ann": 0}})
		},
	} {
		db := &kv.DB{Store: memstore.Memory{}}
		d := Open(db, steady.Start(db, steady.Reading{}), Config{ID: "a", Keys: fakekeys.Keys("a")})
		d.Publish()
		require.NoError(t, arrive(d), name)
		assert.Equal(t, []string{"ann"}, slices.Collect(maps.Keys(d.Card(d.Me()).Users)), name)
		require.NoError(t, d.Logout("ann "), name)
		assert.Empty(t, d.Card(d.Me()).Users, name)
		assert.ErrorIs(t, d.Login(" "), reject.ErrInvalid)
	}
}
