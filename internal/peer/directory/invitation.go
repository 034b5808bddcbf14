package directory

import (
	"crypto/sha256"
	"maps"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
)

// maxInvitations bounds those that are open at once.
const maxInvitations = 64

// An invitation is kept until it expires even if it has been used, because its user
// may not have heard the answer and will then ask again.
type invitation struct {
	Expires steady.Time `cbor:"1,keyasint"`
	UsedBy  string      `cbor:"2,keyasint,omitempty"`
}

// Invite lets one peer become a member, if it shows secret within the time.
func (d *Directory) Invite(secret []byte, valid time.Duration) error {
	maps.DeleteFunc(d.self.Invitations, func(_ [sha256.Size]byte, i invitation) bool { return i.Expires <= d.clock.Now() })
	if len(d.self.Invitations) >= maxInvitations {
		return reject.As(reject.ErrBusy, "%d invitations have yet to expire, which is the limit", maxInvitations)
	}
	d.self.Invitations = with(d.self.Invitations, sha256.Sum256(secret), invitation{Expires: d.clock.After(valid)})
	d.saveSelf()
	return nil
}

// Inviting returns how long it is until the last invitation expires.
func (d *Directory) Inviting() (longest time.Duration) {
	for _, i := range d.self.Invitations {
		longest = max(longest, time.Duration(i.Expires-d.clock.Now()))
	}
	return longest
}

// Redeem admits the peer id on an invitation. That peer alone may repeat it.
func (d *Directory) Redeem(secret []byte, id string) error {
	hash := sha256.Sum256(secret)
	i, known := d.self.Invitations[hash]
	switch {
	case !known || i.Expires <= d.clock.Now():
		return reject.As(reject.ErrInvalid, "the code is wrong or has expired")
	case i.UsedBy != "" && i.UsedBy != id:
		return reject.As(reject.ErrInvalid, "the code has been used")
	}
	if err := d.Admit(id); err != nil {
		return err
	}
	d.self.Invitations[hash] = invitation{i.Expires, id}
	d.saveSelf()
	return nil
}
