package main

import (
	"net/http"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
)

func signalCommand() *cobra.Command {
	var sets []string
	cmd := withJSON(&cobra.Command{
		Use:   "signal ID NAME",
		Short: "Send data to an await step of a process",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, args []string) error {
			data, err := parseSets(cmd.ErrOrStderr(), sets, asJSONOrText)
			if err != nil {
				return err
			}
			id, signal := args[0], localapi.Signal{Name: args[1]}
			if signal.Data, err = localapi.Values(data); err != nil {
				return err
			}
			if err := callPeer(cmd, http.MethodPost, processPath(id)+"/signal", signal, nil); err != nil {
				return err
			}
			return acknowledge(cmd, map[string]any{"id": id, "signal": signal.Name}, "the signal %s is on its way", signal.Name)
		},
	})
	cmd.Flags().StringArrayVar(&sets, "set", nil, "add `NAME=VALUE` to the data; JSON if it parses, and otherwise text")
	return cmd
}
