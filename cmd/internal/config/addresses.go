package config

import (
	"cmp"
	"fmt"
	"net"
	"strconv"
)

// listen reads an address to listen on, which is loopback if it has no host.
func (d *document) listen(key, text string) string {
	return parsed(d, key, text, func(text string) (string, error) {
		address, err := parseListenAddress(text)
		if err == nil {
			d.listens = append(d.listens, address)
		}
		return address, err
	})
}

func parseListenAddress(text string) (string, error) {
	host, port, err := splitAddress(text)
	if err != nil {
		return "", fmt.Errorf("%w; to accept connections from other computers, use the host 0.0.0.0", err)
	}
	return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port), nil
}

func parseHostPort(text string) (string, error) {
	host, port, err := splitAddress(text)
	if err == nil && (host == "" || port == "0") {
		err = fmt.Errorf("%q needs both a host and a port, written as HOST:PORT", text)
	}
	return text, err
}

func splitAddress(text string) (host, port string, err error) {
	if host, port, err = net.SplitHostPort(text); err != nil {
		return "", "", fmt.Errorf(`%q is not HOST:PORT, such as "127.0.0.1:8001"`, text)
	}
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return "", "", fmt.Errorf("%q has no port: put a number up to 65535 after the colon", text)
	}
	return host, port, nil
}
