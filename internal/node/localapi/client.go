package localapi

import (
	"bufio"
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

const (
	// helloWait is long for a peer on a busy device, and short for a person whose
	// peer's old port has gone to a program that never answers.
	helloWait = 5 * time.Second
	// maxHello bounds, in bytes, what is read from a program not yet known to be the peer.
	maxHello = 4096
)

// ErrNoPeer occurs when no peer answers for the home folder.
var ErrNoPeer = errors.New("no running peer")

// A Client talks to the peer of one home folder.
type Client struct {
	Header http.Header // is added to each request

	home, address, token string
	http                 *http.Transport
}

// NewClient reads where the peer of a home folder listens.
func NewClient(home string) (*Client, error) {
	c := &Client{home: home}
	address, err := os.ReadFile(filepath.Join(home, AddressFile))
	if errors.Is(err, fs.ErrNotExist) {
		target, _ := os.Readlink(filepath.Join(home, AddressLink)) // without one, the address is empty
		address = []byte(target)
	} else if err != nil {
		return nil, err
	}
	c.address = strings.TrimSpace(string(address))
	if at, err := netip.ParseAddrPort(c.address); err != nil || !at.Addr().IsLoopback() {
		return nil, c.noPeer()
	}
	token, err := os.ReadFile(filepath.Join(home, TokenFile))
	if errors.Is(err, fs.ErrNotExist) {
		// The address may be that of a killed peer, and the next start makes a token.
		return nil, fmt.Errorf("%w in %s can be reached, since %s is missing; start or restart it", ErrNoPeer, home, TokenFile)
	} else if err != nil {
		return nil, fmt.Errorf("read the API token: %w", err)
	}
	c.token = strings.TrimSpace(string(token))
	c.http = &http.Transport{DialContext: c.dial}
	return c, nil
}

func (c *Client) noPeer() error {
	return fmt.Errorf("%w in %s; start one with \"sojourn peer\"", ErrNoPeer, c.home)
}

// dial returns a connection whose other end has proved that it holds the token.
// A killed peer leaves its address behind, and any program may take that port.
func (c *Client) dial(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := (&net.Dialer{Timeout: helloWait}).DialContext(ctx, network, address)
	if err != nil {
		return nil, c.noPeer()
	}
	if !c.recognises(conn) {
		_ = conn.Close()
		return nil, fmt.Errorf("%w in %s: what listens on %s does not show that it has the token in %s", ErrNoPeer, c.home, address, TokenFile)
	}
	return conn, nil
}

func (c *Client) recognises(conn net.Conn) bool {
	nonce := rand.Text()
	_ = conn.SetDeadline(time.Now().Add(helloWait))
	if _, err := fmt.Fprintf(conn, "GET /v1/hello?nonce=%s HTTP/1.1\r\nHost: %s\r\n\r\n", nonce, c.address); err != nil {
		return false
	}
	response, err := http.ReadResponse(bufio.NewReader(io.LimitReader(conn, maxHello)), nil)
	if err != nil {
		return false
	}
	defer response.Body.Close()
	var hello Hello
	body, err := io.ReadAll(response.Body)
	return err == nil && json.Unmarshal(body, &hello) == nil && conn.SetDeadline(time.Time{}) == nil &&
		hmac.Equal([]byte(hello.Proof), []byte(Proof(c.token, c.address, nonce)))
}

// Close drops the client's connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// Do sends a request to a path under /v1, with body as JSON unless it is nil.
// It decodes the response into result, with numbers as [json.Number], unless
// that is nil, a *[]byte or an [io.Writer]. A refusal is an [*Error].
func (c *Client) Do(ctx context.Context, method, path string, body, result any) error {
	var content bytes.Buffer
	if body != nil {
		encoder := json.NewEncoder(&content)
		encoder.SetEscapeHTML(false)
		if err := encoder.Encode(body); err != nil {
			return err
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, "http://"+c.address+"/v1"+path, &content)
	if err != nil {
		return err
	}
	maps.Copy(request.Header, c.Header)
	request.Header.Set("Authorization", "Bearer "+c.token)
	request.Header.Set("Content-Type", "application/json")
	response, err := c.http.RoundTrip(request)
	if err != nil {
		return c.lost(ctx, err)
	}
	defer response.Body.Close()
	answer := answerReader{c, ctx, response.Body}
	if w, streams := result.(io.Writer); streams && response.StatusCode == http.StatusOK {
		_, err := io.Copy(w, answer)
		return err
	}
	data, err := io.ReadAll(answer)
	if err != nil {
		return err
	}
	if response.StatusCode/100 != 2 {
		var failure Failure
		if json.Unmarshal(data, &failure) != nil || failure.Error == nil {
			return &Error{Code: Internal, Message: "the peer answered " + response.Status}
		}
		return failure.Error
	}
	switch result := result.(type) {
	case nil:
		return nil
	case *[]byte:
		*result = data
		return nil
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	return decoder.Decode(result)
}

// An answerReader says that the peer is lost if its answer breaks off.
type answerReader struct {
	client *Client
	ctx    context.Context
	body   io.Reader
}

func (r answerReader) Read(p []byte) (int, error) {
	n, err := r.body.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = r.client.lost(r.ctx, err)
	}
	return n, err
}

// All reads every page of the list at a path that has a query.
func All[T any](ctx context.Context, c *Client, path string) ([]T, error) {
	items := []T{}
	for after, more := "", true; more; more = after != "" {
		var page Page[T]
		if err := c.Do(ctx, http.MethodGet, path+"&after="+after, nil, &page); err != nil {
			return nil, err
		}
		items, after = append(items, page.Items...), page.Next
	}
	return items, nil
}

func (c *Client) lost(ctx context.Context, err error) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, ErrNoPeer):
		return err
	}
	return fmt.Errorf("%w in %s: it stopped before it answered (%w)", ErrNoPeer, c.home, err)
}

// Values returns users' data as JSON in which a decimal such as 2.0 stays one.
// Expressions divide whole numbers differently.
func Values(values map[string]any) (json.RawMessage, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(markDecimals(values))
	return text.Bytes(), err
}

func markDecimals(value any) any {
	switch value := value.(type) {
	case float64:
		text := strconv.FormatFloat(value, 'g', -1, 64)
		if !strings.ContainsAny(text, ".e") {
			text += ".0"
		}
		return json.Number(text)
	case []any:
		list := make([]any, len(value))
		for i, item := range value {
			list[i] = markDecimals(item)
		}
		return list
	case map[string]any:
		entries := make(map[string]any, len(value))
		for key, item := range value {
			entries[key] = markDecimals(item)
		}
		return entries
	}
	return value
}
