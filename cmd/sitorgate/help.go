package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// helpWidth is the columns that help may fill.
const helpWidth = 100

// placeholderKey is the annotation of a flag that names its value, as HZ does in --rate HZ.
const placeholderKey = "placeholder"

// liftPlaceholders takes the back-quoted word that starts a flag's usage out of it. pflag would
// leave the word in, so that each description had to be built round it.
func liftPlaceholders(command *cobra.Command) {
	flags := command.Flags()
	flags.VisitAll(func(flag *pflag.Flag) {
		if quoted, usage, found := strings.Cut(flag.Usage, "` "); found && quoted[0] == '`' {
			flag.Usage = usage
			_ = flags.SetAnnotation(flag.Name, placeholderKey, []string{quoted[1:]}) // the flag exists
		}
	})
	for _, child := range command.Commands() {
		liftPlaceholders(child)
	}
}

// cobraUsages replace the words that cobra gives its own flags.
var cobraUsages = map[string]string{"help": "show this help", "version": "show the version"}

// describeFlag returns a flag as it is typed, and what it does. It serves both help and the manual pages.
func describeFlag(flag *pflag.Flag) (form, usage string) {
	form, usage = "--"+flag.Name, flag.Usage
	if flag.Shorthand != "" {
		form = "-" + flag.Shorthand + ", " + form
	}
	if placeholder := flag.Annotations[placeholderKey]; placeholder != nil && flag.NoOptDefVal != "" {
		form += "[=" + placeholder[0] + "]"
	} else if placeholder != nil {
		form += " " + placeholder[0]
	}
	if flag.Annotations[cobra.FlagSetByCobraAnnotation] != nil {
		usage = cobraUsages[flag.Name]
	}
	if !slices.Contains([]string{"", "0", "false", "[]"}, flag.DefValue) {
		usage += " (default " + flag.DefValue + ")"
	}
	return form, usage
}

// writeUsage stands in for cobra's own, which wraps no line, and has pflag put [=true|false] after every switch.
func writeUsage(command *cobra.Command) error {
	out, usage := command.OutOrStderr(), command.UseLine()
	if command.HasAvailableSubCommands() {
		usage = command.CommandPath() + " COMMAND [flags]"
	}
	fmt.Fprintf(out, "Usage:\n  %s\n", usage)
	if command.HasExample() {
		fmt.Fprintf(out, "\nExamples:\n%s\n", command.Example)
	}
	ungrouped := "Commands:"
	for _, group := range command.Groups() {
		writeRows(out, group.Title, commandRows(command, group.ID))
		ungrouped = "Other commands:"
	}
	writeRows(out, ungrouped, commandRows(command, ""))
	var flags [][2]string
	command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		form, usage := describeFlag(flag)
		if flag.Shorthand == "" {
			form = "    " + form
		}
		flags = append(flags, [2]string{form, usage})
	})
	writeRows(out, "Flags:", flags)
	if command.HasAvailableSubCommands() {
		fmt.Fprintf(out, "\nRun \"%s COMMAND --help\" to see what a command does, with examples.\n", command.CommandPath())
	}
	return nil
}

func commandRows(parent *cobra.Command, group string) (rows [][2]string) {
	for _, child := range parent.Commands() {
		if child.GroupID == group && !child.Hidden {
			rows = append(rows, [2]string{fmt.Sprintf("%-*s", child.NamePadding(), child.Name()), child.Short})
		}
	}
	return rows
}

// writeRows prints names and their descriptions in two columns, and wraps the second.
func writeRows(out io.Writer, title string, rows [][2]string) {
	if len(rows) == 0 {
		return
	}
	fmt.Fprintf(out, "\n%s\n", title)
	width := 0
	for _, row := range rows {
		width = max(width, len(row[0]))
	}
	for _, row := range rows {
		line := fmt.Sprintf("  %-*s ", width, row[0])
		margin := strings.Repeat(" ", len(line))
		for word := range strings.FieldsSeq(row[1]) {
			if len(line)+1+len(word) > helpWidth {
				fmt.Fprintln(out, line)
				line = margin
			}
			line += " " + word
		}
		fmt.Fprintln(out, line)
	}
}
