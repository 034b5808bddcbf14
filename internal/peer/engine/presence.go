package engine

import (
	"maps"
	"strings"
	"unicode"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// SetContext changes keys of this peer's context; a nil value removes one. The
// change lasts until the configured context is itself changed.
func (c *Engine) SetContext(changes map[string]any) error {
	next := c.self
	next.Context = map[string]wire.Value{}
	maps.Copy(next.Context, c.self.Context)
	for key, v := range changes {
		v, err := value.Normalize(v, c.config.Limits)
		if err != nil {
			return refuse(ErrInvalid, "context %q: %v", key, err)
		}
		next.Context[key] = wire.Value{V: v}
	}
	return c.become(next)
}

// Login says that user is at this peer now. Their tasks come here from wherever
// they logged in before.
func (c *Engine) Login(user string) error {
	user = branch.UserName(user)
	if user == "" || len(user) > 256 || strings.ContainsFunc(user, unicode.IsControl) {
		return refuse(ErrInvalid, "%q cannot name a user", user)
	}
	latest := uint64(0)
	for _, k := range c.cards {
		latest = max(latest, k.Users[user])
	}
	// The date orders logins on peers that have not heard of each other's.
	if wall := c.clock.reading.Wall; plausible(wall) {
		latest = max(latest, uint64(wall.UnixMilli()))
	}
	return c.setLogin(user, latest+1)
}

// Logout says that user has left this peer.
func (c *Engine) Logout(user string) error {
	user = branch.UserName(user)
	if _, here := c.cards[c.me].Users[user]; !here {
		return refuse(ErrInvalid, "the user %q is not logged in here", user)
	}
	return c.setLogin(user, 0)
}

func (c *Engine) setLogin(user string, count uint64) error {
	next := c.self
	next.Logins = map[string]uint64{}
	maps.Copy(next.Logins, c.self.Logins)
	maps.DeleteFunc(next.Logins, func(stored string, _ uint64) bool { return branch.UserName(stored) == user })
	next.Logins[user] = count
	return c.become(next)
}

// usersHere returns the users for this peer's card: those configured, less those
// who have logged out, and those who have logged in.
func (c *Engine) usersHere() map[string]uint64 {
	users := map[string]uint64{}
	for _, user := range c.config.Profile.Users {
		user = branch.UserName(user)
		if _, loggedInOrOut := c.self.Logins[user]; !loggedInOrOut {
			users[user] = 0
		}
	}
	// An older release has stored names with the space around them, so one user may have several logins.
	for user, count := range c.self.Logins {
		if user = branch.UserName(user); count > 0 {
			users[user] = max(users[user], count)
		}
	}
	return users
}

func (c *Engine) become(next self) error {
	old := c.self
	c.self = next
	if len(wire.Marshal(c.draft()))+len(wire.Marshal(next)) > maxCardBytes {
		c.self = old
		return refuse(ErrInvalid, "this peer's context and users would be over %d KiB", maxCardBytes>>11)
	}
	write(c, keySelf, c.self)
	c.publish(0)
	return nil
}
