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
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"golang.org/x/net/netutil"

	"github.com/sojourn-engine/sojourn/internal/choreography"
	"github.com/sojourn-engine/sojourn/internal/coordination"
	"github.com/sojourn-engine/sojourn/internal/localapi"
	"github.com/sojourn-engine/sojourn/node/participant"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

const (
	joinPath   = "/v1/supervisions"
	answerPath = "/v1/supervisions/answer"

	maxBody        = 64 << 10
	maxConnections = 1024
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
	server *http.Server

	mu    sync.Mutex
	asked map[string]time.Time // by key: when it was first asked to complete
}

// Start listens.
func Start(config Config) (*Supervisor, error) {
	listener, err := net.Listen("tcp", config.Listen)
	if err != nil {
		return nil, err
	}
	config.URL = strings.TrimSuffix(cmp.Or(config.URL, "http://"+listener.Addr().String()), "/")
	s, routes := &Supervisor{Config: config, asked: map[string]time.Time{}}, http.NewServeMux()
	routes.HandleFunc("GET /v1/openapi.yaml", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/yaml")
		_, _ = w.Write(description) // the client may have gone
	})
	routes.Handle("POST "+joinPath, route(s.join))
	routes.Handle("POST "+answerPath, route(s.answer))
	s.server = &http.Server{
		Handler: routes, ReadTimeout: 2 * patience, IdleTimeout: time.Minute, MaxHeaderBytes: maxBody,
		ErrorLog: config.Log.StandardLogger(&hclog.StandardLoggerOptions{ForceLevel: hclog.Warn}),
	}
	go func() {
		if err := s.server.Serve(netutil.LimitListener(listener, maxConnections)); !errors.Is(err, http.ErrServerClosed) {
			config.Log.Error("the supervisor has stopped", "cause", err)
		}
	}()
	config.Log.Info("the supervisor is listening", "url", config.URL)
	return s, nil
}

// Close cuts every connection.
func (s *Supervisor) Close() { _ = s.server.Close() }

// route serves a function from a JSON body to a status and another.
func route[Body any](serve func(*http.Request, Body) (int, any)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), patience)
		defer cancel()
		var body Body
		var status int
		var answer any
		if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxBody)).Decode(&body); err != nil {
			status, answer = http.StatusBadRequest, failure(localapi.Invalid, "the body is not the JSON object that this route takes: %v", err)
		} else {
			status, answer = serve(r.WithContext(ctx), body)
		}
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		_ = json.NewEncoder(w).Encode(answer) // the client may have gone
	}
}

func failure(code localapi.Code, format string, args ...any) localapi.Failure {
	return localapi.Failure{Error: &localapi.Error{Code: code, Message: fmt.Sprintf(format, args...)}}
}

func (s *Supervisor) keyOf(transaction, choreography, instance string) string {
	mac := hmac.New(sha256.New, s.Key)
	fmt.Fprintf(mac, "%q %q %q", transaction, choreography, instance)
	return hex.EncodeToString(mac.Sum(nil))
}

type invitation struct {
	Context string `json:"context"` // the creator's
}

// join registers. It needs no token: a context of an allowed coordinator is one.
func (s *Supervisor) join(r *http.Request, body invitation) (int, any) {
	if body.Context == "" {
		return http.StatusBadRequest, failure(localapi.Invalid, "context is missing")
	}
	if err := s.Allow(body.Context); err != nil {
		return http.StatusForbidden, failure(localapi.Forbidden, "the context is at none of this supervisor's coordinators")
	}
	found, err := describe(r.Context(), body.Context)
	if err != nil {
		return http.StatusBadGateway, failure(localapi.Unreachable, "the context cannot be read: %v", err)
	}
	if found.Choreography == "" {
		return http.StatusBadRequest, failure(localapi.Invalid, "the context names no choreography")
	} else if !s.Monitors(found.Choreography) {
		return http.StatusNotFound, failure(localapi.NotFound, "this peer monitors no choreography %.40q", found.Choreography)
	}
	about := url.Values{"choreography": {found.Choreography}, "instance": {found.Instance}}
	_, err = participant.NewHost(s.URL+answerPath+"?"+about.Encode()).Join(r.Context(), body.Context, participant.Registration{
		Name: s.Name, Key: s.keyOf(found.Transaction, found.Choreography, found.Instance), Protocol: coordinator.CoordinatorCompletion, Supervisor: true,
	}, participant.Work{})
	if err != nil {
		return http.StatusBadGateway, failure(localapi.Unreachable, "the coordinator has not registered the supervisor: %v", err)
	}
	return http.StatusOK, struct{}{}
}

func describe(ctx context.Context, address string) (found coordination.Context, _ error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return found, errors.New("it is no URL")
	}
	response, err := http.DefaultTransport.RoundTrip(request) // which follows no redirect
	if err != nil {
		return found, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK || json.NewDecoder(io.LimitReader(response.Body, maxBody)).Decode(&found) != nil {
		return found, fmt.Errorf("the coordinator answered %d, and with no context", response.StatusCode)
	}
	return found, nil
}

// A supervisor has done no work, so all but completing is at once done.
var acknowledgements = map[string]string{"close": "closed", "compensate": "compensated", "cancel": "canceled"}

func (s *Supervisor) answer(r *http.Request, question coordinator.Standing) (int, any) {
	name, instance := r.URL.Query().Get("choreography"), r.URL.Query().Get("instance")
	key := s.keyOf(question.Transaction, name, instance)
	if !hmac.Equal([]byte(r.Header.Get("Authorization")), []byte("Bearer "+key)) {
		return http.StatusUnauthorized, failure(localapi.Unauthorized, "this supervisor has no such registration")
	}
	if question.Message != "complete" {
		return http.StatusOK, coordinator.Report{Message: acknowledgements[question.Message]}
	}
	offences, err := s.Offences(r.Context(), name, instance, s.firstAsked(key))
	if r.Context().Err() != nil {
		return http.StatusAccepted, struct{}{}
	} else if err != nil {
		return http.StatusServiceUnavailable, failure(localapi.Unhealthy, "%v", err)
	}
	return http.StatusOK, judge(offences, question.VitalRoles)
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
