package directory

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// maxUserBytes bounds the name of a user.
const maxUserBytes = 256

// SetContext changes keys of this peer's context; a nil value removes one. The
// change lasts until the configured context is itself changed.
func (d *Directory) SetContext(changes map[string]any) error {
	next := d.self
	next.Context = map[string]wire.Value{}
	maps.Copy(next.Context, d.self.Context)
	for key, v := range changes {
		v, err := value.Normalize(v, d.config.Limits)
		if err != nil {
			return reject.As(reject.ErrInvalid, "context %q: %v", key, err)
		}
		next.Context[key] = wire.Value{V: v}
	}
	return d.become(next)
}

// dropStaleContext drops the changes that were made to another configured context than
// the present one. That is stored, or they would be back if the configuration were changed back.
func (d *Directory) dropStaleContext() {
	base := wire.Marshal(d.config.Profile.Context)
	if slices.Equal(base, d.self.Base) {
		return
	}
	hadChanges := len(d.self.Context) > 0
	d.self.Base, d.self.Context = base, nil
	if hadChanges {
		d.saveSelf()
	}
}

// context returns the context for this peer's card.
func (d *Directory) context() map[string]any {
	configured := d.config.Profile.Context
	context := map[string]any{}
	maps.Copy(context, configured)
	for key, changed := range d.self.Context {
		if changed.V == nil {
			delete(context, key)
		} else {
			context[key] = changed.V
		}
	}
	return context
}

// Login says that user is at this peer now. Their tasks come here from wherever
// they logged in before.
func (d *Directory) Login(user string) error {
	user = branch.UserName(user)
	if user == "" || len(user) > maxUserBytes || strings.ContainsFunc(user, unicode.IsControl) {
		return reject.As(reject.ErrInvalid, "%q cannot name a user", user)
	}
	// The date orders logins on peers that have not heard of each other's.
	latest := d.clock.Serial()
	for _, k := range d.cards {
		latest = max(latest, k.Users[user])
	}
	return d.setLogin(user, latest+1)
}

// Logout says that user has left this peer.
func (d *Directory) Logout(user string) error {
	user = branch.UserName(user)
	if !d.cards[d.me].HasUser(user) {
		return reject.As(reject.ErrInvalid, "the user %q is not logged in here", user)
	}
	return d.setLogin(user, 0)
}

func (d *Directory) setLogin(user string, count uint64) error {
	next := d.self
	next.Logins = with(d.self.Logins, user, count)
	maps.DeleteFunc(next.Logins, func(stored string, _ uint64) bool { return stored != user && branch.UserName(stored) == user })
	return d.become(next)
}

// users returns the users for this peer's card: those configured, less those who
// have logged out, and those who have logged in.
func (d *Directory) users() map[string]uint64 {
	users := map[string]uint64{}
	for _, user := range d.config.Profile.Users {
		user = branch.UserName(user)
		if _, loggedInOrOut := d.self.Logins[user]; !loggedInOrOut {
			users[user] = 0
		}
	}
	// Format 1 has names with the space around them, so one user may have several logins.
	for user, count := range d.self.Logins {
		if name := branch.UserName(user); count > 0 {
			users[name] = max(users[name], count)
		}
	}
	return users
}

// HasUser reports whether a user is at the card's owner.
func (k *Card) HasUser(user string) bool {
	_, there := k.Users[user]
	return there
}

// KnowsUser reports whether a user is at any peer.
func (d *Directory) KnowsUser(user string) bool {
	for _, k := range d.cards {
		if k.HasUser(user) {
			return true
		}
	}
	return false
}
