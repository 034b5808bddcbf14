package api

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
)

// A browser never sees the home's token. The token buys a ticket, which is fit
// for a URL because it works once and briefly, and the ticket buys a session.
// Neither is stored, so whoever gets a stopped peer's port learns nothing of use.
const (
	ticketsPath = "/v1/console/tickets"
	sessionPath = "/v1/console/session"

	ticketLife  = 2 * time.Minute
	sessionLife = 12 * time.Hour
	// maxPasses bounds the tickets, and the sessions. One more ends the oldest.
	maxPasses = 32
)

// passes are secrets that expire. They are held as hashes, so the time that a
// search takes says nothing of them.
type passes struct {
	mu   sync.Mutex
	held []pass // oldest first
}

type pass struct {
	hash    [sha256.Size]byte
	expires time.Time
}

func (p *passes) issue(now time.Time, life time.Duration) string {
	p.mu.Lock()
	defer p.mu.Unlock()
	secret := rand.Text()
	// By the date, which unlike Go's monotonic clock goes on while a laptop sleeps.
	p.held = append(p.held[max(0, len(p.held)+1-maxPasses):], pass{sha256.Sum256([]byte(secret)), now.Round(0).Add(life)})
	return secret
}

// check reports whether a secret is good, and with spend makes that the last time.
func (p *passes) check(now time.Time, secret string, spend bool) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	hash := sha256.Sum256([]byte(secret))
	i := slices.IndexFunc(p.held, func(held pass) bool { return held.hash == hash && now.Before(held.expires) })
	if i >= 0 && spend {
		p.held = slices.Delete(p.held, i, i+1)
	}
	return i >= 0
}

func bearer(r *http.Request) string {
	if scheme, secret, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return secret
	}
	return ""
}

// authorized reports whether a request may go on to its route. A session can
// do all that the token can, except to prolong itself or to read the peer's key.
func (s *Server) authorized(r *http.Request) bool {
	switch secret := bearer(r); {
	case r.URL.Path == sessionPath && r.Method == http.MethodPost:
		return s.tickets.check(time.Now(), secret, true)
	case subtle.ConstantTimeCompare([]byte(secret), []byte(s.token)) == 1:
		return true
	default:
		return r.URL.Path != ticketsPath && r.URL.Path != backupPath && s.sessions.check(time.Now(), secret, false)
	}
}

func (s *Server) issueTicket(http.ResponseWriter, *http.Request) (any, error) {
	return localapi.Console{URL: "http://" + s.address + "/#ticket=" + s.tickets.issue(time.Now(), ticketLife)}, nil
}

func (s *Server) signIn(http.ResponseWriter, *http.Request) (any, error) {
	return map[string]string{"session": s.sessions.issue(time.Now(), sessionLife)}, nil
}

func (s *Server) signOut(_ http.ResponseWriter, r *http.Request) (any, error) {
	s.sessions.check(time.Now(), bearer(r), true)
	return nil, nil
}
