package main

import (
	"net/http"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/localapi"
)

func resolveCommand() *cobra.Command {
	cmd := withJSON(&cobra.Command{
		Use:   "resolve ID",
		Short: "Resume a process that is faulted or stuck",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, args []string) error {
			var chosen []string
			for _, how := range []string{"retry", "skip", "abandon"} {
				if given, _ := cmd.Flags().GetBool(how); given {
					chosen = append(chosen, how)
				}
			}
			if len(chosen) != 1 {
				return usagef("give exactly one of --retry, --skip and --abandon")
			}
			id, how := args[0], chosen[0]
			if err := callPeer(cmd, http.MethodPost, processPath(id)+"/resolve", localapi.Resolution{How: how}, nil); err != nil {
				return err
			}
			return acknowledge(cmd, map[string]any{"id": id, "how": how}, "the %s is on its way; follow it with: sojourn status %s --wait", how, id)
		},
	})
	cmd.Flags().Bool("retry", false, "try the undo or the call again, or run a branch that is held")
	cmd.Flags().Bool("skip", false, "go on without the undo, or as the status says; a branch that is held is dropped")
	cmd.Flags().Bool("abandon", false, "stop waiting for a branch that is out of reach, and undo the rest")
	return cmd
}
