package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
)

const (
	// The itinerary is refreshed every liveEvery while it changes, and less often,
	// up to quietEvery, while it does not. The end is always seen at once.
	liveEvery  = 150 * time.Millisecond
	quietEvery = time.Second
)

// followProcess shows a process's itinerary on standard error until it settles
// or ctx ends. It then prints the last status, as JSON or as text to summary.
func followProcess(ctx context.Context, cmd *cobra.Command, client *localapi.Client, id string, summary io.Writer) error {
	shown := liveItinerary{w: cmd.ErrOrStderr(), told: map[node.Event]bool{}}
	var status node.Status
	var err error
	// The first request does not wait, so even a short timeout has a status to show.
	for wait := time.Duration(0); err == nil && !status.State.Settled(); {
		var next node.Status
		if err = client.Do(ctx, http.MethodGet, processPath(id)+"?wait="+wait.String(), nil, &next); err == nil {
			if status, wait = next, min(2*wait, quietEvery); shown.update(status) || wait == 0 {
				// A long trail is costly to fetch.
				wait = liveEvery + time.Duration(len(status.Trail)/10)*time.Millisecond
			}
		}
	}
	timedOut := errors.Is(err, context.DeadlineExceeded) && status.ID != ""
	if err != nil && !timedOut {
		return err
	}
	if err := present(cmd, status, func(io.Writer) { printSummary(summary, status) }); err != nil {
		return err
	}
	if wantsJSON(cmd) {
		printAdvice(cmd.ErrOrStderr(), status)
	}
	switch {
	case timedOut:
		return exitError{exitNoAnswer, fmt.Errorf("the timeout has passed; process %s goes on", id)}
	case status.State != node.Completed:
		return exitError{status: exitFailed}
	}
	return nil
}

// A liveItinerary prints what is new in each status.
type liveItinerary struct {
	w       io.Writer
	told    map[node.Event]bool // a slow branch's events arrive out of order
	waiting []node.Waiting
}

func (l *liveItinerary) update(status node.Status) (changed bool) {
	const columns = "%-12s  %-16s  %-11s  %s"
	for _, e := range status.Trail {
		if !l.told[e] {
			l.told[e], changed = true, true
			printLine(l.w, columns, timeOfDay(e.At), e.Step, e.Event, placeAnd(e.Peer, e.Note))
		}
	}
	for _, w := range status.Waiting {
		if !slices.Contains(l.waiting, w) && !status.State.Settled() {
			changed = true
			printLine(l.w, columns, timeOfDay(time.Now()), w.Step, "…", placeAnd(w.Peer, w.Reason))
		}
	}
	l.waiting = status.Waiting
	return changed
}

func timeOfDay(t time.Time) string { return t.Local().Format("15:04:05.000") }

// placeAnd says where something is, and what there is to add.
func placeAnd(peer, note string) string {
	switch {
	case peer == "":
		return note
	case note == "":
		return "at " + peer
	}
	return "at " + peer + ": " + note
}
