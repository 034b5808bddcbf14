package node

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/node/internal/callback"
	"github.com/sojourn-engine/sojourn/node/internal/supervisor"
	"github.com/sojourn-engine/sojourn/process"
)

// A Monitor checks what sensors report against a choreography.
type Monitor struct {
	Model string // a file in YAML or WS-CDL; a relative path starts at the home folder
	// Sensors names the other peers that have sensors for it. Nothing is checked
	// until each has said that it has reported all that came before.
	Sensors []string

	Window    time.Duration // how long a record waits for earlier ones; default 1s
	Skew      time.Duration // how far the clocks of two peers may differ
	Patience  time.Duration // how long a message may be under way; default 30s
	Retention time.Duration // of an instance after its last message; default 7 days
}

// A Supervisor describes the listener at which a peer's monitors are asked to
// join transactions that are coordinated elsewhere.
type Supervisor struct {
	Listen       string   // a host and a port
	URL          string   // where coordinators reach it; default: its Listen
	Coordinators []string // those that it may call, each HOST or HOST:PORT
}

// maxWait keeps the sums of a monitor's times far from overflowing.
const maxWait = 24 * time.Hour

func (m Monitor) check(name string, complain complaint) {
	complain("", checkName("choreography", name))
	complain("model", required("model", m.Model))
	for _, peer := range m.Sensors {
		complain("sensors", checkName("peer", peer))
	}
	within := func(key string, d time.Duration) {
		if d < 0 || d > maxWait {
			complain(key, errors.New(key+" must be from zero to a day"))
		}
	}
	within("window", m.Window)
	within("skew", m.Skew)
	within("patience", m.Patience)
	if m.Retention < 0 {
		complain("retention", errors.New("retention is negative"))
	}
}

// checkURL sees that a listener has an address to give to others.
func checkURL(listen, url string) error {
	if url != "" {
		_, err := parseBase("url", url)
		return err
	}
	host, _, err := net.SplitHostPort(listen)
	if ip, _ := netip.ParseAddr(host); err == nil && (host == "" || ip.IsUnspecified()) {
		return errors.New("url is needed where listen names all interfaces")
	}
	return nil
}

func (c Config) checkSupervisor(complain complaint) {
	s := c.Supervisor
	complain("listen", checkListen(s.Listen))
	complain("url", checkURL(s.Listen, s.URL))
	complain("coordinators", checkHosts("coordinators", s.Coordinators))
	if len(c.Monitors) == 0 {
		complain("", errors.New("this peer has no monitors"))
	}
}

func (c Config) loadModel(path string) (*choreography.Model, error) {
	if !filepath.IsAbs(path) {
		path = filepath.Join(c.Home, path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, int64(canonical.Limits(c.Limits.Limits).DefinitionBytes)+1))
	if err != nil {
		return nil, err
	}
	model, err := load.Choreography(text, c.Limits.Limits)
	if problems, ok := errors.AsType[process.Problems](err); ok {
		return nil, fileError{path, problems}
	}
	return model, err
}

// monitoring is a peer's monitors, as each new engine gets them.
type monitoring struct {
	monitors   []monitor.Config
	supervisor *supervisor.Supervisor
}

func (n *Node) loadMonitors() error {
	for _, name := range slices.Sorted(maps.Keys(n.config.Monitors)) {
		m := n.config.Monitors[name]
		model, err := n.config.loadModel(m.Model)
		if err != nil {
			return refusal{ErrInvalid, fmt.Errorf("the model of the monitor %q: %w", name, err)}
		}
		for _, warning := range model.Warnings {
			n.config.Log.Warn(warning.Message, "model", m.Model, "line", warning.Line)
		}
		n.monitors = append(n.monitors, monitor.Config{
			Name: name, Model: model, Sensors: slices.Clone(m.Sensors), Window: m.Window, Skew: m.Skew, Patience: m.Patience, Retention: m.Retention,
		})
	}
	return nil
}

// startWatching starts the listeners of the sensors and the supervisor.
func (n *Node) startWatching() (err error) {
	s := n.config.Supervisor
	if err = n.startSensors(); err != nil || s == nil {
		return err
	}
	n.supervisor, err = supervisor.Start(supervisor.Config{
		Listen: s.Listen, URL: s.URL, Name: "monitor-" + n.shortID(), Key: n.secret("the supervisor"), Log: n.config.Log,
		Allow: callback.Hosts(slices.Clone(s.Coordinators)).Check, Offences: n.offences,
		Monitors: func(name string) bool {
			return slices.ContainsFunc(n.monitors, func(m monitor.Config) bool { return m.Name == name })
		},
	})
	if err != nil {
		return fmt.Errorf("start the supervisor: %w", err)
	}
	return nil
}

func (n *Node) stopWatching() {
	for _, s := range n.sensors {
		s.Close()
	}
	if n.supervisor != nil {
		n.supervisor.Close()
	}
	if n.spool != nil {
		_ = n.tell(context.Background(), func(*engine.Engine) error { return nil }) // a batch takes their last reports
	}
}

// offences waits until an instance is checked up to a time.
func (n *Node) offences(ctx context.Context, name, instance string, upTo time.Time) ([]choreography.Violation, error) {
	var checked bool
	var found []choreography.Violation
	err := poll(ctx, func() (bool, error) {
		err := n.tell(ctx, func(c *engine.Engine) error {
			m, err := c.Station().Monitor(name)
			if checked = err == nil && m.Await(upTo.UnixNano()); checked {
				found, err = m.Offences(instance)
			}
			return err
		})
		return err == nil && checked, err
	})
	if err != nil {
		return nil, err
	}
	return found, nil
}
