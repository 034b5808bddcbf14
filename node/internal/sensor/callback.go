package sensor

import (
	"bytes"
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"io"
	"net/http"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/node/internal/callback"
)

// replyPath, and then a token, is where a service sends a later reply.
const replyPath = "/.sojourn/reply/"

// A Callback says how to follow replies that come later.
type Callback struct {
	Header string // in which a caller names its address
	Allow  callback.Hosts
	URL    string // where the service reaches the sensor; default: where it listens
	Key    []byte // signs tokens, and outlasts a restart
}

func (c *Callback) target(address string) (*url.URL, error) {
	if err := c.Allow.Check(address); err != nil {
		return nil, err
	}
	return url.Parse(address)
}

// A token holds all that following a reply takes. So the sensor keeps nothing
// for a reply that may never come, and a restart forgets none.
type token struct {
	Address string         `cbor:"1,keyasint"`
	Request monitor.Report `cbor:"2,keyasint"`
}

func (c *Callback) sum(data []byte) []byte {
	mac := hmac.New(sha256.New, c.Key)
	mac.Write(data)
	return mac.Sum(nil)
}

func (c *Callback) sign(t token) string {
	data := wire.Marshal(t)
	return base64.RawURLEncoding.EncodeToString(append(c.sum(data), data...))
}

func (c *Callback) verify(text string) (t token, genuine bool) {
	data, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil || len(data) < sha256.Size || !hmac.Equal(data[:sha256.Size], c.sum(data[sha256.Size:])) {
		return t, false
	}
	return t, wire.Unmarshal(data[sha256.Size:], &t) == nil
}

// divertReply returns r with the sensor's address in place of the caller's, if
// that is allowed. Otherwise the service replies directly, and unseen.
func (s *Sensor) divertReply(r *http.Request, asked view, request monitor.Addressed) *http.Request {
	c := s.Callback
	if c == nil || r.Header.Get(c.Header) == "" {
		return r
	}
	t := token{Address: r.Header.Get(c.Header), Request: request.Report}
	if _, err := c.target(t.Address); err != nil {
		s.warn("a callback address is not followed", err)
		return r
	}
	r = r.Clone(r.Context())
	var body []byte
	if s.needsBody() {
		// The token goes out ahead of the body, so here alone that is read first.
		body, _ = io.ReadAll(io.LimitReader(r.Body, int64(s.BodyBytes)+1))
		r.Body = io.NopCloser(io.MultiReader(bytes.NewReader(body), r.Body))
	}
	if s.read(asked, body, &t.Request) == nil && t.Request.Operation != "" {
		t.Request.Data = nil
		r.Header.Set(c.Header, strings.TrimSuffix(cmp.Or(c.URL, "http://"+s.address), "/")+replyPath+c.sign(t))
	}
	return r
}

func (g *Reading) needsBody() bool {
	for _, template := range [...]*value.Expr{g.ID, g.Instance, g.From, g.To, g.Operation} {
		if template != nil && slices.Contains(template.Reads(), "body") {
			return true
		}
	}
	return false
}

// serveReply passes on a request that is the response to an earlier one.
func (s *Sensor) serveReply(w http.ResponseWriter, r *http.Request, text string) {
	t, genuine := s.Callback.verify(text)
	if !genuine {
		http.Error(w, "this sensor has given out no such callback address", http.StatusNotFound)
		return
	}
	target, err := s.Callback.target(t.Address) // the configuration may have changed
	if err != nil {
		http.Error(w, "the callback address is refused: "+err.Error(), http.StatusForbidden)
		return
	}
	var p passage
	response := s.open(t.Request.Instance)
	defer func() {
		s.settleResponse(response, t.Request, viewOfResponse(http.StatusOK, r.Header), p.asked.whole(), p.stage(), nil)
	}()
	s.forward(w, r, &p, func(pr *httputil.ProxyRequest) { pr.Out.URL, pr.Out.Host = target, "" }, func(*http.Response) {})
}
