// Package lookup is a desk that asks three agencies about a case. Each replies
// later, to a callback address.
package lookup
