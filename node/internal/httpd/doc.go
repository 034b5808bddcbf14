// Package httpd runs each of a peer's HTTP listeners within one kind of bound.
//
// The bound is on requests under way, so that connections which are merely kept
// alive never cause a refusal. Those are bounded in turn: once there are as many
// connections as there may be requests, each is closed after its answer.
package httpd
