package service

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/html/charset"

	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/process"
)

const (
	// maxRetryAfter keeps one mistaken header from parking a process for days.
	maxRetryAfter = time.Hour

	// maxErrorPage is how much of a refusal is read, to find its last words.
	maxErrorPage = 64 << 10

	// connectTimeout also ends a dial that has outlived the call that began it.
	connectTimeout = 30 * time.Second
)

// transport is used bare. So no redirect is followed, and no proxy is taken
// from the environment.
var transport = &http.Transport{
	DialContext:            (&net.Dialer{Timeout: connectTimeout}).DialContext,
	TLSHandshakeTimeout:    connectTimeout,
	ForceAttemptHTTP2:      true,
	MaxIdleConnsPerHost:    256,      // a busy peer's calls, so that none dials anew
	MaxResponseHeaderBytes: 64 << 10, // more than common proxies pass on
	// A call on a connection that the server is just closing ends in doubt.
	// Common servers close an idle one after 2 s or more, so close it first.
	IdleConnTimeout: 1500 * time.Millisecond,
}

// HTTP returns a service that posts each call to an http or https URL.
//
// In headers, ids are percent-encoded where they are not printable ASCII.
func HTTP(address string, limits process.Limits) (Func, error) {
	target, err := url.Parse(address)
	if err != nil {
		return nil, fmt.Errorf("not a URL: %w", errors.Unwrap(err)) // the wrapper would show a password
	}
	if (target.Scheme != "http" && target.Scheme != "https") || target.Hostname() == "" {
		return nil, fmt.Errorf("the URL %q must begin with http:// or https:// and a host", target.Redacted())
	}
	// An unset variable in a template of peer.yaml must not quietly mean port 80.
	if strings.HasSuffix(target.Host, ":") {
		return nil, fmt.Errorf("the URL %q has a colon and no port", target.Redacted())
	}
	limits = canonical.Limits(limits)
	return func(ctx context.Context, call provider.Call) provider.Result {
		var connected atomic.Bool
		ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
			GotConn: func(httptrace.GotConnInfo) { connected.Store(true) },
		})
		request, err := newRequest(ctx, address, call)
		if err != nil {
			return Failure(provider.Refused, err.Error())
		}
		response, err := transport.RoundTrip(request)
		if err != nil && !connected.Load() {
			return Failure(provider.Unsent, explain(ctx, err))
		}
		if err != nil {
			return Failure(provider.Unknown, "no answer: "+explain(ctx, err))
		}
		defer response.Body.Close()
		return judgeResponse(ctx, response, limits)
	}, nil
}

func newRequest(ctx context.Context, address string, call provider.Call) (*http.Request, error) {
	body, err := requestBody(call)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	// Given a way to rewind the body, net/http silently repeats a request that
	// has an Idempotency-Key, and the doubt about the first try would be lost.
	request.GetBody = nil
	request.Header = http.Header{
		"Content-Type":    {"application/json"},
		"User-Agent":      {"sojourn"},
		"Sojourn-Process": {escape(call.Process, unicode.MaxASCII)},
		"Sojourn-Step":    {escape(call.Step, unicode.MaxASCII)},
		"Sojourn-Effect":  {escape(call.Effect, unicode.MaxASCII)},
		"Idempotency-Key": {escape(call.Key, unicode.MaxASCII)},
	}
	for name, value := range traceFields(call) {
		request.Header.Set(name, value)
	}
	if user := request.URL.User; user != nil {
		password, _ := user.Password()
		request.SetBasicAuth(user.Username(), password)
	}
	return request, nil
}

func judgeResponse(ctx context.Context, response *http.Response, limits process.Limits) provider.Result {
	code := response.StatusCode
	status := fmt.Sprintf("HTTP %d %s", code, http.StatusText(code))
	switch code / 100 {
	case 1: // the body of a 101 is a raw connection, which ctx no longer ends
		return Failure(provider.Unknown, status)
	case 2:
		data, err := io.ReadAll(io.LimitReader(response.Body, int64(outputCap(limits))))
		if err != nil { // a repeat fetches the output
			return Failure(provider.Unknown, "the answer broke off: "+explain(ctx, err))
		}
		return done(asDeclared(data, response.Header), limits)
	case 3:
		// Only a redirect that says "ask elsewhere" is a refusal. The others, above all
		// 302 and 303, are also how a server that has acted points to its result.
		outcome := provider.Failed
		if code == http.StatusMovedPermanently || code == http.StatusTemporaryRedirect || code == http.StatusPermanentRedirect {
			outcome = provider.Refused
		}
		return Failure(outcome, fmt.Sprintf("%s: redirects are not followed, and this one leads to %q", status, response.Header.Get("Location")))
	}
	// The status is the answer, even if the words after it break off.
	words, _ := io.ReadAll(io.LimitReader(response.Body, maxErrorPage))
	detail := tidy(string(asDeclared(words, response.Header)))
	result := Failure(provider.Unknown, withDetail(status, detail))
	result.RetryAfter = retryAfter(response.Header, time.Now())
	switch {
	case code == http.StatusConflict:
		result.Outcome, result.Reason = provider.Conflict, cmp.Or(detail, status)
		if response.Header.Get("Retry-After") != "" {
			result.RetryAfter = max(result.RetryAfter, time.Nanosecond) // "0" asks for a repeat too
		}
	case code/100 == 4 && code != http.StatusRequestTimeout && code != http.StatusTooEarly && code != http.StatusTooManyRequests:
		return Failure(provider.Refused, cmp.Or(detail, status))
	}
	return result
}

// asDeclared makes UTF-8 of a body in the charset that it declares, if it is in it.
// Some servers declare Latin-1 whatever they send, so what is plainly UTF-8 stays.
func asDeclared(body []byte, header http.Header) []byte {
	_, parameters, _ := mime.ParseMediaType(header.Get("Content-Type"))
	encoding, name := charset.Lookup(parameters["charset"])
	if encoding == nil || name == "utf-8" || utf8.Valid(body) && utf8.RuneCount(body) < len(body) {
		return body
	}
	text, err := encoding.NewDecoder().Bytes(body)
	if err != nil || bytes.Contains(text, []byte("\ufffd")) {
		return body
	}
	return text
}

// retryAfter reads Retry-After, in seconds or as a date. It measures a date by
// the server's own clock if it can, since this device's may be far off.
func retryAfter(header http.Header, now time.Time) time.Duration {
	value := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(value, 10, 64); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(min(seconds, uint64(maxRetryAfter/time.Second))) * time.Second
	}
	until, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	if sent, err := http.ParseTime(header.Get("Date")); err == nil {
		now = sent
	}
	return min(max(until.Sub(now), 0), maxRetryAfter)
}
