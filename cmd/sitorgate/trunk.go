package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sitorgate/sitorgate/bridges/trunk"
	"github.com/sitorgate/sitorgate/core/store"
)

func trunkCommand() *cobra.Command {
	claim := &cobra.Command{
		Use:   "claim",
		Short: "Give this station its site's name, in place of the station that has had it",
		Long: "A station that finds another connected under its site's name stays off the network, even once the other has gone.\n" +
			"If it is meant to replace the other, stop that one and run this. The other is then refused if it ever comes back.",
		Args: arguments(0, 0),
	}
	path := configFlag(claim.Flags())
	claim.RunE = func(*cobra.Command, []string) error {
		return withStore(*path, func(records *store.Store) error {
			wasRefused, err := trunk.ClaimSite(records)
			if err == nil && wasRefused {
				fmt.Println("The station will take its site's name, unless the other is still connected.")
			} else if err == nil {
				fmt.Println("This station has not been refused. From its next start, any that it has replaced will be.")
			}
			return err
		})
	}
	return group("trunk", "Look after the station's place in a network", claim)
}
