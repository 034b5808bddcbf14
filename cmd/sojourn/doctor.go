package main

import (
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
)

func doctorCommand() *cobra.Command {
	return withJSON(&cobra.Command{
		Use:   "doctor [PEER]",
		Short: "Check the home folder and the store, or find out why a peer is out of reach",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, args []string) error {
			home, err := homeOf(cmd)
			if err != nil {
				return err
			}
			findings, err := node.Diagnose(cmd.Context(), home, strings.Join(args, ""))
			if err == nil {
				err = present(cmd, localapi.Diagnosis{Findings: findings}, func(w io.Writer) { printFindings(w, findings) })
			}
			if err == nil && slices.ContainsFunc(findings, func(f node.Finding) bool { return f.Level == localapi.LevelProblem }) {
				return exitError{status: exitFailed}
			}
			return err
		},
	})
}

func printFindings(w io.Writer, findings []node.Finding) {
	for _, f := range findings {
		level := f.Level
		for line := range strings.SplitSeq(f.Message, "\n") {
			printLine(w, "%-8s %s", level, line)
			level = ""
		}
		if f.Advice != "" {
			printLine(w, "%-8s -> %s", "", f.Advice)
		}
	}
}
