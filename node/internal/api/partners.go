package api

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	_ "embed"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

//go:embed partners.yaml
var partnersDescription []byte

const (
	// maxPartnerRequests lets every participant of a transaction wait, and report meanwhile.
	maxPartnerRequests = 2 * rules.MaxParticipants
	contextsPath       = "/v1/contexts"
)

// A Coordinator is all that partners can reach of a peer.
type Coordinator interface {
	// Write returns once what write has done is durable. Admit is Write for what adds to the store.
	Write(ctx context.Context, write func(*engine.Engine) error) error
	Admit(ctx context.Context, write func(*engine.Engine) error) error
	Inspect(ctx context.Context, read func(*engine.Engine) error) error
	// Watch tells of changes to a transaction.
	Watch(transaction string) (changed <-chan struct{}, stop func())
	CheckCallback(url string) error
}

// PartnersConfig describes the listener for partners.
type PartnersConfig struct {
	Listen, URL, Token string
	Log                hclog.Logger
}

// Partners is the coordinator's listener.
type Partners struct {
	*Outside
	peer  Coordinator
	token string
}

// ServePartners starts the listener.
func ServePartners(peer Coordinator, config PartnersConfig) (*Partners, error) {
	listener, err := ListenOutside(OutsideConfig{Name: "the coordinator", Listen: config.Listen, URL: config.URL, Requests: maxPartnerRequests, Log: config.Log})
	if err != nil {
		return nil, fmt.Errorf("start the coordinator: %w", err)
	}
	p := &Partners{listener, peer, config.Token}
	p.Serve(p.table())
	return p, nil
}

// Link makes a URL of a context as the engine spells it.
func (p *Partners) Link(context string) string { return p.URL() + contextsPath + "/" + context }

// table holds every route, by path. A test holds it against partners.yaml.
func (p *Partners) table() map[string]Methods {
	const get, post = http.MethodGet, http.MethodPost
	return map[string]Methods{
		"/v1/openapi.yaml":                              Describing(partnersDescription),
		contextsPath:                                    {post: p.activate},
		contextsPath + "/{context}":                     {get: p.describe},
		contextsPath + "/{context}/participants":        {post: p.register},
		contextsPath + "/{context}/participants/{name}": {get: p.standing, post: p.report},
	}
}

func keyOf(r *http.Request) string {
	return strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")
}

// through runs ask on the peer's engine, and returns its result.
func through[T any](ctx context.Context, run func(context.Context, func(*engine.Engine) error) error, ask func(*engine.Engine) (T, error)) (none T, _ error) {
	var result T
	if err := run(ctx, func(c *engine.Engine) (err error) { result, err = ask(c); return err }); err != nil {
		return none, err
	}
	return result, nil
}

func (p *Partners) linked(s coordinator.Standing, err error) (any, error) {
	s.Context = p.Link(s.Context)
	return s, err
}

func (p *Partners) activate(w http.ResponseWriter, r *http.Request) (any, error) {
	if p.token != "" && subtle.ConstantTimeCompare([]byte(keyOf(r)), []byte(p.token)) != 1 {
		return nil, refuse(localapi.Unauthorized, "send the coordinator's token as \"Authorization: Bearer TOKEN\"")
	}
	var body coordinator.Activation
	if err := decodeOutside(w, r, &body); err != nil {
		return nil, err
	}
	secret := []byte(rand.Text())
	created, err := through(r.Context(), p.peer.Admit, func(c *engine.Engine) (none rules.Context, _ error) {
		// Nobody would check its instance, so it could only expire.
		if _, err := c.Station().Monitor(body.Choreography); err != nil && body.Choreography != "" && !body.Delegated {
			return none, refuse(localapi.Invalid, "this peer monitors no choreography %.40q, and the transaction is not delegated", body.Choreography)
		}
		return c.Coordinator().Activate(body, secret)
	})
	created.Context = p.Link(created.Context)
	return created, err
}

func (p *Partners) describe(_ http.ResponseWriter, r *http.Request) (any, error) {
	context := r.PathValue("context")
	found, err := through(r.Context(), p.peer.Inspect, func(c *engine.Engine) (rules.Context, error) { return c.Coordinator().Describe(context) })
	found.Context = p.Link(found.Context)
	return found, err
}

func (p *Partners) register(w http.ResponseWriter, r *http.Request) (any, error) {
	var body coordinator.Registration
	if err := decodeOutside(w, r, &body); err != nil {
		return nil, err
	}
	context := r.PathValue("context")
	return p.linked(through(r.Context(), p.peer.Admit, func(c *engine.Engine) (none coordinator.Standing, _ error) {
		// Only who holds a context learns which hosts are allowed.
		if _, err := c.Coordinator().Describe(context); err != nil {
			return none, err
		}
		if err := p.peer.CheckCallback(body.Callback); err != nil && body.Callback != "" {
			return none, refuse(localapi.Forbidden, "%v", err)
		}
		return c.Coordinator().Register(context, body)
	}))
}

func (p *Partners) report(w http.ResponseWriter, r *http.Request) (any, error) {
	var body coordinator.Report
	if err := decodeOutside(w, r, &body); err != nil {
		return nil, err
	}
	context, name, key := r.PathValue("context"), r.PathValue("name"), keyOf(r)
	return p.linked(through(r.Context(), p.peer.Write, func(c *engine.Engine) (coordinator.Standing, error) {
		return c.Coordinator().Report(context, name, key, body)
	}))
}

// standing waits, if it is told to, until there is a question or an outcome.
func (p *Partners) standing(_ http.ResponseWriter, r *http.Request) (any, error) {
	wait, err := waitOf(r)
	if err != nil {
		return nil, err
	}
	context, name, key := r.PathValue("context"), r.PathValue("name"), keyOf(r)
	transaction, _, _ := strings.Cut(context, ".")
	changed, stop := p.peer.Watch(transaction)
	defer stop()
	for over := time.After(min(wait, maxOutsideWait)); ; {
		s, err := through(r.Context(), p.peer.Inspect, func(c *engine.Engine) (coordinator.Standing, error) {
			return c.Coordinator().Standing(context, name, key)
		})
		if err != nil || s.Message != "" || s.Outcome != "" {
			return p.linked(s, err)
		}
		select {
		case <-changed:
		case <-over:
			return p.linked(s, nil)
		case <-r.Context().Done():
			return nil, r.Context().Err()
		}
	}
}
