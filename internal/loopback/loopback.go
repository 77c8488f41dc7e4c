// Package loopback tells whether an address can be reached only from this computer.
package loopback

import "net"

// IsHost takes a name or an IP address. It asks no DNS, so only "localhost" will do for a name.
func IsHost(host string) bool { return host == "localhost" || net.ParseIP(host).IsLoopback() }

// IsAddress takes HOST:PORT.
func IsAddress(address string) bool {
	host, _, _ := net.SplitHostPort(address)
	return IsHost(host)
}
