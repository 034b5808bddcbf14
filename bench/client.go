package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/bench/workload"
	"github.com/sojourn-engine/sojourn/internal/node/localapi"
)

// A httpClient speaks HTTP/1.1 to either server, over a lasting connection for
// each request in flight.
type httpClient struct {
	transport *http.Transport
	token     string
}

// A refusal is an answer that is not 2xx.
type refusal struct {
	status     int
	retryAfter string
	body       []byte
}

func (r *refusal) Error() string { return fmt.Sprintf("HTTP %d: %.300s", r.status, r.body) }

func (s *site) newClient(token string) httpClient {
	c := httpClient{&http.Transport{MaxIdleConnsPerHost: flood, DisableCompression: true}, token}
	s.cleanups = append(s.cleanups, c.transport.CloseIdleConnections)
	return c
}

// clientOf returns a client for the peer of a home folder, and the URL of its API.
func (s *site) clientOf(home string) (c httpClient, url string, err error) {
	address, noAddress := os.ReadFile(filepath.Join(home, localapi.AddressFile))
	token, noToken := os.ReadFile(filepath.Join(home, localapi.TokenFile))
	if err := errors.Join(noAddress, noToken); err != nil {
		return c, "", err
	}
	return s.newClient(strings.TrimSpace(string(token))), "http://" + strings.TrimSpace(string(address)) + "/v1", nil
}

func (c httpClient) do(ctx context.Context, method, url string, body []byte, result any) error {
	request, err := http.NewRequestWithContext(ctx, method, url, bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	response, err := c.transport.RoundTrip(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil {
		return err
	}
	if response.StatusCode/100 != 2 {
		return &refusal{response.StatusCode, response.Header.Get("Retry-After"), answer}
	}
	return json.Unmarshal(answer, result)
}

// runSaga makes one request, whose answer comes when the saga has ended.
func (c httpClient) runSaga(ctx context.Context, url string, body []byte, saga workload.Saga) error {
	var end outcome
	if err := c.do(ctx, http.MethodPost, url, body, &end); err != nil {
		return err
	}
	return saga.CheckOutcome(end.State)
}

func submission(definition []byte) []byte {
	body, _ := json.Marshal(localapi.Submission{Definition: string(definition)}) // a string
	return body
}
