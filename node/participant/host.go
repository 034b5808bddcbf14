package participant

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// Work is what a participant does when it is asked. Each function runs until it has
// once succeeded, and a missing one succeeds. An error from Prepare votes aborted,
// one from Complete says cannotComplete, and any other faults the transaction.
type Work struct {
	Prepare, Commit, Rollback           func(context.Context, Standing) error
	Complete, Close, Compensate, Cancel func(context.Context, Standing) error
}

var (
	// ErrReadOnly is the vote of a Prepare that has nothing to commit.
	ErrReadOnly = errors.New("read only")
	// ErrLater leaves a question unanswered, so that it is asked again.
	ErrLater = errors.New("ask again later")
)

// A Host answers the coordinator's callbacks for the participants of one service.
type Host struct {
	callback string
	joined   sync.Map // key → *Participant
}

// NewHost returns a handler, which the caller serves at the URL callback.
func NewHost(callback string) *Host { return &Host{callback: callback} }

// Join registers under a context, which it sends requests to: take contexts only from
// callers that you trust. It fills in the callback, and the key if there is none.
func (h *Host) Join(ctx context.Context, contextURL string, r Registration, work Work) (*Participant, error) {
	r.Key = cmp.Or(r.Key, rand.Text())
	p := &Participant{host: h, key: r.Key, url: contextURL + "/participants/" + r.Name, work: work}
	// A callback may overtake the answer, and then waits for it.
	p.mu.Lock()
	defer p.mu.Unlock()
	if r.Protocol != coordinator.Completion {
		r.Callback = h.callback
		if _, taken := h.joined.LoadOrStore(r.Key, p); taken {
			return nil, errors.New("another participant of this host has the same key")
		}
	}
	var s Standing
	err := exchange(ctx, http.MethodPost, contextURL+"/participants", "", r, &s)
	if err != nil || over(s.State) {
		h.drop(p)
	}
	if err != nil {
		return nil, err
	}
	p.context = s.Context
	return p, nil
}

func (h *Host) drop(p *Participant) { h.joined.CompareAndDelete(p.key, p) }

// over reports whether nothing more will be asked.
func over(s coordinator.State) bool {
	switch s {
	case coordinator.ReadOnly, coordinator.Committed, coordinator.Aborted, coordinator.Closed, coordinator.Compensated,
		coordinator.Canceled, coordinator.Exited, coordinator.NotCompleted, coordinator.Skipped:
		return true
	}
	return false
}

// linger is how long a participant outlasts its last answer, in case that is lost.
const linger = time.Hour

func (h *Host) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	found, known := h.joined.Load(strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "))
	if !known {
		http.Error(w, "no participant has this key", http.StatusNotFound)
		return
	}
	var s Standing
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxBody)).Decode(&s); err != nil {
		http.Error(w, "the body is no standing: "+err.Error(), http.StatusBadRequest)
		return
	}
	// Work that outlasts the coordinator's patience goes on, and answers a repeat.
	answer := found.(*Participant).answer(context.WithoutCancel(r.Context()), s)
	if answer.Message == "" {
		w.WriteHeader(http.StatusAccepted)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(answer)
}

// answer does what is asked if p's last word leaves that to do. Otherwise the
// question is a repeat or has crossed that word, which is then said again.
func (p *Participant) answer(ctx context.Context, s Standing) Report {
	p.mu.Lock()
	defer p.mu.Unlock()
	q, known := map[string]struct {
		do            func(context.Context, Standing) error
		after         string // the word that it may follow
		done, refused string
	}{
		"prepare":    {p.work.Prepare, "", "prepared", "aborted"},
		"commit":     {p.work.Commit, "prepared", "committed", "fail"},
		"rollback":   {p.work.Rollback, "prepared", "aborted", "fail"},
		"complete":   {p.work.Complete, "", "completed", "cannotComplete"},
		"close":      {p.work.Close, "completed", "closed", "fail"},
		"compensate": {p.work.Compensate, "completed", "compensated", "fail"},
		"cancel":     {p.work.Cancel, "", "canceled", "fail"},
	}[s.Message]
	if !known || p.latest.Message != "" && p.latest.Message != q.after {
		return p.latest
	}
	var err error
	if q.do != nil {
		err = q.do(ctx, s)
	}
	switch {
	case errors.Is(err, ErrLater):
		return Report{}
	case errors.Is(err, ErrReadOnly) && s.Message == "prepare":
		p.latest = Report{Message: "readOnly"}
	case err != nil && q.refused == "fail":
		return Report{Message: "fail", Reason: err.Error()} // a retry runs it again
	case err != nil:
		p.latest = Report{Message: q.refused, Reason: err.Error()}
	default:
		p.latest = Report{Message: q.done}
	}
	if p.latest.Message != "prepared" && p.latest.Message != "completed" {
		time.AfterFunc(linger, func() { p.host.drop(p) })
	}
	return p.latest
}
