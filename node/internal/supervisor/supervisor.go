package supervisor

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	_ "embed"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/node/internal/api"
	"github.com/sojourn-engine/sojourn/node/participant"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

const (
	joinPath   = "/v1/supervisions"
	answerPath = "/v1/supervisions/answer"

	maxContextBytes = 64 << 10
	maxRequests     = 1024
	// maxAsked bounds the transactions whose first question is remembered.
	maxAsked = 10_000
	// patience bounds one request. The coordinator asks again.
	patience = 5 * time.Second
)

//go:embed openapi.yaml
var description []byte

// Config describes a supervisor.
type Config struct {
	Listen, URL string
	Name        string // under which it registers
	Key         []byte // outlasts a restart
	Log         hclog.Logger

	// Allow returns why a context's URL may not be called, or nil.
	Allow func(url string) error
	// Monitors reports whether this peer has the monitor of a choreography.
	Monitors func(choreography string) bool
	// Offences waits until an instance is checked up to a time, and returns the
	// first violation of each role.
	Offences func(ctx context.Context, choreography, instance string, upTo time.Time) ([]choreography.Violation, error)
}

// A Supervisor is a running listener.
type Supervisor struct {
	Config
	listener *api.Outside

	mu    sync.Mutex
	asked map[string]time.Time // by key: when it was first asked to complete
}

// Start listens.
func Start(config Config) (*Supervisor, error) {
	listener, err := api.ListenOutside(api.OutsideConfig{Name: "the supervisor", Listen: config.Listen, URL: config.URL, Requests: maxRequests, Log: config.Log})
	if err != nil {
		return nil, err
	}
	config.URL = listener.URL()
	s := &Supervisor{Config: config, listener: listener, asked: map[string]time.Time{}}
	listener.Serve(map[string]api.Methods{
		"/v1/openapi.yaml": api.Describing(description),
		joinPath:           api.Posting(s.join),
		answerPath:         api.Posting(s.answer),
	})
	return s, nil
}

// Close cuts every connection.
func (s *Supervisor) Close() { s.listener.Close() }

func (s *Supervisor) keyOf(transaction, choreography, instance string) string {
	mac := hmac.New(sha256.New, s.Key)
	fmt.Fprintf(mac, "%q %q %q", transaction, choreography, instance)
	return hex.EncodeToString(mac.Sum(nil))
}

type invitation struct {
	Context string `json:"context"` // the creator's
}

// join registers. It needs no token: a context of an allowed coordinator is one.
func (s *Supervisor) join(r *http.Request, body invitation) (any, error) {
	ctx, cancel := context.WithTimeout(r.Context(), patience)
	defer cancel()
	if body.Context == "" {
		return nil, localapi.Refuse(localapi.Invalid, "context is missing")
	}
	if err := s.Allow(body.Context); err != nil {
		return nil, localapi.Refuse(localapi.Forbidden, "the context is at none of this supervisor's coordinators")
	}
	found, err := describe(ctx, body.Context)
	if err != nil {
		return nil, localapi.Refuse(localapi.Unreachable, "the context cannot be read: %v", err)
	}
	if found.Choreography == "" {
		return nil, localapi.Refuse(localapi.Invalid, "the context names no choreography")
	} else if !s.Monitors(found.Choreography) {
		return nil, localapi.Refuse(localapi.NotFound, "this peer monitors no choreography %.40q", found.Choreography)
	}
	about := url.Values{"choreography": {found.Choreography}, "instance": {found.Instance}}
	_, err = participant.NewHost(s.URL+answerPath+"?"+about.Encode()).Join(ctx, body.Context, participant.Registration{
		Name: s.Name, Key: s.keyOf(found.Transaction, found.Choreography, found.Instance), Protocol: coordinator.CoordinatorCompletion, Supervisor: true,
	}, participant.Work{})
	if err != nil {
		return nil, localapi.Refuse(localapi.Unreachable, "the coordinator has not registered the supervisor: %v", err)
	}
	return nil, nil
}

func describe(ctx context.Context, address string) (found rules.Context, _ error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return found, errors.New("it is no URL")
	}
	response, err := http.DefaultTransport.RoundTrip(request) // which follows no redirect
	if err != nil {
		return found, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK || json.NewDecoder(io.LimitReader(response.Body, maxContextBytes)).Decode(&found) != nil {
		return found, fmt.Errorf("the coordinator answered %d, and with no context", response.StatusCode)
	}
	return found, nil
}

// A supervisor has done no work, so all but completing is at once done.
var acknowledgements = map[string]string{"close": "closed", "compensate": "compensated", "cancel": "canceled"}

// answer ignores unknown fields, as every participant must: the coordinator may be newer.
func (s *Supervisor) answer(r *http.Request, body json.RawMessage) (any, error) {
	var question coordinator.Standing
	if err := json.Unmarshal(body, &question); err != nil {
		return nil, localapi.Refuse(localapi.Invalid, "the body is no question of a coordinator")
	}
	name, instance := r.URL.Query().Get("choreography"), r.URL.Query().Get("instance")
	key := s.keyOf(question.Transaction, name, instance)
	if !hmac.Equal([]byte(r.Header.Get("Authorization")), []byte("Bearer "+key)) {
		return nil, localapi.Refuse(localapi.Unauthorized, "this supervisor has no such registration")
	}
	if question.Message != "complete" {
		return coordinator.Report{Message: acknowledgements[question.Message]}, nil
	}
	ctx, cancel := context.WithTimeout(r.Context(), patience)
	defer cancel()
	offences, err := s.Offences(ctx, name, instance, s.firstAsked(key))
	if ctx.Err() != nil {
		return api.Accepted{}, nil
	} else if err != nil {
		return nil, localapi.Refuse(localapi.Unhealthy, "%v", err)
	}
	return judge(offences, question.VitalRoles), nil
}

// firstAsked keeps repeats from moving the goal of a monitor that lags. To forget
// a time costs only a longer wait.
func (s *Supervisor) firstAsked(key string) time.Time {
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, asked := s.asked[key]; !asked {
		if len(s.asked) >= maxAsked {
			clear(s.asked)
		}
		s.asked[key] = time.Now()
	}
	return s.asked[key]
}

func judge(offences []choreography.Violation, vital []string) coordinator.Report {
	report := coordinator.Report{Message: "completed"}
	for _, v := range offences {
		reason := v.Role + " has broken the choreography: " + v.Message
		if slices.Contains(vital, v.Role) {
			return coordinator.Report{Message: "cannotComplete", Reason: reason}
		}
		report.Invalid, report.Reason = append(report.Invalid, v.Role), cmp.Or(report.Reason, reason)
	}
	return report
}
