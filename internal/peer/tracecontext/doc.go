// Package tracecontext reads the W3C Trace Context that a process may be submitted
// with, so that its calls show in the caller's trace.
package tracecontext
