// Package clock tells how much time has passed, whatever the wall clock says.
//
// Go's own monotonic clock stands still while a device sleeps and starts afresh
// in every process. [Elapsed] does neither, so two readings may be subtracted,
// across restarts too, as long as [Boot] gave the same non-empty id for both.
package clock
