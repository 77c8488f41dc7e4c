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
		Short: "Make this station the one that holds its site name",
		Long: `Make this station the one that holds its site name on the trunk network. Use this command when the
station replaces another, for example on a new computer.

Only one station may use a site name. A station that finds another connected under its name is
refused, and stays off the network even after the other station has gone.

To replace a station, stop the old station, run this command for the new station, and restart the
new station. The old station is then refused if it is ever switched on again.`,
		Example: "  sitorgate trunk claim -c /etc/sitorgate/station.toml",
		Args:    arguments(0, 0),
	}
	path := configFlag(claim.Flags())
	claim.RunE = func(*cobra.Command, []string) error {
		return withStore(*path, func(records *store.Store) error {
			wasRefused, err := trunk.ClaimSite(records)
			if err == nil && wasRefused {
				fmt.Println("The station will take its site's name, unless the other station with that name is still connected.")
			} else if err == nil {
				fmt.Println("This station has not been refused. Once you restart it, any station that it has replaced will be refused.")
			}
			return err
		})
	}
	return group(&cobra.Command{
		Use:   "trunk",
		Short: "Manage the station's place in a network of stations",
		Long: `A trunk joins several stations into one network, in which each station has its own site name. The
[trunk] table of the config file sets it up.`,
		Example: "  sitorgate trunk claim",
	}, claim)
}
