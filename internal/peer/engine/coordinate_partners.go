package engine

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// What partners may ask of the coordinator. Here a context is the word
// TRANSACTION.CALLER.PROOF, of which the driver makes a URL.

// ErrKey occurs when a message does not carry the key of its participant.
var ErrKey = errors.New("wrong key")

const (
	defaultExpiry = "5m"
	maxExpiry     = 365 * 24 * time.Hour
)

// context returns the context of those that participant i calls. Its proof keeps
// a holder from making up the context of another caller.
func (t *transaction) context(caller int) string {
	name := t.id + "." + strconv.Itoa(caller-rules.Creator)
	mac := hmac.New(sha256.New, t.Secret)
	mac.Write([]byte(name))
	return name + "." + idEncoding.EncodeToString(mac.Sum(nil)[:16])
}

func (t *transaction) describe(caller int) rules.Context {
	return rules.Context{Transaction: t.id, Context: t.context(caller), Type: t.Type, Choreography: t.Choreography, Instance: t.Instance}
}

func (t *transaction) standing(i int) coordinator.Standing {
	s := t.Standing(i)
	s.Transaction, s.Context = t.id, t.context(i)
	return s
}

func (c *Engine) openContext(context string) (_ *transaction, caller int, _ error) {
	id, rest, _ := strings.Cut(context, ".")
	digits, _, _ := strings.Cut(rest, ".")
	place, _ := strconv.Atoi(digits)
	caller = place + rules.Creator
	// Whoever hears "unknown" presumes an abort, so what is only lost is not called that.
	switch t := c.transaction(id); {
	case t == nil && validID(id) && c.store.Get(headKey(id)) != nil:
		return nil, 0, errors.New("the record of this transaction is damaged")
	case t == nil || !hmac.Equal([]byte(context), []byte(t.context(caller))):
		return nil, 0, refuse(ErrUnknown, "this coordinator knows no such context")
	case caller >= len(t.Participants):
		return nil, 0, refuse(ErrState, "the coordinator was restored from a backup that is older than this context")
	default:
		return t, caller, nil
	}
}

func (c *Engine) participant(context, name, key string) (*transaction, int, error) {
	t, _, err := c.openContext(context)
	if err != nil {
		return nil, 0, err
	}
	i, found := t.Find(name)
	if !found || !t.Participants[i].Holds(key) {
		return nil, 0, refuse(ErrKey, "no participant has the name %.40q and this key; send the key as \"Authorization: Bearer KEY\"", name)
	}
	return t, i, nil
}

// ruled takes what the rules have said to a request about t.
func (c *Engine) ruled(t *transaction, err error) error {
	var refused rules.Refusal
	switch {
	case !errors.As(err, &refused):
		c.stirTransaction(t)
		return nil
	case refused.Untimely:
		return refuse(ErrState, "%v", err)
	}
	return refuse(ErrInvalid, "%v", err)
}

// Activate begins a transaction, and returns its creator's context. The secret
// must be one that nobody can guess.
func (c *Engine) Activate(a coordinator.Activation, secret []byte) (none rules.Context, _ error) {
	expiry, err := value.ParseDuration(cmp.Or(a.Expires, defaultExpiry))
	if err != nil || expiry <= 0 || expiry > maxExpiry {
		return none, refuse(ErrInvalid, "expires must be a duration such as 30s, above zero and at most a year")
	}
	begun, err := rules.New(a)
	if err != nil {
		return none, c.ruled(nil, err)
	}
	if c.countOpen(0) >= maxOpen {
		return none, refuse(ErrBusy, "busy: %d transactions have not ended", maxOpen)
	}
	c.countOpen(+1)
	t := c.cache(&transaction{Transaction: begun, id: c.newID(), docket: docket{
		Secret: secret, Run: c.run, Created: c.clock.reading.Wall.UnixMilli(), Deadline: c.clock.now.Add(expiry),
	}})
	if a.Choreography != "" {
		c.store.Put(instanceKey(a.Choreography, a.Instance)+t.id, []byte{})
	}
	c.stirTransaction(t)
	return t.describe(rules.Creator), nil
}

// Describe says what a context belongs to.
func (c *Engine) Describe(context string) (rules.Context, error) {
	t, caller, err := c.openContext(context)
	if err != nil {
		return rules.Context{}, err
	}
	return t.describe(caller), nil
}

// Register adds a participant, called by the one whose context it holds.
func (c *Engine) Register(context string, r coordinator.Registration) (none coordinator.Standing, _ error) {
	t, caller, err := c.openContext(context)
	if err != nil {
		return none, err
	}
	i, err := t.Register(caller, r)
	if err = c.ruled(t, err); err != nil {
		return none, err
	}
	c.cached++
	return t.standing(i), nil
}

// Report takes a participant's message.
func (c *Engine) Report(context, name, key string, r coordinator.Report) (none coordinator.Standing, _ error) {
	t, i, err := c.participant(context, name, key)
	if err == nil {
		err = c.ruled(t, t.Receive(i, r))
	}
	if err != nil {
		return none, err
	}
	return t.standing(i), nil
}

// Standing returns what a participant is to know.
func (c *Engine) Standing(context, name, key string) (coordinator.Standing, error) {
	t, i, err := c.participant(context, name, key)
	if err != nil {
		return coordinator.Standing{}, err
	}
	return t.standing(i), nil
}
