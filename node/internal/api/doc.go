// Package api serves a peer's local HTTP API.
//
// It listens on loopback only, and every route but /v1/hello and /v1/health
// needs the token from the home folder. A web page can make a browser call loopback, so a
// request with a foreign Host or Origin is refused whatever it carries.
// The console's files need no token, and its pages use a session in its place.
package api
