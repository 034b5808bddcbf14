package main

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
)

func resolveCommand() *cobra.Command {
	cmd := withJSON(&cobra.Command{
		Use:   "resolve ID...",
		Short: "Resume processes that are faulted or stuck",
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
			if len(args) > 1 && wantsJSON(cmd) {
				return usagef("--json takes one ID")
			}
			return resolveEach(cmd, args, chosen[0])
		},
	})
	cmd.Flags().Bool("retry", false, "try the undo or the call again, or run a branch that is held")
	cmd.Flags().Bool("skip", false, "go on without the undo, or as the status says; a branch that is held is dropped")
	cmd.Flags().Bool("abandon", false, "stop waiting for a branch that is out of reach, and undo the rest")
	return cmd
}

// resolveEach goes on past a process that is refused, and reports them all at the end.
func resolveEach(cmd *cobra.Command, ids []string, how string) error {
	var failures []error
	for _, id := range ids {
		err := callPeer(cmd, http.MethodPost, processPath(id)+"/resolve", localapi.Resolution{How: how}, nil)
		if err == nil {
			err = acknowledge(cmd, map[string]any{"id": id, "how": how}, "the %s is on its way; follow it with: sojourn status %s --wait", how, id)
		}
		if err == nil {
			continue
		}
		if len(failures) > 0 { // report names the program before the first
			err = fmt.Errorf("sojourn: %w", err)
		}
		if failures = append(failures, err); !errors.As(err, new(*localapi.Error)) {
			break
		}
	}
	return errors.Join(failures...)
}
