package main

import (
	"io"
	"maps"
	"net/http"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
)

func contextCommand() *cobra.Command {
	show := func(cmd *cobra.Command, _ []string) error { return showContext(cmd) }
	cmd := withJSON(&cobra.Command{
		Use:   "context",
		Short: "Show or change what \"where\" and \"prefer\" see of this peer",
		Args:  cobra.NoArgs,
		RunE:  show,
	})
	cmd.AddCommand(
		withJSON(&cobra.Command{Use: "show", Short: "Show the context", Args: arguments, RunE: show}),
		withJSON(&cobra.Command{
			Use:   "set NAME=VALUE...",
			Short: "Set keys; a value is JSON if it parses, and otherwise text",
			Args:  cobra.MinimumNArgs(1),
			RunE: func(cmd *cobra.Command, pairs []string) error {
				changes, err := parseSets(cmd.ErrOrStderr(), pairs, asJSONOrText)
				if err != nil {
					return err
				}
				return changeContext(cmd, changes)
			},
		}),
		withJSON(&cobra.Command{
			Use:   "unset NAME...",
			Short: "Remove keys",
			Args:  cobra.MinimumNArgs(1),
			RunE: func(cmd *cobra.Command, names []string) error {
				changes := map[string]any{}
				for _, name := range names {
					changes[name] = nil
				}
				return changeContext(cmd, changes)
			},
		}),
	)
	return cmd
}

func changeContext(cmd *cobra.Command, changes map[string]any) error {
	body, err := localapi.Values(changes)
	if err != nil {
		return err
	}
	if err := callPeer(cmd, http.MethodPatch, "/self/context", body, nil); err != nil {
		return err
	}
	return showContext(cmd)
}

func showContext(cmd *cobra.Command) error {
	var self node.Peer
	self.Context = map[string]any{}
	if err := callPeer(cmd, http.MethodGet, "/self", nil, &self); err != nil {
		return err
	}
	return present(cmd, self.Context, func(w io.Writer) { printValues(w, "", self.Context) })
}

func printValues(w io.Writer, indent string, values map[string]any) {
	var rows [][]string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		rows = append(rows, []string{name, brief(values[name])})
	}
	printTable(w, indent, rows)
}
