package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/text/printable"
)

// printLine prints one line that is safe for a terminal, whatever args hold.
func printLine(w io.Writer, format string, args ...any) {
	fmt.Fprintln(w, printable.Line(fmt.Sprintf(format, args...)))
}

// printTable prints rows in aligned columns.
func printTable(w io.Writer, indent string, rows [][]string) {
	var text bytes.Buffer
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = printable.Line(cell)
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	_ = table.Flush() // into memory
	for line := range strings.Lines(text.String()) {
		fmt.Fprintln(w, indent+strings.TrimRight(line, " \n"))
	}
}

// withJSON gives a command the --json flag.
func withJSON(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().Bool("json", false, "print one JSON document")
	return cmd
}

func wantsJSON(cmd *cobra.Command) bool {
	wanted, _ := cmd.Flags().GetBool("json")
	return wanted
}

// present prints a command's result on standard output: as JSON with --json,
// and otherwise as human does.
func present(cmd *cobra.Command, result any, human func(w io.Writer)) error {
	if !wantsJSON(cmd) {
		human(cmd.OutOrStdout())
		return nil
	}
	text, err := marshal(result, "  ")
	if err == nil {
		_, err = io.WriteString(cmd.OutOrStdout(), printable.JSON(text))
	}
	return err
}

// acknowledge ends a command that gives an order and has nothing to report.
func acknowledge(cmd *cobra.Command, result map[string]any, format string, args ...any) error {
	return present(cmd, result, func(io.Writer) { printLine(cmd.ErrOrStderr(), format, args...) })
}

func marshal(value any, indent string) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", indent)
	err := encoder.Encode(value)
	return text.Bytes(), err
}

// brief returns users' data as JSON that fits on a line or two.
func brief(value any) string {
	const most = 200
	text, _ := marshal(value, "") // it has come from JSON
	if runes := []rune(strings.TrimSpace(string(text))); len(runes) > most {
		return string(runes[:most]) + "… (--json has all of it)"
	}
	return strings.TrimSpace(string(text))
}
