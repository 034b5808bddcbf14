package participant

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// Header carries a context from a caller to the service that it calls.
const Header = "Sojourn-Context"

type (
	// An Activation asks for a new transaction.
	Activation = coordinator.Activation
	// A Registration asks to take part in a transaction.
	Registration = coordinator.Registration
	// A Report is a message to the coordinator.
	Report = coordinator.Report
	// A Standing is what the coordinator says of one participant.
	Standing = coordinator.Standing
)

// An Error is the coordinator's refusal.
type Error struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

func (e *Error) Error() string { return e.Message }

// Begin creates a transaction at a coordinator's URL, and returns the context under
// which its initiator joins. The token may be empty.
//
// Like every call here, it tries again until the coordinator answers or ctx ends.
func Begin(ctx context.Context, coordinatorURL, token string, a Activation) (string, error) {
	var created rules.Context
	err := exchange(ctx, http.MethodPost, coordinatorURL+"/v1/contexts", token, a, &created)
	return created.Context, err
}

// A Participant is one registration.
type Participant struct {
	host     *Host
	key, url string
	context  string
	work     Work

	mu     sync.Mutex // one piece of work at a time
	latest Report     // what it last said of its work
}

// Context returns what to send, in [Header], to the services that p calls.
func (p *Participant) Context() string { return p.context }

// Send is [Participant.Report] of a bare message, such as completed, exit or commit.
func (p *Participant) Send(ctx context.Context, message string) error {
	return p.Report(ctx, Report{Message: message})
}

// Choose decides one of p's groups.
func (p *Participant) Choose(ctx context.Context, group string, chosen ...string) error {
	return p.Report(ctx, Report{Message: "choose", Group: group, Chosen: chosen})
}

// Report sends one of the messages that docs/coordinator.md lists. One that ends
// p's work must not be sent from p's own [Work], and is refused if that has
// ended otherwise, as by a cancel.
func (p *Participant) Report(ctx context.Context, r Report) error {
	switch r.Message {
	case "completed", "exit", "cannotComplete", "readOnly", "aborted":
		// From here on a question that crosses it is answered with it.
		p.mu.Lock()
		if p.latest.Message == "" {
			p.latest = r
		}
		said := p.latest.Message
		p.mu.Unlock()
		if said != r.Message {
			return fmt.Errorf("the participant has said %s, and cannot say %s", said, r.Message)
		}
	}
	var s Standing
	err := exchange(ctx, http.MethodPost, p.url, p.key, r, &s)
	if err == nil && over(s.State) {
		p.host.drop(p)
	}
	return err
}

// Outcome waits for the decision, and returns it.
func (p *Participant) Outcome(ctx context.Context) (coordinator.Outcome, error) {
	for {
		var s Standing
		if err := exchange(ctx, http.MethodGet, p.url+"?wait=20s", p.key, nil, &s); err != nil || s.Outcome != "" {
			return s.Outcome, err
		}
		// A wait also ends while p is being asked something.
		if err := pause(ctx, firstPause); err != nil {
			return "", err
		}
	}
}

const (
	firstPause = 20 * time.Millisecond
	lastPause  = 2 * time.Second
	maxBody    = 1 << 20
)

// A redirect would take the key to somebody else.
var client = &http.Client{Timeout: time.Minute, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func exchange(ctx context.Context, method, address, key string, body, into any) error {
	if u, err := url.Parse(address); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
		return errors.New("the context or coordinator is not an http or https URL")
	}
	var encoded []byte
	if body != nil {
		encoded, _ = json.Marshal(body) // strings, numbers and booleans
	}
	for wait := firstPause; ; wait = min(2*wait, lastPause) {
		again, err := exchangeOnce(ctx, method, address, key, encoded, into)
		if !again {
			return err
		}
		if stop := pause(ctx, wait); stop != nil {
			return fmt.Errorf("%w, after: %w", stop, err)
		}
	}
}

func exchangeOnce(ctx context.Context, method, address, key string, body []byte, into any) (again bool, _ error) {
	request, err := http.NewRequestWithContext(ctx, method, address, bytes.NewReader(body))
	if err != nil {
		return false, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Authorization", "Bearer "+key)
	response, err := client.Do(request)
	if err != nil {
		return true, errors.Unwrap(err) // without the URL, which is a secret
	}
	defer response.Body.Close()
	data, err := io.ReadAll(io.LimitReader(response.Body, maxBody))
	if err != nil {
		return true, err
	}
	if response.StatusCode == http.StatusOK {
		return false, json.Unmarshal(data, into)
	}
	failure := struct{ Error Error }{Error{Message: "the coordinator answered " + response.Status}}
	_ = json.Unmarshal(data, &failure)
	return response.StatusCode >= http.StatusInternalServerError, &failure.Error
}
