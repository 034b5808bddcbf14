package main

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
)

func transactionsCommand() *cobra.Command {
	var how string
	cmd := withJSON(&cobra.Command{
		Use:   "transactions [ID]",
		Short: "List, show or resolve the transactions of outside services",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, args []string) error {
			resolving := cmd.Flags().Changed("resolve")
			if len(args) == 0 && resolving {
				return usagef("--resolve needs the id of a transaction")
			} else if len(args) == 0 {
				return listTransactions(cmd)
			}
			path := "/transactions/" + url.PathEscape(args[0])
			if resolving {
				if err := callPeer(cmd, http.MethodPost, path+"/resolve", localapi.Resolution{How: how}, nil); err != nil {
					return err
				}
			}
			var t node.Transaction
			if err := callPeer(cmd, http.MethodGet, path, nil, &t); err != nil {
				return err
			}
			return present(cmd, t, func(w io.Writer) { printTransaction(w, t) })
		},
	})
	cmd.Flags().StringVar(&how, "resolve", "", "retry or skip the participants that have failed, or abandon all that have not answered; after a restore, success if one has heard of it, or else failure (retry only if those listed are known to be all)")
	return cmd
}

func listTransactions(cmd *cobra.Command) error {
	client, err := connect(cmd)
	if err != nil {
		return err
	}
	defer client.Close()
	list, err := localapi.All[node.Transaction](cmd.Context(), client, "/transactions?limit=500")
	if err != nil {
		return err
	}
	return present(cmd, list, func(w io.Writer) {
		if len(list) == 0 {
			printLine(cmd.ErrOrStderr(), "no transactions")
			return
		}
		rows := [][]string{{"ID", "TYPE", "STATE", "OUTCOME", "CREATED"}}
		for _, t := range list {
			rows = append(rows, []string{t.ID, string(t.Type), t.State, outcomeOf(t, "-"), t.Created.Local().Format(time.DateTime)})
		}
		printTable(w, "", rows)
	})
}

// outcomeOf never gives an outcome without what speaks against it.
func outcomeOf(t node.Transaction, undecided string) string {
	text := cmp.Or(string(t.Outcome), undecided)
	if t.Unsettled > 0 {
		text += fmt.Sprintf(", %d unsettled", t.Unsettled)
	}
	if len(t.Violations) > 0 {
		text += ", violated"
	}
	return text
}

func printTransaction(w io.Writer, t node.Transaction) {
	printLine(w, "%s  %s  %s  %s", t.ID, t.Type, t.State, outcomeOf(t, "undecided"))
	if t.Choreography != "" {
		printLine(w, "  instance %s of %s", t.Instance, t.Choreography)
	}
	if t.Checking {
		printLine(w, "  it waits for the monitor to check that instance")
	}
	if t.Reason != "" {
		printLine(w, "  because %s", t.Reason)
	}
	if t.Fault != "" {
		printLine(w, "  fault: %s", t.Fault)
	}
	for _, violation := range t.Violations {
		if violation != t.Fault {
			printLine(w, "  violation: %s", violation)
		}
	}
	rows := [][]string{{"PARTICIPANT", "CALLER", "STATE", "NOTES"}}
	for _, p := range t.Participants {
		var notes []string
		note := func(applies bool, text string) {
			if applies {
				notes = append(notes, text)
			}
		}
		note(p.Role != "", "role "+p.Role)
		note(p.Group != "", "group "+p.Group)
		note(p.Chosen, "chosen")
		note(!p.Vital, "not vital")
		note(p.Supervisor, "supervisor")
		note(p.Invalid, "invalid")
		note(p.Unsettled, "unsettled: ask its service what became of its work")
		note(p.Reason != "", p.Reason)
		rows = append(rows, []string{p.Name, cmp.Or(p.Caller, "-"), string(p.State), strings.Join(notes, ", ")})
	}
	printTable(w, "  ", rows)
}
