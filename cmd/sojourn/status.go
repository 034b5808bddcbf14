package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
)

func statusCommand() *cobra.Command {
	var wait, asDPDL bool
	var timeout timeoutFlag
	cmd := withJSON(&cobra.Command{
		Use:   "status [ID]",
		Short: "Show where a process is and what it waits for, or list the processes",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case len(args) == 0 && (wait || asDPDL):
				return usagef("--wait and --dpdl need the ID of a process")
			case asDPDL && (wait || wantsJSON(cmd)):
				return usagef("--dpdl goes with neither --wait nor --json")
			}
			client, err := connect(cmd)
			if err != nil {
				return err
			}
			defer client.Close()
			ctx, cancel := timeout.bound(cmd.Context())
			defer cancel()
			switch {
			case len(args) == 0:
				return listProcesses(ctx, cmd, client)
			case wait:
				return followProcess(ctx, cmd, client, args[0], cmd.OutOrStdout())
			case asDPDL:
				return showStateXML(ctx, cmd, client, args[0])
			}
			return showProcess(ctx, cmd, client, args[0])
		},
	})
	cmd.Flags().BoolVar(&wait, "wait", false, "follow the process until it ends or faults")
	cmd.Flags().Var(&timeout, "timeout", "stop waiting after this long; the process goes on")
	cmd.Flags().BoolVar(&asDPDL, "dpdl", false, "write the definition as XML, with the state of each activity")
	return cmd
}

func listProcesses(ctx context.Context, cmd *cobra.Command, client *localapi.Client) error {
	list, err := localapi.All[node.Status](ctx, client, "/processes?limit=500")
	if err != nil {
		return err
	}
	return present(cmd, list, func(w io.Writer) {
		if len(list) == 0 {
			printLine(cmd.ErrOrStderr(), "no processes")
			return
		}
		rows := [][]string{{"ID", "NAME", "STATE", "STARTED", "NOW"}}
		for _, s := range list {
			rows = append(rows, []string{s.ID, s.Name, stateOf(s), s.Created.Local().Format(time.DateTime), gist(s)})
		}
		printTable(w, "", rows)
	})
}

// stateOf qualifies the state of a process that has left work standing.
func stateOf(s node.Status) string {
	if len(s.Kept) > 0 {
		return fmt.Sprintf("%s, %d not undone", s.State, len(s.Kept))
	}
	return string(s.State)
}

// gist says in one line what a process waits for, or why it failed.
func gist(s node.Status) string {
	if len(s.Waiting) == 0 {
		if s.Error == nil {
			return ""
		}
		return describeFailure(s.Error)
	}
	first := s.Waiting[max(0, slices.IndexFunc(s.Waiting, isFaulted))]
	text := first.Step + " " + placeAnd(first.Peer, first.Reason)
	if more := len(s.Waiting) - 1; more > 0 {
		text += fmt.Sprintf(" (and %d more)", more)
	}
	return text
}

func isFaulted(w node.Waiting) bool { return w.Faulted }

func describeFailure(f *node.Failure) string {
	if f.Step == "" {
		return fmt.Sprintf("%s (%s)", f.Message, f.Kind)
	}
	return fmt.Sprintf("%s: %s (%s)", f.Step, f.Message, f.Kind)
}

func showStateXML(ctx context.Context, cmd *cobra.Command, client *localapi.Client, id string) error {
	var xml []byte
	if err := client.Do(ctx, http.MethodGet, processPath(id)+"/dpdl", nil, &xml); err != nil {
		return err
	}
	_, err := cmd.OutOrStdout().Write(xml)
	return err
}

func showProcess(ctx context.Context, cmd *cobra.Command, client *localapi.Client, id string) error {
	var status node.Status
	if err := client.Do(ctx, http.MethodGet, processPath(id), nil, &status); err != nil {
		return err
	}
	return present(cmd, status, func(w io.Writer) {
		printHeading(w, status)
		var trail [][]string
		for _, e := range status.Trail {
			trail = append(trail, []string{e.At.Local().Format(time.DateTime), e.Step, e.Event, placeAnd(e.Peer, e.Note)})
		}
		printSection(w, "Trail", trail)
		printDetails(w, status)
	})
}

// printSummary prints all of a status but its trail.
func printSummary(w io.Writer, s node.Status) {
	printHeading(w, s)
	printDetails(w, s)
}

func printHeading(w io.Writer, s node.Status) {
	printLine(w, "%s %s: %s (home %s)", cmp.Or(s.Name, "process"), s.ID, s.State, s.Home)
	if s.Error != nil {
		printLine(w, "Error: %s", describeFailure(s.Error))
	}
}

func printDetails(w io.Writer, s node.Status) {
	if len(s.Data) > 0 {
		printLine(w, "Data:")
		printValues(w, "  ", s.Data)
	}
	var kept, waiting [][]string
	for _, k := range s.Kept {
		kept = append(kept, []string{k.Step, placeAnd(k.Peer, k.Reason)})
	}
	for _, branch := range s.Waiting {
		waiting = append(waiting, []string{branch.Step, placeAnd(branch.Peer, branch.Reason)})
	}
	printSection(w, "Not undone", kept)
	printSection(w, "Waiting", waiting)
	printAdvice(w, s)
}

func printSection(w io.Writer, title string, rows [][]string) {
	if len(rows) > 0 {
		printLine(w, "%s:", title)
		printTable(w, "  ", rows)
	}
}

// explainsSkip reports whether a wait's reason says what a skip would do. The
// peer that told of it may be of an earlier release than this command.
func explainsSkip(w node.Waiting) bool {
	code := reason.Upgrade(w).Code
	return code == reason.Held.String() || code == reason.Cycle.String() || code == reason.CallInDoubt.String()
}

// printAdvice says what to type for a process that needs a person.
func printAdvice(w io.Writer, s node.Status) {
	if s.State != node.Faulted && !slices.ContainsFunc(s.Waiting, isFaulted) {
		return
	}
	retry, skip := []string{"sojourn resolve " + s.ID + " --retry"}, []string{"sojourn resolve " + s.ID + " --skip"}
	// Where a skip does anything else, such as to drop the branch, the reason says so.
	if !slices.ContainsFunc(s.Waiting, explainsSkip) {
		retry, skip = append(retry, "# try again, once the cause is mended"), append(skip, "# go on, and leave it as it is")
	}
	printSection(w, "It waits for your decision", [][]string{retry, skip})
}
