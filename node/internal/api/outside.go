package api

import (
	"cmp"
	"net/http"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/node/internal/httpd"
	"github.com/sojourn-engine/sojourn/process"
)

const (
	// maxOutsideBody holds a choice of every participant of a transaction.
	maxOutsideBody = 1 << 20
	maxOutsideWait = time.Minute
)

// OutsideConfig describes an [Outside].
type OutsideConfig struct {
	Name        string // such as "the coordinator"
	Listen, URL string
	Requests    int // how many it serves at once
	Log         hclog.Logger
}

// An Outside is a listener for programs on other hosts. It reads and refuses as a
// [Server] does, and shares no route with one.
type Outside struct {
	config OutsideConfig
	http   *httpd.Server
}

// ListenOutside takes the address. Connections wait until [Outside.Serve].
func ListenOutside(config OutsideConfig) (*Outside, error) {
	server, err := httpd.Listen(httpd.Config{
		Name: config.Name, Address: config.Listen, Requests: config.Requests, Log: config.Log,
		WriteTimeout: maxOutsideWait + writeWait, MaxHeaderBytes: maxHeaderBytes, ErrorLevel: hclog.Warn,
	})
	if err != nil {
		return nil, err
	}
	config.URL = strings.TrimSuffix(cmp.Or(config.URL, "http://"+server.Address()), "/")
	return &Outside{config, server}, nil
}

// Serve starts to answer.
func (o *Outside) Serve(table map[string]Methods) {
	routes := newMux(table)
	o.http.Serve(func(w http.ResponseWriter, r *http.Request) {
		if keepPrivate(w); r.Header.Get("Origin") != "" {
			// Or any page could use a listener on loopback that has no token.
			fail(w, refuse(localapi.Forbidden, "requests from browsers are refused"))
			return
		}
		routes.ServeHTTP(w, r)
	}, turnAway)
	o.config.Log.Info(o.config.Name+" is listening", "url", o.config.URL)
}

// URL returns where others reach it.
func (o *Outside) URL() string { return o.config.URL }

// Close cuts every connection. Callers repeat what was not answered.
func (o *Outside) Close() { o.http.Close(0) }

// Describing makes the route that serves an OpenAPI document.
func Describing(description []byte) Methods {
	return Methods{http.MethodGet: func(http.ResponseWriter, *http.Request) (any, error) {
		return encoded{"application/yaml", description}, nil
	}}
}

// Posting makes a route of an [Outside] that takes a JSON object.
func Posting[Body any](serve func(*http.Request, Body) (any, error)) Methods {
	return Methods{http.MethodPost: func(w http.ResponseWriter, r *http.Request) (any, error) {
		var body Body
		if err := decodeOutside(w, r, &body); err != nil {
			return nil, err
		}
		return serve(r, body)
	}}
}

func decodeOutside(w http.ResponseWriter, r *http.Request, into any) error {
	data := value.Input{Total: process.LimitError{Name: "on a request", Max: maxOutsideBody}}
	return bodyReader{most: maxOutsideBody, data: data}.decode(w, r, into)
}
