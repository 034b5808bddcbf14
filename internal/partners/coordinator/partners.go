package coordinator

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	public "github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// A partner shows a context, which here is the word TRANSACTION.CALLER.PROOF. The
// driver makes a URL of it.

const (
	defaultExpiry = "5m"
	maxExpiry     = 365 * 24 * time.Hour
)

// context returns the context for those that a participant calls. Its proof keeps
// a holder from making up the context of another caller.
func (t *transaction) context(caller int) string {
	name := t.id + "." + strconv.Itoa(caller-rules.Creator)
	mac := hmac.New(sha256.New, t.Secret)
	mac.Write([]byte(name))
	return name + "." + ident.Encoding.EncodeToString(mac.Sum(nil)[:16])
}

func (t *transaction) describe(caller int) rules.Context {
	return rules.Context{Transaction: t.id, Context: t.context(caller), Type: t.Type, Choreography: t.Choreography, Instance: t.Instance}
}

func (t *transaction) standing(i int) public.Standing {
	s := t.Standing(i)
	s.Transaction, s.Context = t.id, t.context(i)
	return s
}

// openContext returns what a context belongs to. Whoever hears that a transaction
// is unknown presumes that it was aborted, so what is only lost gets another error.
func (c *Coordinator) openContext(context string) (_ *transaction, caller int, _ error) {
	id, rest, _ := strings.Cut(context, ".")
	digits, _, _ := strings.Cut(rest, ".")
	place, _ := strconv.Atoi(digits)
	caller = place + rules.Creator
	switch t := c.load(id); {
	case t == nil && ident.IsProcess(id) && c.config.DB.Get(headKey(id)) != nil:
		return nil, 0, errors.New("the record of this transaction is damaged")
	case t == nil || !hmac.Equal([]byte(context), []byte(t.context(caller))):
		return nil, 0, reject.As(reject.ErrUnknown, "this coordinator knows no such context")
	case caller >= len(t.Participants):
		return nil, 0, reject.As(reject.ErrState, "the coordinator was restored from a backup that is older than this context")
	default:
		return t, caller, nil
	}
}

func (c *Coordinator) participant(context, name, key string) (*transaction, int, error) {
	t, _, err := c.openContext(context)
	if err != nil {
		return nil, 0, err
	}
	i, found := t.Find(name)
	if !found || !t.Participants[i].Holds(key) {
		return nil, 0, reject.As(reject.ErrKey, "no participant has the name %.40q and this key; send the key as \"Authorization: Bearer KEY\"", name)
	}
	return t, i, nil
}

// Activate begins a transaction, and returns its creator's context. The secret
// must be one that nobody can guess.
func (c *Coordinator) Activate(a public.Activation, secret []byte) (none rules.Context, _ error) {
	expiry, err := value.ParseDuration(cmp.Or(a.Expires, defaultExpiry))
	if err != nil || expiry <= 0 || expiry > maxExpiry {
		return none, reject.As(reject.ErrInvalid, "expires must be a duration such as 30s, above zero and at most a year")
	}
	begun, err := rules.New(a)
	if err != nil {
		return none, c.settle(nil, err)
	}
	if c.open() >= maxOpen {
		return none, reject.As(reject.ErrBusy, "busy: %d transactions have not ended", maxOpen)
	}
	c.countOpen(+1)
	clock := c.config.Clock
	t := &transaction{Transaction: begun, id: c.config.IDs.Next(clock.Wall()), bookkeeping: bookkeeping{
		Secret: secret, Run: c.config.Run, Created: clock.Wall().UnixMilli(), Deadline: clock.After(expiry),
	}}
	if a.Choreography != "" {
		c.config.DB.Put(instanceKey(a.Choreography, a.Instance)+t.id, []byte{})
	}
	c.remember(t)
	c.touch(t)
	return t.describe(rules.Creator), nil
}

// Describe says what a context belongs to.
func (c *Coordinator) Describe(context string) (rules.Context, error) {
	t, caller, err := c.openContext(context)
	if err != nil {
		return rules.Context{}, err
	}
	return t.describe(caller), nil
}

// Register adds a participant, called by the one whose context it holds.
func (c *Coordinator) Register(context string, r public.Registration) (none public.Standing, _ error) {
	t, caller, err := c.openContext(context)
	if err != nil {
		return none, err
	}
	i, err := t.Register(caller, r)
	if err := c.settle(t, err); err != nil {
		return none, err
	}
	c.cached++
	return t.standing(i), nil
}

// Report takes a participant's message.
func (c *Coordinator) Report(context, name, key string, r public.Report) (none public.Standing, _ error) {
	t, i, err := c.participant(context, name, key)
	if err != nil {
		return none, err
	}
	if err := c.settle(t, t.Receive(i, r)); err != nil {
		return none, err
	}
	return t.standing(i), nil
}

// Standing returns what a participant is to know.
func (c *Coordinator) Standing(context, name, key string) (public.Standing, error) {
	t, i, err := c.participant(context, name, key)
	if err != nil {
		return public.Standing{}, err
	}
	return t.standing(i), nil
}
