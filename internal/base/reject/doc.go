// Package reject has the errors with which a peer turns down a request. A request
// that is turned down changes nothing.
package reject
