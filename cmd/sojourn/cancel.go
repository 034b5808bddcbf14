package main

import (
	"net/http"

	"github.com/spf13/cobra"
)

func cancelCommand() *cobra.Command {
	return withJSON(&cobra.Command{
		Use:   "cancel ID",
		Short: "Stop a process wherever it is, and undo it",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, args []string) error {
			id := args[0]
			if err := callPeer(cmd, http.MethodPost, processPath(id)+"/cancel", nil, nil); err != nil {
				return err
			}
			return acknowledge(cmd, map[string]any{"id": id}, "the cancel is on its way; follow it with: sojourn status %s --wait", id)
		},
	})
}
