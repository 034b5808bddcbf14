package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/dpdl"
)

func convertCommand() *cobra.Command {
	var to string
	cmd := &cobra.Command{
		Use:   "convert FILE",
		Short: "Write a definition, or a BPMN or XPDL model, as YAML, XML or a diagram",
		Args:  arguments,
		RunE: func(cmd *cobra.Command, args []string) error {
			format := dpdl.Format(to)
			if !slices.Contains([]dpdl.Format{dpdl.YAML, dpdl.XML, dpdl.Mermaid, dpdl.Dot}, format) {
				return usagef("give --to yaml, xml, mermaid or dot")
			}
			_, g, err := loadDefinition(cmd, args[0], limitsOf(cmd))
			if err != nil {
				return inFile(cmd, args[0], err)
			}
			printProblems(cmd, args[0], "warning: ", g.Warnings)
			text, err := dpdl.Write(g.Definition, format)
			if err != nil {
				return inFile(cmd, args[0], err)
			}
			_, err = cmd.OutOrStdout().Write(text)
			return err
		},
	}
	cmd.Flags().StringVar(&to, "to", "", "yaml, xml, mermaid or dot")
	return withProcess(cmd)
}
