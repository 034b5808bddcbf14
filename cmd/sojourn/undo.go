package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
)

func undoCommand() *cobra.Command {
	var cascade bool
	cmd := withJSON(&cobra.Command{
		Use:   "undo ID",
		Short: "Undo a completed process, and show the later ones that depend on it",
		Args:  arguments,
		RunE:  func(cmd *cobra.Command, args []string) error { return undo(cmd, args[0], cascade) },
	})
	cmd.Flags().BoolVar(&cascade, "cascade", false, "first undo the processes that depend on it, and those that depend on them")
	return cmd
}

func undo(cmd *cobra.Command, id string, cascade bool) error {
	var begun localapi.Undoing
	refused := callPeer(cmd, http.MethodPost, processPath(id)+"/undo", localapi.Undo{Cascade: cascade}, &begun)
	dependants := begun.Dependants
	if refusal := (*localapi.Error)(nil); errors.As(refused, &refusal) && len(refusal.Dependants) > 0 {
		dependants = refusal.Dependants
	} else if refused != nil {
		return refused
	}
	err := present(cmd, map[string]any{"id": id, "undoing": refused == nil, "dependants": dependants}, func(w io.Writer) {
		if len(dependants) > 0 {
			rows := [][]string{{"DEPENDANT", "NAME", "PEER", "KEY"}}
			for _, d := range dependants {
				rows = append(rows, []string{d.Process, d.Name, d.Peer, d.Key})
			}
			printTable(w, "", rows)
		}
		if refused == nil {
			printLine(cmd.ErrOrStderr(), "the undo has begun; follow it with: sojourn status %s --wait", id)
		}
	})
	if refused != nil && !cascade {
		refused = fmt.Errorf("%w\nto undo them too, and those that depend on them: sojourn undo %s --cascade", refused, id)
	}
	return errors.Join(refused, err)
}
