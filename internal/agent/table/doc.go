// Package table is the ordered map of which an agent is made. It remembers which rows
// have changed, so that storing a large agent costs only what a step did to it.
package table
