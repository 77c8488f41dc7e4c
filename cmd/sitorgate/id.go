package main

import (
	"fmt"
	"math"
	"os"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/core/ident"
)

type idForms struct {
	Signals   string `json:"signals"`
	Number    string `json:"number,omitempty"`
	Checksums string `json:"checksums,omitempty"`
}

func formsOf(id ident.ID) idForms {
	forms := idForms{Signals: string(id)}
	if number, ok := id.Number(); ok {
		forms.Number = number
	}
	for _, signal := range id.Checksums() {
		forms.Checksums += signal.String()
	}
	return forms
}

func (f idForms) String() string {
	words := f.Signals + "  no number"
	if f.Number != "" {
		words = f.Signals + "  " + f.Number
	}
	if f.Checksums != "" {
		words += "  check-sums " + f.Checksums
	}
	return words
}

func idCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "id ID...",
		Short:   "Convert between MMSIs, selcalls, call signs and identification signals",
		Example: "  sitorgate id 364775427 XQKM W1AW",
		Args:    arguments(1, math.MaxInt),
	}
	asJSON := command.Flags().Bool("json", false, "print one JSON object for each ID")
	command.RunE = func(_ *cobra.Command, args []string) error {
		for _, text := range args {
			id, err := ident.Parse(text)
			if err == nil && *asJSON {
				err = printout.NewJSONLines(os.Stdout).Encode(formsOf(id))
			} else if err == nil {
				_, err = fmt.Println(formsOf(id))
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	return command
}
