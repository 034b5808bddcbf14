package node

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
	"github.com/sojourn-engine/sojourn/node/internal/p2p"
	"github.com/sojourn-engine/sojourn/process"
)

const maxConfigBytes = 4 << 20

// LoadConfig reads peer.yaml in a home folder, and returns the defaults if there
// is none. Its error lists every mistake as FILE:LINE:COL: message, and is then
// a [process.Problems] by [errors.As].
func LoadConfig(home string) (Config, error) {
	config, err := readConfigFile(home)
	if errors.Is(err, fs.ErrNotExist) {
		return Config{Home: home, MDNS: true}, nil
	}
	return config, err
}

func readConfigFile(home string) (Config, error) {
	path := filepath.Join(home, configFile)
	file, err := os.Open(path)
	if err != nil {
		return Config{}, err
	}
	defer file.Close()
	// One byte more, so that the parser refuses a longer file.
	data, err := io.ReadAll(io.LimitReader(file, maxConfigBytes+1))
	if err != nil {
		return Config{}, err
	}
	config, err := ParseConfig(data)
	if problems := (process.Problems{}); errors.As(err, &problems) {
		return Config{}, fileError{path, problems}
	}
	config.Home = home
	return config, err
}

type fileError struct {
	path     string
	problems process.Problems
}

func (e fileError) Unwrap() error { return e.problems }

func (e fileError) Error() string {
	lines := make([]string, len(e.problems))
	for i, p := range e.problems {
		lines[i] = fmt.Sprintf("%s:%d:%d: %s", e.path, max(1, p.Line), max(1, p.Col), p.Message)
	}
	return strings.Join(lines, "\n")
}

type configReader struct{ document.Reader }

// ParseConfig reads the text of a peer.yaml, and leaves Home to the caller. Its
// error is a [process.Problems].
func ParseConfig(data []byte) (Config, error) {
	r := &configReader{}
	root, err := r.ParseWithin(data, process.LimitError{Name: "on the bytes of " + configFile, Max: maxConfigBytes})
	if err != nil {
		return Config{}, err
	}
	r.Keys(root, "name", "listen", "announce", "api", "mdns", "anchor", "relay", "courier", "context", "users", "peers", "services", "retention", "limits", "logFormat",
		"sensors", "monitors", "supervisor", "coordinator")
	c := Config{
		Name:      r.Name(root.Get("name")),
		API:       r.String(root.Get("api")),
		LogFormat: r.String(root.Get("logFormat")),
		Anchor:    r.Bool(root.Get("anchor")),
		Courier:   r.Bool(root.Get("courier")),
		Announce:  r.checked(root.Get("announce"), p2p.CheckAddr),
		MDNS:      root.Get("mdns").Is(document.Null) || r.Bool(root.Get("mdns")),
		Users:     r.checked(root.Get("users"), func(user string) error { return checkName("user", user) }),
		Retention: r.period(root.Get("retention")),
		Limits:    r.limits(root.Get("limits")),
	}
	c.Coordinator = r.coordinator(root.Get("coordinator"))
	c.Peers = r.checked(root.Get("peers"), func(member string) error {
		_, err := p2p.ParseMember(member)
		return err
	})
	if listen := root.Get("listen"); !listen.Is(document.Null) {
		c.Listen = append([]string{}, r.checked(listen, p2p.CheckAddr)...)
	}
	if c.Name != "" {
		r.note(root.Get("name"), checkName("peer", c.Name))
	}
	r.note(root.Get("api"), checkAPI(c.API))
	if c.LogFormat != "" && c.LogFormat != "text" && c.LogFormat != "json" {
		r.note(root.Get("logFormat"), errors.New("logFormat is text or json"))
	}
	if relay := root.Get("relay"); !relay.Is(document.Null) {
		c.Relay = new(r.Bool(relay))
	}
	if context := root.Get("context"); len(r.Map(context)) > 0 {
		c.Context, _ = r.Value(context).(map[string]any)
		_, err := checkContext(c.Context)
		r.note(context, err)
	}
	for _, entry := range r.Named(root.Get("services")) {
		if c.Services == nil {
			c.Services = map[string]Service{}
		}
		c.Services[entry.Key] = r.service(entry)
	}
	r.watching(root, &c)
	c.warnings = r.Warnings()
	return c, r.Err()
}

func logWarnings(log hclog.Logger, warnings process.Problems) {
	for _, w := range warnings {
		log.Warn(configFile+" has a warning", "line", w.Line, "column", w.Col, "warning", w.Message)
	}
}

// note reports err, if there is one, at n.
func (r *configReader) note(n *document.Node, err error) {
	if err != nil {
		r.Errorf(n.Pos, "%v", err)
	}
}

// checked returns a list of texts, and reports those that check refuses.
func (r *configReader) checked(n *document.Node, check func(string) error) []string {
	for _, item := range r.List(n) {
		if item.Is(document.Scalar) {
			r.note(item, check(item.Text))
		}
	}
	return r.Strings(n)
}

// period and count refuse zero, which would silently mean the default.
func (r *configReader) period(n *document.Node) time.Duration {
	if n.Is(document.Scalar) {
		if d, err := value.ParseDuration(n.Text); err == nil && d == 0 {
			r.Errorf(n.Pos, "%s must be longer than zero", n.Key)
		}
	}
	return r.Duration(n)
}

func (r *configReader) count(n *document.Node, least, most int64) int64 {
	count, whole := r.Value(n).(int64)
	if !n.Is(document.Null) && (!whole || count < least || count > most) {
		r.Errorf(n.Pos, "%s must be a whole number from %d to %d", n.Key, least, most)
		return 0
	}
	return count
}

// maxLimit keeps the sums of a few limits within the int of a 32-bit device.
const maxLimit = 256 << 20

func (r *configReader) limits(n *document.Node) Limits {
	r.Keys(n, "definitionBytes", "steps", "nesting", "valueBytes", "agentBytes", "branches", "expressionCost", "expressionBytes", "agents", "storeBytes", "courierBytes")
	limit := func(key string, most int64) int { return int(r.count(n.Get(key), 1, most)) }
	return Limits{
		Limits: process.Limits{
			DefinitionBytes: limit("definitionBytes", maxLimit),
			Steps:           limit("steps", maxLimit),
			Nesting:         limit("nesting", maxNesting),
			ValueBytes:      limit("valueBytes", maxLimit),
			AgentBytes:      limit("agentBytes", maxLimit),
			Branches:        limit("branches", maxLimit),
			ExpressionCost:  limit("expressionCost", math.MaxInt32),
			ExpressionBytes: limit("expressionBytes", math.MaxInt32),
		},
		Agents:       limit("agents", math.MaxInt32),
		CourierBytes: limit("courierBytes", math.MaxInt32),
		StoreBytes:   r.count(n.Get("storeBytes"), minStoreBytes, math.MaxInt64),
	}
}

func (r *configReader) service(n *document.Node) Service {
	sound := r.Keys(n, "http", "exec", "timeout", "readonly", "volatile", "concurrency", "allow", "conflicts")
	s := Service{
		ReadOnly:    r.Bool(n.Get("readonly")),
		Volatile:    r.Bool(n.Get("volatile")),
		Allow:       r.Strings(n.Get("allow")),
		Timeout:     r.period(n.Get("timeout")),
		Concurrency: int(r.count(n.Get("concurrency"), 1, math.MaxInt32)),
		Conflicts:   r.conflicts(n.Get("conflicts")),
	}
	if allow := n.Get("allow"); allow != nil && len(r.List(allow)) == 0 {
		r.Errorf(allow.KeyPos, "allow names no peer; leave it out to allow all members")
	}

	http, exec := n.Get("http"), n.Get("exec")
	var err error
	switch {
	case (http == nil) == (exec == nil):
		err = errors.New("it needs exactly one of http and exec")
	case http != nil:
		sound = r.handlers(http, &s, r.endpoint) && sound
	default:
		sound = r.handlers(exec, &s, r.command) && sound
	}
	// After a misspelt key, what is missing is no news.
	if err = cmp.Or(err, checkName("service", n.Key), s.checkShape()); err != nil && sound {
		r.Errorf(n.KeyPos, "the service %q: %v", n.Key, err)
	}
	return s
}

func (r *configReader) conflicts(n *document.Node) *Conflicts {
	if n == nil {
		return nil
	}
	if n.Is(document.Null) {
		r.Errorf(n.KeyPos, "conflicts is empty; write {} to have all calls conflict")
	}
	r.Keys(n, "key", "mode", "group")
	k := &Conflicts{Key: r.String(n.Get("key")), Mode: r.String(n.Get("mode")), Group: r.Name(n.Get("group"))}
	r.note(n.Get("key"), isolation.CheckConflicts(*k))
	r.note(n.Get("mode"), checkMode(k.Mode))
	return k
}

func (r *configReader) handlers(n *document.Node, s *Service, read func(*document.Node) Handler) bool {
	var verbs []string
	for _, slot := range s.slots() {
		verbs = append(verbs, string(slot.verb))
		if entry := n.Get(string(slot.verb)); entry != nil {
			*slot.handler = read(entry)
		}
	}
	return r.Keys(n, verbs...)
}

func (r *configReader) endpoint(n *document.Node) Handler {
	h := HTTP(r.String(n))
	if n.Is(document.Scalar) || n.Is(document.Null) {
		_, err := h.bind(Config{})
		r.note(n, err)
	}
	return h
}

func (r *configReader) command(n *document.Node) Handler {
	h := Command(r.Strings(n)...)
	_, err := h.bind(Config{})
	if n.Is(document.Scalar) && strings.ContainsAny(n.Text, " \t") {
		err = errors.New("no shell splits a command: write it as a list, such as [label, print]")
	}
	r.note(n, err)
	return h
}
