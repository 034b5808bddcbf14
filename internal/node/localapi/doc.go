// Package localapi is the client of a peer's local HTTP API, and what it shares
// with the server: the messages, the error codes and the files by which a
// program finds the peer of a home folder.
package localapi
