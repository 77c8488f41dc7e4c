package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func manCommand() *cobra.Command {
	return &cobra.Command{
		Use: "man FOLDER", Short: "Write a manual page for each command", Hidden: true, Args: arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error { return writeManPages(command.Root(), args[0]) },
	}
}

// roff keeps text from acting as requests or escapes.
func roff(text string) string {
	return `\&` + strings.NewReplacer(`\`, `\e`, "-", `\-`, "`", `\(ga`, "\n", "\n\\&").Replace(text)
}

// paragraphs lets roff fill each one, unless it is indented, as a table is.
func paragraphs(text string) (page string) {
	for paragraph := range strings.SplitSeq(text, "\n\n") {
		if strings.HasPrefix(paragraph, " ") {
			page += ".PP\n.nf\n" + roff(paragraph) + "\n.fi\n"
		} else {
			page += ".PP\n" + roff(paragraph) + "\n"
		}
	}
	return page
}

func writeManPages(command *cobra.Command, folder string) (err error) {
	name := func(c *cobra.Command) string { return strings.ReplaceAll(c.CommandPath(), " ", "-") }
	var page strings.Builder
	fmt.Fprintf(&page, ".TH %s 1 \"\" \"sitorgate %s\"\n.SH NAME\n%s \\- %s\n", strings.ToUpper(name(command)), version(), name(command), command.Short)
	fmt.Fprintf(&page, ".SH SYNOPSIS\n%s\n.SH DESCRIPTION\n%s", roff(command.UseLine()), paragraphs(cmp.Or(command.Long, command.Short+".")))
	if command.HasAvailableLocalFlags() {
		page.WriteString(".SH OPTIONS\n")
	}
	command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		form, usage := describeFlag(flag)
		fmt.Fprintf(&page, ".TP\n.B %s\n%s\n", roff(form), roff(usage))
	})
	if command.HasExample() {
		fmt.Fprintf(&page, ".SH EXAMPLES\n.nf\n%s\n.fi\n", roff(command.Example))
	}
	if command.HasAvailableSubCommands() {
		page.WriteString(".SH COMMANDS\n")
	}
	for _, child := range command.Commands() {
		if child.IsAvailableCommand() {
			fmt.Fprintf(&page, ".TP\n.BR %s (1)\n%s\n", name(child), roff(child.Short))
			err = errors.Join(err, writeManPages(child, folder))
		}
	}
	page.WriteString(".SH SEE ALSO\nThe full manual is in /usr/share/doc/sitorgate.\n")
	return errors.Join(err, os.WriteFile(filepath.Join(folder, name(command)+".1"), []byte(page.String()), 0o644))
}
