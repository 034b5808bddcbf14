// Package timeline shows the trace of a run to people, as text or as a page.
package timeline
