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
		Use:   "id ID...",
		Short: "Convert an MMSI, a selcall or a call sign to the letters sent on the air",
		Long: `Convert a station's ID between the forms that people use and the identification signals, which are
the four or seven letters that are sent on the air to call that station. An ID may be:

  364775427        an MMSI (Maritime Mobile Service Identity), of nine digits
  1234, 01234      a selcall (selective call number): 4 digits for a coast station, 5 for a ship
  W1AW             an amateur call sign
  XQKM, PEARDBY    four or seven identification signals

For each ID, the command prints the identification signals and the number that they stand for, if
there is one. For an MMSI it also prints the three check-sum letters that confirm the ID during a
call.`,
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
