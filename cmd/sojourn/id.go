package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/node"
)

func idCommand() *cobra.Command {
	return withJSON(&cobra.Command{
		Use:   "id",
		Short: "Print this peer's id, creating its identity in a new home",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			home, err := homeOf(cmd)
			if err != nil {
				return err
			}
			id, err := node.LoadID(home)
			if err != nil {
				return err
			}
			return present(cmd, map[string]string{"id": id}, func(w io.Writer) { printLine(w, "%s", id) })
		},
	})
}
