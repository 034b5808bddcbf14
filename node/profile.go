package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/node/internal/p2p"
	"github.com/sojourn-engine/sojourn/process"
)

// Members ignore a card of over 256 KiB. These keep its parts well below that.
const (
	maxNameBytes    = 256
	maxContextBytes = 64 << 10
)

// A profile is what a peer offers. It is replaced whole and never changed, so
// the driver and the calls read it without a lock.
type profile struct {
	name    string
	anchor  bool
	context map[string]any
	users   []string
	offers  map[string]*offer
	members []p2p.Member // those that were configured or added

	relay        *bool
	courier      bool
	courierBytes int
	leaving      bool
}

func newProfile(config Config) (*profile, error) {
	p := &profile{
		name: value.Name(config.Name), anchor: config.Anchor, users: value.Names(config.Users), offers: map[string]*offer{},
		courier: config.Courier, courierBytes: config.Limits.CourierBytes,
	}
	if config.Relay != nil {
		p.relay = new(*config.Relay)
	}
	if p.name == "" {
		host, _ := os.Hostname()
		p.name = cmp.Or(host, "peer")
	}
	var err error
	p.context, err = checkContext(config.Context)
	err = errors.Join(err, checkName("peer", p.name))
	for _, user := range p.users {
		err = errors.Join(err, checkName("user", user))
	}
	for _, peer := range config.Peers {
		member, wrong := p2p.ParseMember(peer)
		p.members, err = append(p.members, member), errors.Join(err, wrong)
	}
	for _, name := range slices.Sorted(maps.Keys(config.Services)) {
		o, wrong := newOffer(name, config.Services[name], config)
		p.offers[value.Name(name)], err = o, errors.Join(err, wrong)
	}
	return p, err
}

func checkName(of, name string) error {
	if name == "" || len(name) > maxNameBytes || !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl) {
		return fmt.Errorf("the name of a %s must be 1 to %d bytes of printable text", of, maxNameBytes)
	}
	return nil
}

func checkContext(context map[string]any) (map[string]any, error) {
	values, err := toValues(context, process.Limits{})
	if err == nil && value.Size(values) > maxContextBytes {
		err = fmt.Errorf("the context is over %d KiB", maxContextBytes>>10)
	}
	return values, err
}

func (p *profile) forEngine(addrs []string) directory.Profile {
	services := make(map[string]directory.Service, len(p.offers))
	for name, o := range p.offers {
		services[name] = o.traits
	}
	var members []string
	for _, member := range p.members {
		members = append(members, member.ID)
	}
	return directory.Profile{
		Name: p.name, Addrs: addrs, Anchor: p.anchor, Context: p.context, Users: p.users, Services: services, Members: members,
		Relay: p.relays(), Courier: p.courier, CourierBytes: p.courierBytes, Leaving: p.leaving,
	}
}

func (p *profile) relays() bool {
	if p.relay != nil {
		return *p.relay
	}
	return p.anchor || len(p.offers) == 0
}

// Handle offers a service under a name, in place of any that has it. Processes
// that wait for it go on at once. It lasts until the peer stops.
func (n *Node) Handle(name string, service Service) error {
	name = value.Name(name)
	o, err := newOffer(name, service, n.config)
	if err != nil {
		return refusal{ErrInvalid, err}
	}
	n.changing.Lock()
	defer n.changing.Unlock()
	n.handled[name] = o
	return n.amend(func(p *profile) { p.offers[name] = o })
}

// Withdraw stops offering a service. Open calls run to their end. The undo of
// an earlier call waits until the service is offered again.
func (n *Node) Withdraw(name string) error {
	name = value.Name(name)
	n.changing.Lock()
	defer n.changing.Unlock()
	if n.profile.Load().offers[name] == nil {
		return refusal{ErrNotFound, fmt.Errorf("this peer offers no service %q", name)}
	}
	delete(n.handled, name)
	return n.amend(func(p *profile) { delete(p.offers, name) })
}

// amend adopts a changed copy of the profile. The caller holds n.changing.
func (n *Node) amend(change func(*profile)) error {
	next := *n.profile.Load()
	next.offers, next.members = maps.Clone(next.offers), slices.Clone(next.members)
	change(&next)
	return n.adopt(&next)
}

// adopt makes p the profile. The caller holds n.changing.
func (n *Node) adopt(p *profile) error {
	n.profile.Store(p)
	// After a failed commit the next engine starts from p, so that is no failure.
	if err := n.tell(context.Background(), n.driver.publish); errors.Is(err, ErrClosed) {
		return err
	}
	return nil
}

// Reload reads peer.yaml again, and takes its name, anchor, relay, courier,
// services, context, users and peers in place of those that were configured.
// What [Node.Handle] and [Node.AddPeer] have added stays. A bad or missing file
// changes nothing. It returns the other keys that have changed, which need a restart.
func (n *Node) Reload() (needRestart []string, err error) {
	needRestart, _, err = n.reload()
	return needRestart, err
}

func (n *Node) reload() (needRestart []string, warnings process.Problems, err error) {
	n.changing.Lock()
	defer n.changing.Unlock()
	config, err := readConfigFile(n.config.Home)
	if err != nil {
		return nil, nil, refusal{ErrInvalid, err}
	}
	logWarnings(n.config.Log, config.warnings)
	for key, changed := range map[string]bool{
		"listen":     !slices.Equal(config.Listen, n.config.Listen),
		"announce":   !slices.Equal(config.Announce, n.config.Announce),
		"mdns":       config.MDNS != n.config.MDNS,
		"api":        config.API != n.config.API,
		"retention":  config.Retention != n.config.Retention,
		"logFormat":  config.LogFormat != n.config.LogFormat,
		"sensors":    !reflect.DeepEqual(config.Sensors, n.config.Sensors),
		"monitors":   !reflect.DeepEqual(config.Monitors, n.config.Monitors),
		"supervisor": !reflect.DeepEqual(config.Supervisor, n.config.Supervisor),
		"limits":     config.Limits != n.config.Limits,

		"coordinator": !config.Coordinator.equal(n.config.Coordinator),
	} {
		if changed {
			needRestart = append(needRestart, key)
		}
	}
	slices.Sort(needRestart)
	n.warnOfEmptyConfig()

	config.Limits, config.Log = n.config.Limits, n.config.Log
	next, err := newProfile(config)
	if err != nil {
		return nil, nil, refusal{ErrInvalid, err}
	}
	maps.Copy(next.offers, n.handled)
	next.members, next.leaving = append(next.members, n.added...), n.profile.Load().leaving
	return needRestart, config.warnings, n.adopt(next)
}

// Login says that a user is at this peer now. Their tasks come here from
// wherever they logged in before. It outlasts a restart.
func (n *Node) Login(ctx context.Context, user string) error {
	if err := checkName("user", user); err != nil {
		return refusal{ErrInvalid, err}
	}
	return n.tell(ctx, func(c *engine.Engine) error {
		return c.Network().Amend(func(d *directory.Directory) error { return d.Login(user) })
	})
}

// Logout says that a user has left this peer.
func (n *Node) Logout(ctx context.Context, user string) error {
	return n.tell(ctx, func(c *engine.Engine) error {
		return c.Network().Amend(func(d *directory.Directory) error { return d.Logout(user) })
	})
}

// SetContext changes keys of this peer's context; a nil value removes one. The
// change outlasts a restart, until the configured context is itself changed.
func (n *Node) SetContext(ctx context.Context, changes map[string]any) error {
	for key := range changes {
		if err := checkName("context key", key); err != nil {
			return refusal{ErrInvalid, err}
		}
	}
	changes, err := toValues(changes, n.config.Limits.Limits)
	if err != nil {
		return err
	}
	return n.tell(ctx, func(c *engine.Engine) error {
		return c.Network().Amend(func(d *directory.Directory) error { return d.SetContext(changes) })
	})
}
