package node

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
)

// checkOutside returns what is wrong with the parts that deal with outside services.
func (c Config) checkOutside() (all error) {
	about := func(kind, name string) complaint {
		return func(_ string, err error) {
			if err != nil {
				all = errors.Join(all, fmt.Errorf("the %s %q: %w", kind, name, err))
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(c.Sensors)) {
		c.checkSensor(name, about("sensor", name))
	}
	for _, name := range slices.Sorted(maps.Keys(c.Monitors)) {
		c.Monitors[name].check(name, about("monitor", name))
	}
	if c.Supervisor != nil {
		c.checkSupervisor(about("supervisor on", c.Supervisor.Listen))
	}
	if c.Coordinator != nil {
		c.Coordinator.check(about("coordinator on", c.Coordinator.Listen))
	}
	return all
}

// watching reads the sensors, the monitors and the supervisor.
func (r *configReader) watching(root *document.Node, c *Config) {
	for _, n := range r.Named(root.Get("monitors")) {
		sound := r.Keys(n, "model", "sensors", "window", "skew", "patience", "retention")
		m := Monitor{
			Model: r.String(n.Get("model")), Sensors: r.Names(n.Get("sensors")), Skew: r.Duration(n.Get("skew")),
			Window: r.period(n.Get("window")), Patience: r.period(n.Get("patience")), Retention: r.period(n.Get("retention")),
		}
		if c.Monitors == nil {
			c.Monitors = map[string]Monitor{}
		}
		c.Monitors[n.Key] = m
		m.check(n.Key, r.complainAt(n, sound))
	}
	for _, n := range r.Named(root.Get("sensors")) {
		if c.Sensors == nil {
			c.Sensors = map[string]Sensor{}
		}
		var sound bool
		c.Sensors[n.Key], sound = r.sensor(n)
		c.checkSensor(n.Key, r.complainAt(n, sound))
	}
	if n := root.Get("supervisor"); n != nil {
		sound := r.Keys(n, "listen", "url", "coordinators")
		c.Supervisor = &Supervisor{Listen: r.String(n.Get("listen")), URL: r.String(n.Get("url")), Coordinators: r.Strings(n.Get("coordinators"))}
		c.checkSupervisor(r.complainAt(n, sound))
	}
}

func (r *configReader) sensor(n *document.Node) (_ Sensor, sound bool) {
	sound = r.Keys(n, "listen", "service", "choreography", "monitor", "instance", "from", "to", "operation", "exchange", "id", "bodyBytes", "callback")
	text := func(key string) string { return r.String(n.Get(key)) }
	s := Sensor{
		Listen: text("listen"), Service: text("service"), Choreography: r.Name(n.Get("choreography")), Monitor: r.Name(n.Get("monitor")),
		Instance: text("instance"), From: text("from"), To: text("to"), Operation: text("operation"), Exchange: text("exchange"), ID: text("id"),
		BodyBytes: int(r.count(n.Get("bodyBytes"), 1, maxBodyBytes)),
	}
	if c := n.Get("callback"); c != nil {
		sound = r.Keys(c, "header", "allow", "url") && sound
		s.Callback = &SensorCallback{Header: r.String(c.Get("header")), Allow: r.Strings(c.Get("allow")), URL: r.String(c.Get("url"))}
	}
	return s, sound
}

// complainAt places a complaint at its key's value. One about a key that is
// missing goes to the entry that lacks it, unless a misspelling explains it.
func (r *configReader) complainAt(entry *document.Node, sound bool) complaint {
	return func(key string, err error) {
		within, n := entry, entry
		for part := range strings.SplitSeq(key, ".") {
			within, n = cmp.Or(n, within), n.Get(part)
		}
		switch {
		case n != nil:
			r.note(n, err)
		case err != nil && sound:
			r.Errorf(within.KeyPos, "%s: %v", within.Key, err)
		}
	}
}
