package sensor

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

type bench struct {
	*Sensor
	t   *testing.T
	url string
}

func watch(t *testing.T, service http.HandlerFunc, change func(*Config)) *bench {
	server := httptest.NewServer(service)
	t.Cleanup(server.Close)
	target, _ := url.Parse(server.URL)
	config := Config{
		Clock: "s", Listen: "127.0.0.1:0", Service: target, Choreography: "c", BodyBytes: 1024, Log: hclog.NewNullLogger(),
		Reading: Reading{
			ID: template(t, "${headers[?'key'].orValue('')}"), Instance: template(t, "${headers.order}"), From: template(t, "Buyer"), To: template(t, "Seller"),
			Operation: template(t, "${method == 'POST' ? path[0] : ''}"), Exchange: template(t, "${status == 409 ? 'refused' : ''}"),
		},
	}
	if change != nil {
		change(&config)
	}
	return start(t, config)
}

func start(t *testing.T, config Config) *bench {
	s, err := Start(config, NewSpool(func() {}))
	require.NoError(t, err)
	t.Cleanup(s.Close)
	return &bench{s, t, "http://" + s.address}
}

func template(t *testing.T, text string) *value.Expr {
	expr, err := Compile(text, append(OfRequest, "status"))
	require.NoError(t, err)
	return expr
}

type head struct {
	StatusCode int
	Header     http.Header
}

func post(t *testing.T, address, body string, headers ...string) (head, string) {
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, address, strings.NewReader(body))
	require.NoError(t, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return head{response.StatusCode, response.Header}, string(answer)
}

func (b *bench) peek() []monitor.Addressed {
	reports, _ := b.spool.Peek(func(int) bool { return true })
	return reports
}

// settled takes the final reports, once nothing is under way.
func (b *bench) settled() (lines []string) {
	require.Eventually(b.t, func() bool {
		reports, open := b.peek(), 0
		lines = nil
		for _, r := range reports {
			if open++; r.Stage == monitor.Delivered {
				lines = append(lines, fmt.Sprintf("%s %s>%s %s %s %s", r.Instance, r.From, r.To, r.Operation, r.Exchange, r.Data))
				if r.Unread {
					lines[len(lines)-1] += "unread"
				}
			} else if r.Stage == monitor.Lost {
				lines = append(lines, "lost "+r.Instance)
			}
			if r.Stage != monitor.Underway {
				open -= 2
			}
		}
		if open == 0 {
			b.spool.Drop(len(reports))
		}
		return open == 0
	}, 10*time.Second, time.Millisecond)
	return lines
}

func echo(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	_, _ = w.Write(body)
}

func TestTrafficPassesUnchanged(t *testing.T) {
	describe := func(w http.ResponseWriter, r *http.Request) {
		w.Header()["Date"], w.Header()["Content-Type"] = nil, nil
		w.Header().Set("Own", "1")
		w.WriteHeader(http.StatusTeapot)
		body, _ := io.ReadAll(r.Body)
		fmt.Fprintln(w, r.Method, r.RequestURI, r.Header, string(body))
	}
	b := watch(t, describe, nil)
	const path = "/quote/a%2Fb//c?x=1;y=%zz"
	headers := []string{"Order", "1", "X-Forwarded-For", "192.0.2.1"}
	want, wantBody := post(t, b.Service.String()+path, "{", headers...)
	got, gotBody := post(t, b.url+path, "{", headers...)
	assert.Equal(t, wantBody, gotBody)
	assert.Equal(t, want.StatusCode, got.StatusCode)
	assert.Equal(t, want.Header, got.Header)
}

func TestWhatIsRecorded(t *testing.T) {
	b := watch(t, func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/tell":
			w.WriteHeader(http.StatusAccepted) // and leaves the body unread
		case "/refuse":
			w.WriteHeader(http.StatusConflict)
		case "/busy":
			w.WriteHeader(http.StatusServiceUnavailable)
		case "/crash":
			panic(http.ErrAbortHandler)
		default:
			echo(w, r)
		}
	}, nil)
	large := `{"a": "` + strings.Repeat("x", 1<<20) + `"}`
	for _, c := range []struct {
		path, order, body string
		want              []string
	}{
		{"/quote", "1", `{"a":1}`, []string{`1 Buyer>Seller quote  {"a":1}`, `1 Seller>Buyer quote  {"a":1}`}},
		{"/quote", "1", large, []string{"1 Buyer>Seller quote  unread", "1 Seller>Buyer quote  unread"}},
		{"/quote", "1", "<a/>", []string{"1 Buyer>Seller quote  unread", "1 Seller>Buyer quote  unread"}},
		{"/tell", "1", `{"a":1}`, []string{`1 Buyer>Seller tell  {"a":1}`}},
		{"/refuse", "1", "", []string{"1 Buyer>Seller refuse  ", "1 Seller>Buyer refuse refused "}},
		{"/busy", "1", "", nil},
		{"/crash", "1", "", []string{"lost 1"}},
		{"/tell", "", "", []string{"lost "}},
	} {
		_, answer := post(t, b.url+c.path, c.body, "Order", c.order)
		assert.Equal(t, c.want, b.settled(), c.path)
		assert.True(t, c.path != "/quote" || answer == c.body)
	}
	response, err := http.Get(b.url + "/health")
	require.NoError(t, err)
	response.Body.Close()
	assert.Empty(t, b.peek())
}

func TestARequestIsReportedBeforeItsServiceSeesIt(t *testing.T) {
	during := make(chan []monitor.Addressed, 1)
	var b *bench
	ready := make(chan struct{})
	b = watch(t, func(http.ResponseWriter, *http.Request) { <-ready; during <- b.peek() }, nil)
	close(ready)
	post(t, b.url+"/quote", "", "Order", "1")
	reports := <-during
	require.Len(t, reports, 1)
	assert.Equal(t, monitor.Underway, reports[0].Stage)
}

func TestARepeatHasTheSameID(t *testing.T) {
	b := watch(t, echo, nil)
	ids := map[string]bool{}
	for _, key := range []string{"k", "k", "", ""} {
		post(t, b.url+"/quote", "", "Order", "1", "Key", key)
	}
	require.Eventually(t, func() bool { return len(b.peek()) == 16 }, 10*time.Second, time.Millisecond)
	for _, r := range b.peek() {
		if r.Stage == monitor.Delivered {
			ids[r.ID] = true
		}
	}
	assert.Len(t, ids, 6)
}

func TestAStreamIsNotHeldBack(t *testing.T) {
	b := watch(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/event-stream")
		fmt.Fprintln(w, "data: 1")
		_ = http.NewResponseController(w).Flush()
		<-r.Context().Done()
	}, func(c *Config) { c.Instance = template(t, "1") })
	response, err := http.Post(b.url+"/follow", "", nil)
	require.NoError(t, err)
	defer response.Body.Close()
	line, _ := bufio.NewReader(response.Body).ReadString('\n')
	assert.Equal(t, "data: 1\n", line)
	assert.Len(t, b.settled(), 2)
}

func TestAFullSpoolCountsWhatItLoses(t *testing.T) {
	b := watch(t, echo, nil)
	b.spool.limit = 2000
	const calls = 50
	for range calls {
		_, answer := post(t, b.url+"/quote", `{"a":1}`, "Order", "1")
		require.Equal(t, `{"a":1}`, answer)
	}
	b.Close()
	assert.Less(t, b.spool.bytes, 2*b.spool.limit)
	recorded, lost := 0, 0
	for reports := b.peek(); len(reports) > 0; reports = b.peek() {
		for _, r := range reports {
			if r.Stage == monitor.Delivered {
				recorded++
			} else {
				lost += r.Messages()
			}
		}
		b.spool.Drop(len(reports))
	}
	assert.NotZero(t, lost)
	assert.Equal(t, 2*calls, recorded+lost)
}

func TestALaterReplyIsFollowedToAllowedHostsOnly(t *testing.T) {
	replies, given := make(chan string, 1), make(chan string, 1)
	caller := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		replies <- r.URL.RequestURI() + " " + string(body)
	}))
	defer caller.Close()
	other := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("it was called") }))
	defer other.Close()
	b := watch(t, func(w http.ResponseWriter, r *http.Request) {
		given <- r.Header.Get("Reply-To")
		w.WriteHeader(http.StatusAccepted)
	}, func(c *Config) {
		c.Instance = template(t, "${body.order}")
		c.Callback = &Callback{Header: "Reply-To", Allow: []string{caller.Listener.Addr().String()}, Key: bytes.Repeat([]byte{1}, 32)}
	})
	post(t, b.url+"/quote", `{"order":7}`, "Reply-To", other.URL)
	assert.Equal(t, other.URL, <-given)
	post(t, b.url+"/quote", `{"order":7}`, "Reply-To", caller.URL+"/back?n=1")
	path, diverted := strings.CutPrefix(<-given, b.url)
	require.True(t, diverted)
	assert.Len(t, b.settled(), 2)

	b = start(t, b.Config) // as after a restart
	post(t, b.url+path, `{"price":3}`)
	assert.Equal(t, `/back?n=1 {"price":3}`, <-replies)
	assert.Equal(t, []string{`7 Seller>Buyer quote  {"price":3}`}, b.settled())

	forged, _ := post(t, b.url+replyPath+(&Callback{}).sign(token{Address: caller.URL}), "")
	assert.Equal(t, http.StatusNotFound, forged.StatusCode)
	withdrawn, _ := post(t, b.url+replyPath+b.Callback.sign(token{Address: other.URL}), "")
	assert.Equal(t, http.StatusForbidden, withdrawn.StatusCode)
	assert.Empty(t, replies)
}

func TestACallPastTheLimitIsNeitherForwardedNorRecorded(t *testing.T) {
	var b *bench
	b = watch(t, func(w http.ResponseWriter, r *http.Request) {
		if assert.Equal(t, "/first", r.URL.Path) {
			refused, why := post(t, b.url+"/second", "{}", "Order", "1")
			assert.Equal(t, http.StatusServiceUnavailable, refused.StatusCode)
			assert.Equal(t, "1", refused.Header.Get("Retry-After"))
			assert.Equal(t, "the sensor is at its limit of 1 requests at once\n", why)
		}
		w.WriteHeader(http.StatusAccepted)
	}, func(c *Config) { c.Requests = 1 })
	post(t, b.url+"/first", "{}", "Order", "1")
	assert.Equal(t, []string{"1 Buyer>Seller first  {}"}, b.settled())
}
