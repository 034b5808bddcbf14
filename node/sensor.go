package node

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/node/internal/callback"
	"github.com/sojourn-engine/sojourn/node/internal/sensor"
)

const (
	defaultBodyBytes = 64 << 10
	// maxBodyBytes keeps a record well within a frame.
	maxBodyBytes = 1 << 20
	// sensedPerBatch keeps a backlog of reports from delaying other work for long.
	sensedPerBatch = 4 << 20
)

// A Sensor is a reverse proxy in front of a service. It reports the messages
// that pass to the [Monitor] of their choreography.
type Sensor struct {
	Listen       string // a host and a port
	Service      string // the URL to which it forwards
	Choreography string // the name of the monitor
	Monitor      string // the name or id of the monitor's peer; default: this one

	// These are templates over a request's method, path, query, headers and
	// body. A request whose Operation is empty is no message. ID is optional,
	// and the same for a repeat.
	Instance, From, To, Operation, ID string
	// Exchange is an optional template over a response's status, headers and body.
	Exchange string

	BodyBytes int // the largest body that is read; default 64 KiB, at most 1 MiB
	Callback  *SensorCallback
}

// A SensorCallback lets a [Sensor] follow a reply that is sent later, to an address
// that the caller has named.
type SensorCallback struct {
	Header string   // that holds the address
	Allow  []string // the addresses that are followed, each HOST or HOST:PORT
	URL    string   // where the service reaches the sensor; default: its Listen
}

// A complaint is told what is wrong, if anything, with a key of peer.yaml. Keys
// below others are joined by dots.
type complaint func(key string, err error)

func required(key, value string) error {
	if value == "" {
		return errors.New(key + " is missing")
	}
	return nil
}

func checkListen(address string) error {
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return errors.New("listen must be a host and a port, such as 127.0.0.1:8081")
	}
	return nil
}

func parseBase(key, address string) (*url.URL, error) {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || strings.ContainsAny(address, "?#") {
		return nil, errors.New(key + " must be an http or https URL with no user, query or fragment")
	} else if strings.HasSuffix(u.Host, ":") {
		return nil, errors.New(key + " has a colon and no port")
	}
	return u, nil
}

func checkHosts(key string, hosts []string) error {
	if len(hosts) == 0 {
		return errors.New(key + " names no host")
	}
	for _, host := range hosts {
		if err := callback.CheckHost(host); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
	}
	return nil
}

func (s Sensor) compile(complain complaint) sensor.Config {
	template := func(key, text string, names []string) *value.Expr {
		expr, err := sensor.Compile(text, names)
		if err != nil {
			complain(key, fmt.Errorf("%s: %w", key, err))
		}
		return expr
	}
	needed := func(key, text string) *value.Expr {
		complain(key, required(key, text))
		return template(key, text, sensor.OfRequest)
	}
	service, err := parseBase("service", s.Service)
	complain("service", err)
	complain("listen", checkListen(s.Listen))
	complain("choreography", cmp.Or(required("choreography", s.Choreography), checkName("choreography", s.Choreography)))
	if s.Monitor != "" {
		complain("monitor", checkName("peer", s.Monitor))
	}
	if s.BodyBytes < 0 || s.BodyBytes > maxBodyBytes {
		complain("bodyBytes", fmt.Errorf("bodyBytes must be 1 to %d", maxBodyBytes))
	}
	config := sensor.Config{
		Listen: s.Listen, Service: service, Choreography: s.Choreography, Monitor: s.Monitor, BodyBytes: cmp.Or(s.BodyBytes, defaultBodyBytes),
		Reading: sensor.Reading{
			Instance: needed("instance", s.Instance), From: needed("from", s.From), To: needed("to", s.To), Operation: needed("operation", s.Operation),
			ID: template("id", s.ID, sensor.OfRequest), Exchange: template("exchange", s.Exchange, sensor.OfResponse),
		},
	}
	if c := s.Callback; c != nil {
		complain("callback.header", required("header", c.Header))
		complain("callback.allow", checkHosts("allow", c.Allow))
		complain("callback.url", checkURL(s.Listen, c.URL))
		config.Callback = &sensor.Callback{Header: c.Header, Allow: slices.Clone(c.Allow), URL: c.URL}
	}
	return config
}

// checkSensor also sees that a sensor's reports have somewhere to go.
func (c Config) checkSensor(name string, complain complaint) sensor.Config {
	s := c.Sensors[name]
	complain("", checkName("sensor", name))
	if _, here := c.Monitors[s.Choreography]; !here && s.Monitor == "" && s.Choreography != "" {
		complain("choreography", fmt.Errorf("this peer has no monitor %q: add one, or name its peer as monitor", s.Choreography))
	}
	return s.compile(complain)
}

// sensing is a peer's sensors. Without any it has no spool.
type sensing struct {
	sensors []*sensor.Sensor
	spool   *sensor.Spool
}

func (n *Node) startSensors() error {
	if len(n.config.Sensors) == 0 {
		return nil
	}
	news := make(chan struct{}, 1)
	n.spool = sensor.NewSpool(func() {
		select {
		case news <- struct{}{}:
		default:
		}
	})
	go func() {
		for {
			// Reports stay in the spool while the store has no room for them.
			const pause = 2 * time.Second
			var again <-chan time.Time
			if n.spool.Len() > 0 {
				again = time.After(pause)
			}
			select {
			case <-news:
			case <-again:
			case <-n.halted:
				return
			}
			n.post(telling(nil)) // every batch empties the spool
		}
	}()
	for _, name := range slices.Sorted(maps.Keys(n.config.Sensors)) {
		config := n.config.checkSensor(name, func(string, error) {}) // Open has heard the complaints
		config.Clock, config.Log = n.shortID(), n.config.Log.With("sensor", name)
		if config.Callback != nil {
			config.Callback.Key = n.secret("sensor " + name)
		}
		s, err := sensor.Start(config, n.spool)
		if err != nil {
			return fmt.Errorf("start the sensor %q: %w", name, err)
		}
		n.sensors = append(n.sensors, s)
	}
	return nil
}

// secret returns a key that is this peer's alone, and the same after a restart.
func (n *Node) secret(purpose string) []byte {
	sum := sha256.Sum256(n.identity.Sign([]byte("sojourn secret for " + purpose)))
	return sum[:]
}

// shortID tells this peer from the others of a group.
func (n *Node) shortID() string { return n.ID()[len(n.ID())-8:] }

// sense gives a batch what the sensors have reported, and returns what to do once
// that is durable.
func (d *driver) sense(e *engine.Engine) (durable func()) {
	if d.spool == nil {
		return func() {}
	}
	budget := sensedPerBatch
	reports, upTo := d.spool.Peek(func(bytes int) bool {
		budget -= bytes
		return budget >= 0 && d.reserve(bytes) == nil
	})
	e.Sense(reports, upTo)
	return func() { d.spool.Drop(len(reports)) }
}
